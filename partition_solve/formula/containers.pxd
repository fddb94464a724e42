cimport cython
from libcpp.vector cimport vector


cdef inline unsigned long long scrambled(unsigned long long value) noexcept nogil:
    # One step of SplitMix64.
    value += 0x9E3779B97F4A7C15ULL
    value = (value ^ value >> 30) * 0xBF58476D1CE4E5B9ULL
    value = (value ^ value >> 27) * 0x94D049BB133111EBULL
    return value ^ value >> 31


cdef inline unsigned long long column_of(int place) noexcept nogil:
    # Returns the rows of a 64-row truth table in which input number `place` is true.
    return ~0ULL // ((1ULL << (1 << place)) + 1) << (1 << place)


cdef inline unsigned long long bit(int place) noexcept nogil:
    return 1ULL << place


cdef inline unsigned long long spread(int flag) noexcept nogil:
    # Returns all ones if the lowest bit is set, and else all zeros.
    return -<unsigned long long>(flag & 1)


cdef extern from *:
    int lowest_bit "__builtin_ctzll"(unsigned long long) noexcept nogil
    int ones "__builtin_popcountll"(unsigned long long) noexcept nogil


@cython.final
cdef class Index:
    cdef vector[int] start, items

    cdef inline int size(self, int key) noexcept:
        return self.start[key + 1] - self.start[key]

    cdef void fill(self, int* keys, int* items, int count, int size)


@cython.final
cdef class HashTable:
    cdef vector[unsigned long long] keys
    cdef vector[int] values
    cdef size_t count

    cdef inline size_t _place(self, unsigned long long key) noexcept:
        cdef size_t mask = self.keys.size() - 1, place = scrambled(key) & mask
        while self.values[place] and self.keys[place] != key:
            place = (place + 1) & mask
        return place

    cdef inline int get(self, unsigned long long key) noexcept:
        return self.values[self._place(key)]

    cdef int put(self, unsigned long long key, int value)
    cdef void _grow(self)
