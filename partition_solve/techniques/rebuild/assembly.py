"""Makes a `Network` from the gates that a `Definer` has chosen."""

from array import array

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition_solve.arrays import ints
from cython.cimports.partition_solve.formula.containers import HashTable
from cython.cimports.partition_solve.partition.circuit.network import END, Network

MAX_PAIRED = cython.declare(cython.int, 16)  # literals of a clause


def assemble(variables: int, inputs: int, codes: array, start: array, steps: array) -> Network:
    assembler: _Assembler = _Assembler(variables, inputs, codes, start)
    for is_counted in range(2):
        step, end, free = ints(steps), ints(steps) + len(steps), 0
        while step < end:
            code, is_input, forcing = step[0], step[1], step + 2
            forbidding = forcing + forcing[0] + 1
            step = forbidding + forbidding[0] + 1
            if is_counted:
                free += 2 * is_input
                assembler.define(code, forcing, forbidding, free * is_input)
            else:
                assembler.count_pairs(code >> 1, forcing)
    return assembler.network


@cython.final
@cython.cclass
class _Assembler:
    """An encoder may have copied an AND into the gates that read it. So each code has a `partner`,
    with which it stands in the most clauses. If that is mutual, they get a gate of their own.
    """

    network: Network
    codes: cython.p_int
    start: cython.p_int
    pairs: HashTable
    partner: vector[cython.int]
    together: vector[cython.int]
    cubes: vector[cython.int]

    def __init__(self, variables: int, inputs: int, codes: array, start: array) -> None:
        self.network, self.pairs = Network(inputs), HashTable()
        self.network.signals.resize(variables + 1)
        self.codes, self.start = ints(codes), ints(start)
        self.partner.resize(2 * variables + 2)
        self.together.resize(2 * variables + 2, 1)

    @cython.cfunc
    def count_pairs(self, v: cython.int, clauses: cython.p_int) -> cython.void:
        """`clauses` begins with their number."""
        for i in range(1, clauses[0] + 1):
            first, end = self.start[clauses[i]], self.start[clauses[i] + 1]
            for j in range(first, end if end - first <= MAX_PAIRED else 0):
                for k in range(first, end):
                    a, b = self.codes[j], self.codes[k]
                    if a != b and v not in (a >> 1, b >> 1):
                        key = self.network.key(a, b, False)
                        self.pairs.put(key, self.pairs.get(key) + 1)
                        if self.pairs.get(key) > self.together[a]:
                            self.together[a], self.partner[a] = self.pairs.get(key), b

    @cython.cfunc
    def define(
        self, code: cython.int, forcing: cython.p_int, forbidding: cython.p_int, free: cython.int
    ) -> cython.void:
        """The literal is true where it is forced, and where it is allowed and `free` is true."""
        network, v = self.network, code >> 1
        chosen = network.both(free, self._any_forces(v, forbidding) ^ 1)
        network.signals[v] = network.both(self._any_forces(v, forcing) ^ 1, chosen ^ 1) ^ ~code & 1

    @cython.cfunc
    def _any_forces(self, v: cython.int, clauses: cython.p_int) -> cython.int:
        self.cubes.clear()
        for i in range(1, clauses[0] + 1):
            first, end = self.start[clauses[i]], self.start[clauses[i] + 1]
            for j in range(first, end):
                a = self.codes[j]
                if a >> 1 == v:
                    continue
                self.cubes.push_back(self._negation(a))
                for k in range(first, j if self.partner[self.partner[a]] == a else 0):
                    if self.codes[k] == self.partner[a] and self.codes[k] >> 1 != v:
                        self.network.both(self._negation(a), self._negation(self.codes[k]))
            self.cubes.push_back(END)
        return self.network.any_cube(self.cubes.data(), self.cubes.size())

    @cython.cfunc
    @cython.exceptval(check=False)
    def _negation(self, code: cython.int) -> cython.int:
        return self.network.signals[code >> 1] ^ ~code & 1
