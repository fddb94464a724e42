# The memory layout of Kissat 4.0.4, as python-sat builds it for 64-bit machines.

from libc.stdio cimport FILE
from libcpp cimport bool as flag

ctypedef flag (*Ask)(void*) noexcept nogil
ctypedef void* (*Propagate)(void*) noexcept nogil
ctypedef int (*Analyse)(void*, void*) noexcept nogil
ctypedef void (*StartTrace)(void*, void*, flag) noexcept nogil

# The solver's fields, in bytes from its start.
cdef enum:
    INCONSISTENT = 1
    CODED_VARIABLES = 40
    ACTIVE = 48
    NAMES = 56  # the caller's variable for each of Kissat's
    UNITS = 80
    ENTRIES = 104
    WITNESSES = 128
    FLAGS = 184
    VALUES = 200
    LEVEL = 440
    UNASSIGNED = 508
    CLAUSE = 768
    ARENA = 816
    WATCHES = 880
    CONFLICTS = 4616
    DECISIONS = 4696
    PROPAGATIONS = 4848

# Kissat keeps this record for each of the caller's variables.
cdef struct Entry:
    unsigned int code
    flag is_invented
    flag is_present
    flag is_eliminated

cdef struct Stack:
    char* first
    char* last
    char* room

cdef extern from "<stdio.h>" nogil:
    FILE* open_memstream(char**, size_t*)


cdef inline unsigned int number_at(void* solver, int offset) noexcept:
    return (<unsigned int*>(<char*>solver + offset))[0]


cdef inline long long total_at(void* solver, int offset) noexcept:
    return (<long long*>(<char*>solver + offset))[0]


cdef inline void* table_at(void* solver, int offset) noexcept:
    return (<void**>(<char*>solver + offset))[0]


cdef inline Stack* stack_at(void* solver, int offset) noexcept:
    return <Stack*>(<char*>solver + offset)


cdef inline long bytes_in(void* solver, int offset) noexcept:
    return stack_at(solver, offset).last - stack_at(solver, offset).first


cdef inline int highest_variable(void* solver) noexcept:
    return max(bytes_in(solver, ENTRIES) // <long>sizeof(Entry) - 1, 0)
