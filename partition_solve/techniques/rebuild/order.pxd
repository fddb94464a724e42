from libcpp.vector cimport vector

from partition_solve.formula.containers cimport Index


cdef enum:
    FORCED, ONE_SIDED, IN_CONTEXT, BY_LEMMAS, WAYS

cdef enum:
    WORDS = 4


cdef class Order:
    cdef int variables, given, count
    cdef vector[int] codes, start, missing, later, has_come, partners
    cdef Index holding
    cdef vector[char] is_queued
    cdef vector[unsigned long long] forced, values, gained
    cdef vector[vector[int]] queues
    cdef size_t heads[4]

    cdef inline unsigned long long unforced(self, int v, int word) noexcept:
        return ~(self.forced[2 * v * WORDS + word] | self.forced[(2 * v + 1) * WORDS + word])

    cdef void _add_input(self, int v)
    cdef int _source_of(self, int v)
    cdef int _settled_by(self, int v)
    cdef void take_input(self, int v)
    cdef int settle(self, int v, int way)
    cdef void reset(self)
    cdef void _enqueue(self, int v, int ways)
    cdef void _settle_all(self)
    cdef void _arrive(self, int v)
    cdef void add_to_bucket(self, int c, int code) noexcept
    cdef unsigned long long falsifying(self, int c, int but, int word) noexcept
