"""BDDs whose nodes are extension variables of a DRAT proof (after Bryant and Heule).

A checker's work for a definition grows with the variables and clauses that it holds, so dead nodes
are deleted and their names reused. That forbids unit clauses, which checkers never forget. So a
root is asserted by the clause "root or guard", where the guard is a variable that is false in a way
that unit propagation does not see.
"""

import cython
from cython.cimports.libcpp.string import string
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition_solve.arrays import append_literal, extend
from cython.cimports.partition_solve.formula.triples import Triples
from cython.cimports.partition_solve.solving.diagrams.nodes import FALSE, TOP, TRUE, Node

SPARE_NODES = cython.declare(cython.size_t, 300)


@cython.cclass
class ProvingDiagrams:
    """`names` has the proof's name for each level's variable, and new ones come after `last_name`.

    `positions` has each level's place in the order of elimination, if there is one.
    """

    def __init__(self, names: list, positions: list, last_name: int) -> None:
        self.unique, self.proved, self.live_nodes = Triples(), Triples(), 0
        extend(self.variable_name, names)
        extend(self.position, positions)
        self.nodes.push_back(Node(TOP, FALSE, FALSE, TOP, -TOP))
        self.nodes.push_back(Node(TOP, TRUE, TRUE, TOP, TOP))
        self.guard, self.last_name = last_name + 1, last_name + 2
        self._write(b"", -self.guard, self.last_name, -TOP, -TOP)
        self._write(b"", -self.guard, -self.last_name, -TOP, -TOP)

    def take_text(self) -> bytes:
        """The steps since the last call. Once FALSE is asserted, the empty clause follows."""
        text: bytes = self.text
        self.text.clear()
        return text

    @cython.cfunc
    def _assert(self, root: cython.int) -> cython.void:
        self._write(b"", self.guard, self._name(root), -TOP, -TOP)

    @cython.cfunc
    def _retract(self, root: cython.int) -> cython.void:
        self._write(b"d ", self.guard, self._name(root), -TOP, -TOP)

    @cython.cfunc
    def _deduce(self, u: cython.int, v: cython.int, w: cython.int) -> cython.void:
        """Assert w, which the asserted roots u and v must imply."""
        self._name(w)  # before the lemmas, which would slow the check of its definitions
        self._prove(u, v, w)
        self._assert(w)
        if w != FALSE:
            self.text.append(self.expiring)
        self.expiring.clear()
        self.proved.clear()

    @cython.cfunc
    def _node(self, level: cython.int, high: cython.int, low: cython.int) -> cython.int:
        if high == low:
            return high
        if (known := self.unique.get(level, high, low)) >= 0:
            return known
        bucket: cython.int = self.position[level]
        below: cython.int = self.nodes[high].bucket
        bucket = min(bucket, below)
        below = self.nodes[low].bucket
        self.nodes.push_back(Node(level, high, low, min(bucket, below), 0))
        return self.unique.put(level, high, low, self.nodes.size() - 1)

    @cython.cfunc
    @cython.exceptval(check=False)
    def _child(self, node: cython.int, level: cython.int, is_high: cython.bint) -> cython.int:
        if self.nodes[node].level != level:
            return node
        return self.nodes[node].high if is_high else self.nodes[node].low

    @cython.cfunc
    def _prove(self, u: cython.int, v: cython.int, w: cython.int) -> cython.bint:
        """Derive that u and v imply w. Returns False if a constant makes that trivial."""
        if u == FALSE or v == FALSE or w == TRUE:
            return False
        if u > v:
            u, v = v, u
        if u == v:
            u = TRUE
        if w in (u, v) or self.proved.get(u, v, w) >= 0:
            return True
        level: cython.int = self.nodes[u].level
        other: cython.int = self.nodes[v].level
        third: cython.int = self.nodes[w].level
        level = min(level, other, third)
        needs_split: cython.bint = True
        for side in range(2):
            a, b = self._child(u, level, side), self._child(v, level, side)
            needs_split &= self._prove(a, b, self._child(w, level, side))
        a, b, c = -self._name(u), -self._name(v), self._name(w)
        if needs_split:
            self._write(b"", c, a, b, self.variable_name[level])
        self._write(b"", c, a, b, -TOP)
        if needs_split:
            self._write(b"d ", c, a, b, self.variable_name[level])
        _append(cython.address(self.expiring), b"d ", c, a, b, -TOP)
        self.proved.put(u, v, w, 0)
        return True

    @cython.cfunc
    def _name(self, node: cython.int) -> cython.int:
        if not self.nodes[node].name:
            self._name(self.nodes[node].high)
            self._name(self.nodes[node].low)
            if self.free_names.empty():
                self.last_name += 1
                self.free_names.push_back(self.last_name)
            self.nodes[node].name = self.free_names.back()
            self.free_names.pop_back()
            self._define(b"", node)
        return self.nodes[node].name

    @cython.cfunc
    def _define(self, prefix: cython.p_const_char, index: cython.int) -> cython.void:
        node = self.nodes[index]
        variable = self.variable_name[node.level]
        high, low = self.nodes[node.high].name, self.nodes[node.low].name
        self._write(prefix, -node.name, -variable, high, -TOP)
        self._write(prefix, -node.name, variable, low, -TOP)
        self._write(prefix, node.name, -variable, -high, -TOP)
        self._write(prefix, node.name, variable, -low, -TOP)

    @cython.cfunc
    def _collect(self) -> cython.void:
        """Once there are many, delete the nodes that no root reaches, and move the others up."""
        if self.nodes.size() <= 2 * self.live_nodes + SPARE_NODES:
            return
        place: vector[cython.int] = vector[cython.int](self.nodes.size())
        for root in self.roots:
            place[root] = True
        index: cython.int
        for index in range(self.nodes.size() - 1, TRUE, -1):
            if place[index]:
                place[self.nodes[index].high] = True
                place[self.nodes[index].low] = True
            elif self.nodes[index].name:
                self._define(b"d ", index)
                self.free_names.push_back(self.nodes[index].name)
        self.unique.clear()
        place[FALSE], place[TRUE], self.live_nodes = FALSE, TRUE, 2
        for index in range(2, self.nodes.size()):
            if place[index]:
                node = self.nodes[index]
                node.high, node.low = place[node.high], place[node.low]
                place[index] = self.unique.put(node.level, node.high, node.low, self.live_nodes)
                self.nodes[self.live_nodes] = node
                self.live_nodes += 1
        self.nodes.resize(self.live_nodes)
        for i in range(self.roots.size()):
            self.roots[i] = place[self.roots[i]]

    @cython.cfunc
    def _write(
        self,
        prefix: cython.p_const_char,
        a: cython.int,
        b: cython.int,
        c: cython.int,
        d: cython.int,
    ) -> cython.void:
        _append(cython.address(self.text), prefix, a, b, c, d)


@cython.cfunc
def _append(
    text: cython.pointer[string],
    prefix: cython.p_const_char,
    a: cython.int,
    b: cython.int,
    c: cython.int,
    d: cython.int,
) -> cython.void:
    """Append a clause without its false constants, or nothing if it has a true one."""
    if TOP not in (a, b, c, d):
        text.append(prefix)
        for literal in (a, b, c, d):
            if literal != -TOP:
                append_literal(text, literal)
        text.append(b"0\n")
