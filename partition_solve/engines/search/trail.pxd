from libcpp.vector cimport vector


cdef class Trail:
    cdef int variables, clauses
    cdef vector[int] codes, start, occurrence_start, occurrences, unrefuted
    cdef vector[signed char] value
    cdef vector[int] assigned
    cdef size_t head
    cdef vector[float] weight
    cdef double reduction
    cdef long long propagations

    cdef bint assume(self, int code)
    cdef bint _shorten(self, int clause)
    cdef void undo(self, size_t size) noexcept
    cdef double probe(self, int code)
    cdef void weigh_literals(self)
