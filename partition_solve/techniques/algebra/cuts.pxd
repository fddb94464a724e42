cdef struct Cut:
    int a, b, c, table
