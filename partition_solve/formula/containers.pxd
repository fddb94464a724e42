cimport cython
from libcpp.vector cimport vector

from partition_solve.arrays cimport code_of, ints, longs, refill


cdef inline unsigned long long scrambled(unsigned long long value) noexcept nogil:
    # One step of SplitMix64.
    value += 0x9E3779B97F4A7C15ULL
    value = (value ^ value >> 30) * 0xBF58476D1CE4E5B9ULL
    value = (value ^ value >> 27) * 0x94D049BB133111EBULL
    return value ^ value >> 31


cdef extern from *:
    """
    static const unsigned long long COLUMNS[] = {
        0xAAAAAAAAAAAAAAAA, 0xCCCCCCCCCCCCCCCC, 0xF0F0F0F0F0F0F0F0,
        0xFF00FF00FF00FF00, 0xFFFF0000FFFF0000, 0xFFFFFFFF00000000};
    """
    const unsigned long long* COLUMNS


cdef inline unsigned long long column_of(int place) noexcept nogil:
    # Returns the rows of a 64-row truth table in which input number `place` is true.
    return COLUMNS[place]


cdef inline unsigned long long bit(int place) noexcept nogil:
    return 1ULL << place


cdef inline unsigned long long spread(int flag) noexcept nogil:
    # Returns all ones if the lowest bit is set, and else all zeros.
    return -<unsigned long long>(flag & 1)


cdef extern from *:
    int lowest_bit "__builtin_ctzll"(unsigned long long) noexcept nogil
    int ones "__builtin_popcountll"(unsigned long long) noexcept nogil


cdef inline int root_of(int* parent, int item) noexcept nogil:
    # The "find" of union-find, in which a root is its own parent.
    while parent[item] != item:
        parent[item] = parent[parent[item]]
        item = parent[item]
    return item


cdef inline int load_codes(formula, vector[int]& codes, vector[int]& start) except -1:
    # Clause c becomes codes[start[c]:start[c + 1]].
    cdef int* literals = ints(formula.literals)
    cdef long long* offsets = longs(formula.offsets)
    start.assign(offsets, offsets + <size_t>len(formula) + 1)
    codes.resize(start.back())
    for j in range(codes.size()):
        codes[j] = code_of(literals[j])
    return 0


cdef inline int transpose(
    const int* keys, const int* offsets, int rows, int size, vector[int]& start, vector[int]& items
) except -1:
    # Row r has keys[offsets[r]:offsets[r + 1]], or without offsets only keys[r], all below `size`.
    # Afterwards, the rows that have key k are items[start[k]:start[k + 1]], ascending.
    cdef int i, row, count = offsets[rows] if offsets else rows
    refill(start, size + 2, 0)
    items.resize(count)
    for i in range(count):
        start[keys[i] + 2] += 1
    for i in range(size):
        start[i + 2] += start[i + 1]
    for row in range(rows):
        for i in range(offsets[row] if offsets else row, offsets[row + 1] if offsets else row + 1):
            items[start[keys[i] + 1]] = row
            start[keys[i] + 1] += 1
    return 0


@cython.final
cdef class Index:
    cdef vector[int] start, items

    cdef inline int size(self, int key) noexcept:
        return self.start[key + 1] - self.start[key]

    cdef void fill(self, int* keys, int* items, int count, int size)

    cdef inline int of_rows(self, vector[int]& keys, vector[int]& offsets, int size) except -1:
        return transpose(keys.data(), offsets.data(), offsets.size() - 1, size, self.start, self.items)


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
