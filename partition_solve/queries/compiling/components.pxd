from libcpp.vector cimport vector


cdef struct Component:
    size_t first
    int variables
    int edges


cdef class Components:
    cdef vector[Component] stack
    cdef vector[int] pool, codes, start, leader, label, degree, open, active
    cdef vector[unsigned char] text
    cdef int cliques

    cdef inline int* variables(self, int component) noexcept:
        return self.pool.data() + self.stack[component].first

    cdef void split(self, int parent, signed char* value)
    cdef void _join(self, int parent, signed char* value) noexcept
    cdef void drop_from(self, size_t component)
    cdef bytes key(self, int component)
