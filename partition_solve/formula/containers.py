"""Look-up tables for the kernels that work on circuits."""

import cython
from cython.cimports.libcpp.vector import vector


@cython.final
@cython.cclass
class Index:
    """The items of key k are ``items[start[k]:start[k + 1]]``."""

    @cython.cfunc
    def fill(
        self, keys: cython.p_int, items: cython.p_int, count: cython.int, size: cython.int
    ) -> cython.void:
        self.start.resize(size + 2)
        self.items.resize(count)
        for i in range(count):
            self.start[keys[i] + 2] += 1
        for key in range(size):
            self.start[key + 2] += self.start[key + 1]
        for i in range(count):
            self.items[self.start[keys[i] + 1]] = items[i]
            self.start[keys[i] + 1] += 1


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
