from libcpp.vector cimport vector

from partition_solve.engines.search.learning cimport Learner


cdef class Oracle(Learner):
    cdef vector[char] phase, is_target
    cdef vector[double] activity
    cdef vector[int] targets, units
    cdef double increment
    cdef size_t max_learnts
    cdef bint is_refuted

    cdef bint decide(self, int code)
    cdef void undo(self, int level) noexcept
    cdef int satisfy_targets(self, long long budget)
    cdef int _search(self, int floor, long long budget)
    cdef void _backjump(self, int level) noexcept
    cdef void _learn(self, int conflict, int floor)
    cdef void _sort_targets(self)
