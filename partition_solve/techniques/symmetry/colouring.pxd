from libcpp.vector cimport vector

from partition_solve.partition.graph cimport Graph


cdef class Colouring:
    cdef Graph graph
    cdef vector[int] order, place, cell, size, splits
    cdef vector[int] waiting, hits, touched, touched_cells, splitter
    cdef vector[char] is_waiting
    cdef vector[long long] sorting
    cdef unsigned long long trace
    cdef long long work

    cdef void start(self)
    cdef void copy(self, Colouring other)
    cdef void individualise(self, int vertex)
    cdef void undo(self, size_t splits) noexcept
    cdef void _refine(self)
    cdef void _hit(self, int vertex, int weight) noexcept
    cdef void _split(self, int cell)
    cdef void _wait(self, int cell)
