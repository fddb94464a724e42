from libcpp.unordered_map cimport unordered_map

cdef extern from *:
    """
    #include <unordered_map>
    inline int* count_of(std::unordered_map<unsigned long long, int>& map, unsigned long long key) {
        return &map[key];
    }
    """
    # Cython's own `[]` would abort when memory runs out.
    int* count_of(unordered_map[unsigned long long, int]& counts, unsigned long long key) except +
