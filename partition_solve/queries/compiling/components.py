"""The components into which a formula falls under a partial assignment, and their cache keys."""

import cython
from cython.cimports.partition_solve.arrays import push_reserved
from cython.cimports.partition_solve.formula.containers import load_codes, root_of
from cython.cimports.partition_solve.queries.compiling.components import Component

from partition_solve.formula.formula import Formula


@cython.final
@cython.cclass
class Components:
    """A stack of components, the first of which is the whole formula.

    Each is a run of `pool`: its variables, and then its edges, both ascending. The edges below
    `cliques` stand for binary clauses, and the others are the longer clauses. Edge e is stored as
    2e, or as 2e + 1 if it is a clause that has lost a literal.
    """

    def __init__(self, edges: Formula, cliques: int) -> None:
        variables: cython.int = edges.variables
        self.cliques = cliques
        load_codes(edges, self.codes, self.start)
        for v in range(1, variables + 1):
            self.pool.push_back(v)
        for e in range(len(edges)):
            self.pool.push_back(2 * e)
        self.stack.push_back(Component(0, variables, len(edges)))
        self.leader.resize(variables + 1)
        self.label.resize(variables + 1)
        self.degree.resize(variables + 1)
        self.open.resize(variables + 1)
        self.active.reserve(2 * len(edges))
        self.text.resize(5 * (self.pool.size() + 1))

    @cython.cfunc
    def split(self, parent: cython.int, value: cython.p_schar) -> cython.void:
        """Push the components of what is open in `parent`. `value` is indexed by literal codes.

        Afterwards a variable's `degree` counts its open clauses. With none, it is in no component.
        """
        self._join(parent, value)
        first: cython.size_t = self.stack.size()
        size = self.stack[parent].variables
        variables = self.variables(parent)
        for i in range(size):
            v = variables[i]
            if not self.degree[v]:
                continue
            if self.leader[v] == v:  # a leader is the lowest variable of its component
                self.label[v] = self.stack.size()
                self.stack.push_back(Component(0, 0, 0))
            self.label[v] = self.label[self.leader[v]]
            self.stack[self.label[v]].variables += 1
        for i in range(0, self.active.size(), 2):
            self.stack[self.label[self.active[i]]].edges += 1
        # Each run is filled from its end, so that `first` ends up at its start.
        end: cython.size_t = self.pool.size()
        for c in range(first, self.stack.size()):
            end += self.stack[c].variables + self.stack[c].edges
            self.stack[c].first = end
        self.pool.resize(end)
        pool, stack, variables = self.pool.data(), self.stack.data(), self.variables(parent)
        last: cython.int = self.active.size()
        for i in range(last - 2, -1, -2):
            owner = stack + self.label[self.active[i]]
            owner.first -= 1
            pool[owner.first] = self.active[i + 1]
        for i in range(size - 1, -1, -1):
            if self.degree[variables[i]]:
                owner = stack + self.label[variables[i]]
                owner.first -= 1
                pool[owner.first] = variables[i]

    @cython.cfunc
    @cython.exceptval(check=False)
    def _join(self, parent: cython.int, value: cython.p_schar) -> cython.void:
        """Unite the open variables of each open edge. `active` gets one of those, and the edge."""
        whole = self.stack[parent]
        variables, codes, start = self.variables(parent), self.codes.data(), self.start.data()
        leader, degree, unassigned = self.leader.data(), self.degree.data(), self.open.data()
        for i in range(whole.variables):
            leader[variables[i]], degree[variables[i]] = variables[i], 0
        self.active.clear()
        for i in range(whole.variables, whole.variables + whole.edges):
            edge = variables[i] >> 1
            is_clause: cython.bint = edge >= self.cliques
            size: cython.int = 0
            for j in range(start[edge], start[edge + 1]):
                if is_clause and value[codes[j]] > 0:
                    size = 0
                    break
                unassigned[size] = codes[j] >> 1
                size += not value[codes[j]]
            if size < 2:
                continue
            root = root_of(leader, unassigned[0])
            for k in range(size):
                degree[unassigned[k]] += 1 if is_clause else size - 1
                if leader[unassigned[k]] != root:
                    other = root_of(leader, unassigned[k])
                    leader[max(root, other)] = min(root, other)
                    root = min(root, other)
            is_shortened: cython.bint = is_clause and size < start[edge + 1] - start[edge]
            push_reserved(self.active, root)
            push_reserved(self.active, 2 * edge + is_shortened)

    @cython.cfunc
    def drop_from(self, component: cython.size_t) -> cython.void:
        if component < self.stack.size():
            self.pool.resize(self.stack[component].first)
            self.stack.resize(component)

    @cython.cfunc
    def key(self, component: cython.int) -> bytes:
        """Equal keys mean equal clauses. The variables tell all clauses but the shortened ones."""
        size, variables = self.stack[component].variables, self.variables(component)
        text = self.text.data()
        end = _append(text, size)
        before: cython.int = 0
        for i in range(size):
            end, before = _append(end, variables[i] - before), variables[i]
        before = 0
        for i in range(size, size + self.stack[component].edges):
            if variables[i] & 1:
                end, before = _append(end, (variables[i] >> 1) - before), variables[i] >> 1
        return text[: end - text]


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _append(end: cython.p_uchar, number: cython.uint) -> cython.p_uchar:
    """Seven bits to a byte."""
    while number >= 128:
        end[0] = number & 127 | 128
        end, number = end + 1, number >> 7
    end[0] = number
    return end + 1
