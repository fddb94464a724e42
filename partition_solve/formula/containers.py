"""Look-up tables that the kernels share. ``containers.pxd`` has their inline parts."""

from array import array

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition_solve.arrays import ints, longs, variable_of
from cython.cimports.partition_solve.formula.containers import transpose


@cython.final
@cython.cclass
class Index:
    """The items of key k are ``items[start[k]:start[k + 1]]``."""

    @cython.cfunc
    def fill(
        self, keys: cython.p_int, items: cython.p_int, count: cython.int, size: cython.int
    ) -> cython.void:
        transpose(keys, cython.NULL, count, size, self.start, self.items)
        for i in range(count):
            self.items[i] = items[self.items[i]]


def clauses_by_variable(literals: array, offsets: array, top: cython.int) -> Index:
    lits, ends = ints(literals), longs(offsets)
    start: vector[cython.int] = vector[cython.int]()
    start.assign(ends, ends + len(offsets))
    variables: vector[cython.int] = vector[cython.int](len(literals))
    for j in range(variables.size()):
        variables[j] = variable_of(lits[j])
    index: Index = Index()
    index.of_rows(variables, start, top + 1)
    return index


@cython.final
@cython.cclass
class HashTable:
    """Maps 64-bit keys to nonzero numbers, by open addressing. It is at most half full."""

    def __cinit__(self) -> None:
        self.keys.resize(64)
        self.values.resize(64)

    @cython.cfunc
    def put(self, key: cython.ulonglong, value: cython.int) -> cython.int:
        place = self._place(key)
        self.count += not self.values[place]
        self.keys[place], self.values[place] = key, value
        if 2 * self.count > self.keys.size():
            self._grow()
        return 0

    @cython.cfunc
    def _grow(self) -> cython.void:
        keys: vector[cython.ulonglong] = vector[cython.ulonglong](4 * self.keys.size())
        values: vector[cython.int] = vector[cython.int](4 * self.keys.size())
        keys.swap(self.keys)
        values.swap(self.values)
        for i in range(keys.size()):
            if values[i]:
                place = self._place(keys[i])
                self.keys[place], self.values[place] = keys[i], values[i]
