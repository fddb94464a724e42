from libcpp.vector cimport vector

from partition_solve.partition.circuit.simulation cimport Simulator


cdef enum:
    EQUAL, DIFFERENT, UNDECIDED


cdef class Window:
    cdef Simulator circuit
    cdef vector[int] place, members, private, shared, literals
    cdef vector[long long] offsets, stamps
    cdef vector[char] is_shared
    cdef size_t next_private, next_shared, calls
    cdef int gates
    cdef long long stamp
    cdef object solver, settings
    cdef readonly list lemmas
    cdef bint proves
    cdef object model

    cdef void open(self, int a, int b)
    cdef int _include(self, int node)
    cdef bint is_whole(self) noexcept
    cdef void grow(self, int private_gates, int gates)
    cdef void add_clause(self, int c)
    cdef int literal(self, int code) noexcept
    cdef int differ(self, int a, int b, long long budget, int lane)
    cdef int exhaust(self, int a, int b, int max_inputs)
