cdef struct Cut:
    int a, b, c, table


cdef enum:
    FULL_ADDER, HALF_ADDER, LONE_XOR


# What a node is in an adder.
cdef enum:
    UNUSED, TOTAL, CARRY
