from libcpp.vector cimport vector


cdef class Graph:
    cdef int literals, vertices, clauses
    cdef vector[int] codes, start, neighbours, first
    cdef vector[int] slots
    cdef vector[long long] marks
    cdef vector[unsigned long long] keys
    cdef long long stamp

    cdef inline int degree(self, int vertex) noexcept:
        return self.first[vertex + 1] - self.first[vertex]

    cdef void _connect(self)
    cdef size_t _slot(self, const int* codes, int size) noexcept
    cdef bint is_symmetry(self, const int* image)
