cimport cython
from libcpp.vector cimport vector


cdef struct Cube:
    unsigned long long true "true_", false "false_"
    int number


@cython.final
cdef class Cover:
    cdef vector[Cube] cubes
    cdef vector[int] needed
    cdef long long steps_left
    cdef unsigned long long banned

    cdef bint covers(self, unsigned long long true, unsigned long long false)
