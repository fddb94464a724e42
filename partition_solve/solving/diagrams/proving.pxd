from libcpp.string cimport string
from libcpp.vector cimport vector

from partition_solve.solving.diagrams.nodes cimport Node
from partition_solve.formula.triples cimport Triples


cdef class ProvingDiagrams:
    cdef vector[int] variable_name, position  # by level
    cdef vector[Node] nodes  # each after its children
    cdef Triples unique, proved
    cdef vector[int] roots  # the nodes to keep
    cdef size_t live_nodes
    cdef vector[int] free_names
    cdef int last_name, guard
    cdef string text
    cdef string expiring  # deletions, due at the end of the step

    cdef void _assert(self, int root)
    cdef void _retract(self, int root)
    cdef void _deduce(self, int u, int v, int w)
    cdef int _node(self, int level, int high, int low)
    cdef int _child(self, int node, int level, bint is_high) noexcept
    cdef bint _prove(self, int u, int v, int w)
    cdef int _name(self, int node)
    cdef void _define(self, const char* prefix, int index)
    cdef void _collect(self)
    cdef void _write(self, const char* prefix, int a, int b, int c, int d)
