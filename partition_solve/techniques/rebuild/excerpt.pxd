from libcpp.vector cimport vector

from partition_solve.formula.cover cimport Cover


cdef class Excerpt:
    cdef Cover cover
    cdef object solver, settings
    cdef vector[int] members, place, literals
    cdef vector[long long] offsets
    cdef long long work
    cdef bint has_model

    cdef void clear(self)
    cdef int inner(self, int code)
    cdef int outer(self, int literal)
    cdef void add(self, int* codes, int size, int but)
    cdef bint is_unsatisfiable(self)
    cdef void load(self)
    cdef list core(self, list assumed)
