from libcpp.string cimport string
from libcpp.vector cimport vector

from partition_solve.arrays cimport push_reserved


cdef struct Watch:
    int blocker
    int clause

cdef struct Clause:
    int size
    int lbd
    short learnt
    short used
    int search
    int codes[2]


cdef class Watches:
    cdef int variables
    cdef vector[int] arena, learnts, trail, level_start, level, reason
    cdef vector[vector[Watch]] watches
    cdef vector[signed char] value
    cdef size_t head
    cdef long long propagations
    cdef bint tracing
    cdef string trace

    cdef inline Clause* clause(self, int place) noexcept:
        return <Clause*>(self.arena.data() + place)

    cdef inline void assign(self, int code, int reason) noexcept:
        self.value[code] = 1
        self.value[code ^ 1] = -1
        self.level[code >> 1] = self.level_start.size()
        self.reason[code >> 1] = reason
        push_reserved(self.trail, code)

    cdef void clear(self, int variables)
    cdef int store(self, int* codes, int size, int lbd, bint learnt)
    cdef void _watch(self, int place)
    cdef int propagate(self)
    cdef void log(self, int* codes, int size, bint deleted)
    cdef void reduce(self)
    cdef void _collect(self)
