from libcpp.vector cimport vector

from partition_solve.formula.containers cimport Index


cdef class Definitions:
    cdef int variables
    cdef vector[int] output, input_start, inputs, clause_start, clauses
    cdef vector[char] is_total, is_parity
    cdef vector[int] codes, start
    cdef Index holding

    cdef void close(self, int v, bint is_total, bint is_parity)
