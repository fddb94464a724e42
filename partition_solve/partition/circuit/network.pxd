cimport cython
from libcpp.vector cimport vector

from partition_solve.formula.containers cimport HashTable, column_of


cdef enum:
    END = -1
    FALSE = 0
    TRUE = 1


cdef inline unsigned long long cofactor(unsigned long long table, int place, bint value) noexcept:
    # Returns the truth table with that input fixed.
    cdef unsigned long long half = table & (column_of(place) if value else ~column_of(place))
    return half | (half >> (1 << place) if value else half << (1 << place))


@cython.final
cdef class Network:
    cdef readonly int inputs
    cdef vector[int] left, right, roots, signals
    cdef vector[char] is_xor
    cdef HashTable made

    cdef inline unsigned long long key(self, int a, int b, bint is_xor) noexcept:
        return (<unsigned long long>a << 31 | b) << 1 | is_xor

    cdef inline int known(self, int a, int b, bint is_xor) noexcept:
        # Returns the node of this gate, or 0. The lower signal comes first.
        return self.made.get(self.key(a, b, is_xor))

    cpdef int both(self, int a, int b)
    cpdef int differ(self, int a, int b)
    cdef int _node(self, int a, int b, bint is_xor)
    cdef int all_of(self, int* signals, int count)
    cdef int any_cube(self, int* cubes, int size)
    cdef int of_table(self, unsigned long long table, int* signals)
    cdef int _joining(self, unsigned long long table, int* signals, int i, int j, bint must_exist)
    cdef void simulate(self, unsigned long long* values, int words) noexcept
