from libcpp.vector cimport vector

from partition_solve.engines.search.watches cimport Watches


cdef enum:
    SEEN = 1
    REDUNDANT = 2
    NEEDED = 3


cdef class Learner(Watches):
    cdef vector[char] mark
    cdef vector[int] marked, learnt
    cdef vector[long long] level_seen
    cdef long long stamp

    cdef int _lbd(self, int* codes, int size) noexcept
    cdef void analyse(self, int place)
    cdef bint _implied(self, int v, int depth)
    cdef int minimise(self)
    cdef void _clear_marks(self) noexcept
