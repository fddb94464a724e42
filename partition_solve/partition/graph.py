"""A formula as a graph whose automorphisms are its symmetries."""

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition_solve.arrays import (
    add_random_keys,
    code_of,
    ints,
    longs,
    refill,
)
from cython.cimports.partition_solve.formula.containers import transpose

from partition_solve.formula.formula import Formula


@cython.final
@cython.cclass
class Graph:
    """The first vertices are the `literals`, by code. A binary clause is an edge, and any other is
    a vertex next to its literals. The edge between a literal and its negation is left implicit.

    `codes` and `start` hold the distinct clauses, and `slots` is a hash table of them. No clause
    may repeat a variable.
    """

    def __init__(self, formula: Formula) -> None:
        lits, start = ints(formula.literals), longs(formula.offsets)
        self.literals = 2 * formula.variables + 2
        add_random_keys(self.keys, self.literals)
        self.marks.resize(self.literals)
        refill(self.slots, 2 << len(formula).bit_length(), -1)
        self.start.push_back(0)
        for c in range(len(formula)):
            for j in range(start[c], start[c + 1]):
                self.codes.push_back(code_of(lits[j]))
            slot = self._slot(self.codes.data() + self.start.back(), start[c + 1] - start[c])
            if self.slots[slot] < 0:
                self.slots[slot] = self.clauses
                self.clauses += 1
                self.start.push_back(self.codes.size())
            else:
                self.codes.resize(self.start.back())
        self._connect()

    @cython.cfunc
    def _connect(self) -> cython.void:
        ends: vector[cython.int] = vector[cython.int]()  # of the edges, in pairs
        self.vertices = self.literals
        for c in range(self.clauses):
            is_edge: cython.bint = self.start[c + 1] - self.start[c] == 2
            for j in range(self.start[c], self.start[c + 1]):
                ends.push_back(self.codes[j])
                if not is_edge:
                    ends.push_back(self.vertices)
            self.vertices += not is_edge
        transpose(ends.data(), cython.NULL, ends.size(), self.vertices, self.first, self.neighbours)
        for i in range(ends.size()):
            self.neighbours[i] = ends[self.neighbours[i] ^ 1]

    @cython.cfunc
    @cython.exceptval(check=False)
    def _slot(self, codes: cython.p_const_int, size: cython.int) -> cython.size_t:
        """Returns the slot that holds this clause, or the empty slot where it belongs."""
        self.stamp += 1
        key: cython.ulonglong = 0
        for i in range(size):
            self.marks[codes[i]] = self.stamp
            key += self.keys[codes[i]]
        mask: cython.size_t = self.slots.size() - 1
        slot: cython.size_t = key & mask
        while self.slots[slot] >= 0:
            j: cython.int = self.start[self.slots[slot]]
            end: cython.int = self.start[self.slots[slot] + 1]
            if end - j == size:
                while j < end and self.marks[self.codes[j]] == self.stamp:
                    j += 1
                if j == end:
                    break
            slot = (slot + 1) & mask
        return slot

    @cython.cfunc
    def is_symmetry(self, image: cython.p_const_int) -> cython.bint:
        """Whether `image` permutes the literals, respects negation, and preserves the clauses."""
        self.stamp += 1
        for code in range(self.literals):
            if image[code ^ 1] != image[code] ^ 1 or self.marks[image[code]] == self.stamp:
                return False
            self.marks[image[code]] = self.stamp
        mapped: vector[cython.int] = vector[cython.int]()
        for c in range(self.clauses):
            mapped.clear()
            is_moved: cython.bint = False
            for j in range(self.start[c], self.start[c + 1]):
                mapped.push_back(image[self.codes[j]])
                is_moved |= mapped.back() != self.codes[j]
            if is_moved and self.slots[self._slot(mapped.data(), mapped.size())] < 0:
                return False
        return True
