from libcpp.vector cimport vector

from partition_solve.formula.triples cimport Triples


cdef enum:
    # The two constant functions, and what an operation gives when its steps have run out.
    TRUE = 0
    FALSE = 1
    UNFINISHED = -1

cdef struct Node:
    int level, high, low

# One operation on the stack. It has the results for `done` of its two branches.
cdef struct Step:
    int f, g, hidden, level, done, high


cdef class Diagram:
    cdef vector[Node] nodes
    cdef vector[Step] stack
    cdef Triples unique, computed
    cdef long long steps_left

    cdef inline int level(self, int f) noexcept:
        return self.nodes[f >> 1].level

    cdef inline int branch(self, int f, int level, bint is_high) noexcept:
        cdef Node* node = &self.nodes[f >> 1]
        if node.level != level:
            return f
        return (node.high if is_high else node.low) ^ (f & 1)

    cdef int node(self, int level, int high, int low)
    cdef int conjoin(self, int f, int g, int hidden)
    cdef int _begin(self, int f, int g, int hidden)
