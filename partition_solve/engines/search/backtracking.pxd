from libcpp.vector cimport vector

from partition_solve.engines.search.trail cimport Trail


cdef class Backtracking(Trail):
    cdef vector[int] decided, sizes
    cdef long long decisions, conflicts, work

    cdef int branch(self)
    cdef bint _backtrack(self)
