from libcpp.vector cimport vector

from partition_solve.partition.circuit.simulation cimport Simulator
from partition_solve.formula.containers cimport HashTable


cdef class Classes(Simulator):
    cdef vector[int] contested, leader, previous, patterns, pattern_start
    cdef HashTable by_gate
    cdef readonly object model

    cdef inline int code_like(self, int node, int other) noexcept:
        # Returns the literal of `other` that has matched `node` in all simulations.
        return 2 * other + (self.phase[node] ^ self.phase[other])

    cdef inline int fanin(self, int i) noexcept:
        return self.find(2 * self.fanins[i]) >> 1

    cdef void _simulate(self)
    cdef void _classify(self)
    cdef void refine(self)
    cdef int twin_of(self, int node)
    cdef bint has_same_gate(self, int node, int twin) noexcept
    cdef bint _subsumes(self, int d, int c) noexcept
