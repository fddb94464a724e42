from libcpp.vector cimport vector

from partition_solve.partition.circuit.network cimport Network


cdef enum:
    WORDS = 4


cdef class Simulator:
    cdef readonly Network network
    cdef int inputs, nodes, first_constraint
    cdef vector[int] codes, clause_start, gate_start, fanins, fanin_start
    cdef vector[int] representative
    cdef vector[unsigned long long] values, inner, signature
    cdef vector[char] phase
    cdef unsigned long long random
    cdef bint has_phases

    cdef inline int find(self, int code) noexcept:
        while self.representative[code >> 1] >> 1 != code >> 1:
            code = self.representative[code >> 1] ^ (code & 1)
        return code

    cdef void _index_gate(self, int node)
    cdef void randomise(self) noexcept
    cdef void simulate(self) noexcept
    cdef int satisfying_lane(self) noexcept
