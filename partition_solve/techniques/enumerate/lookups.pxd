from libcpp.vector cimport vector

from partition_solve.partition.circuit.network cimport Network


cdef struct Lookup:
    int size
    int leaves[3]
    int table
    float cost


cdef class Mapping:
    cdef Network network
    cdef vector[Lookup] lookups, found
    cdef vector[int] counts, uses
    cdef vector[float] weights, sharing

    cdef void cover(self, float* weights, int* outputs, int count)
    cdef void _enumerate(self, int node)
    cdef void _choose(self, int node) noexcept
    cdef float _take(self, Lookup* lookup, int change, int depth) noexcept
    cdef Lookup* of(self, int node) noexcept
