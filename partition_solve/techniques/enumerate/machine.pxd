from libc.stdint cimport uint32_t, uint64_t


cdef extern from "machine.h" namespace "machine" nogil:
    const int LANE_BITS, BLOCK_BYTES

    cdef enum Code:
        SET_INPUT, CHECK, CHECK_NEGATED, FINISH

    cdef struct Step:
        uint32_t code, target, a, b, c

    ctypedef uint64_t (*Run)(Step*, Step**, char*, uint64_t, uint64_t) noexcept
    Run with_width(int bits)


ctypedef Step* Entry
