from libcpp.vector cimport vector

from partition_solve.arrays cimport literal_of


cdef inline const unsigned char* read_step(
    const unsigned char* step, vector[int]* clause
) except NULL:
    # Reads one binary DRAT step ("a" or "d", 7-bit literal codes, 0), and returns the next.
    cdef unsigned int code
    cdef int shift
    if step[0] != b"a" and step[0] != b"d":
        raise ValueError("the engine's trace is not binary DRAT")
    clause.clear()
    step += 1
    while step[0]:
        code = shift = 0
        while step[0] & 128:
            code |= (step[0] & 127) << shift
            shift += 7
            step += 1
        clause.push_back(literal_of(code | step[0] << shift))
        step += 1
    return step + 1


cdef inline const unsigned char* end_of(bytes trace) except NULL:
    cdef const unsigned char* data = trace
    cdef Py_ssize_t size = len(trace)
    if size and (size < 2 or data[size - 1] or data[size - 2] & 128):
        raise ValueError("the engine's trace is cut short")
    return data + size


cdef inline unsigned long long clause_hash(const int* literals, size_t size) noexcept:
    # The hash does not depend on the order of the literals.
    cdef unsigned long long total = 0, mixed
    cdef size_t i
    for i in range(size):
        mixed = literals[i] * 0x9E3779B97F4A7C15ULL
        mixed = (mixed ^ mixed >> 32) * 0xD6E8FEB86659FD93ULL
        total += mixed ^ mixed >> 29
    return total
