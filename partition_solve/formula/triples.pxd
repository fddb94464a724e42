from libcpp.vector cimport vector


cdef class Triples:
    cdef vector[int] slots
    cdef size_t used, mask

    cdef inline int* slot(self, int a, int b, int c) noexcept:
        cdef unsigned long long key = (a * 0x9E3779B97F4A7C15ULL + b) * 0xC2B2AE3D27D4EB4FULL + c
        cdef size_t index = key * 0x9E3779B97F4A7C15ULL >> 32
        cdef int* entry
        while True:
            entry = self.slots.data() + 4 * (index & self.mask)
            if entry[3] < 0 or (entry[0] == a and entry[1] == b and entry[2] == c):
                return entry
            index += 1

    cdef inline int get(self, int a, int b, int c) noexcept:
        return self.slot(a, b, c)[3]

    cdef int put(self, int a, int b, int c, int value)
    cdef void clear(self)
