from libcpp.vector cimport vector


cdef class Hypergraph:
    cdef readonly int vertices, nets, weight
    cdef vector[int] vertex_weight, vertex_start, incident
    cdef vector[int] net_weight, net_start, pins

    cdef int _close_net(self, int weight)
    cdef int _drop_parallel_nets(self) except -1
    cdef int _index(self) except -1
    cdef bint is_cut(self, int e, int* label) noexcept
