from libcpp.vector cimport vector

from partition_solve.formula.containers cimport HashTable


cdef class Network:
    cdef int inputs
    cdef vector[int] left, right, roots, signals
    cdef vector[char] is_xor
    cdef HashTable made

    cdef int both(self, int a, int b)
    cdef int differ(self, int a, int b)
    cdef void simulate(self, unsigned long long* values, int words) noexcept
    cdef int _node(self, int a, int b, bint is_xor)
