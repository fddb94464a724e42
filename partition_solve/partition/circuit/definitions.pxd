from libcpp.vector cimport vector


cdef class Definitions:
    cdef int variables
    cdef vector[int] output, input_start, inputs, clause_start, clauses
    cdef vector[char] is_total, is_parity
