"""Repeats an elimination on BDDs that write a DRAT proof (after Bryant and Heule).

Each node is an extension variable. A checker's work for a definition grows with the variables and
clauses that it holds, so dead nodes are deleted and their names reused. That forbids unit clauses,
which checkers never forget. So a root is asserted by the clause "root or guard", where the guard
is a variable that is false in a way that unit propagation does not see.
"""

from array import array

import cython
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.string import string
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition_solve.arrays import append_literal, extend, ints, longs, variable_of
from cython.cimports.partition_solve.solving.strategies.eliminate.triples import Triples

from partition_solve.formula.formula import Formula
from partition_solve.partition.ordering.schedules import Schedule

# The first two nodes.
FALSE = cython.declare(cython.int, 0)
TRUE = cython.declare(cython.int, 1)
# TOP is the proof's name for TRUE, and -TOP for FALSE. As a level or a bucket, it comes last.
TOP = cython.declare(cython.int, 2**31 - 1)
# These are operations. Any other is a level, and means AND with that level quantified away.
AND = cython.declare(cython.int, -1)
OR = cython.declare(cython.int, -2)
CASES_PER_CLAUSE = 4
SPARE_NODES = cython.declare(cython.size_t, 300)

# A node's `bucket` is its variables' earliest place in the order. Its `name` is 0 until defined.
Node = cython.struct(
    level=cython.int, high=cython.int, low=cython.int, bucket=cython.int, name=cython.int
)


@cython.final
@cython.cclass
class Replay:
    """`names` has the variables' names in the proof, and new ones come after `last_name`."""

    formula: Formula
    level_of: vector[cython.int]
    # By level.
    variable_name: vector[cython.int]
    position: vector[cython.int]
    # By bucket.
    levels: vector[cython.int]
    clauses: vector[vector[cython.int]]

    nodes: vector[Node]  # each after its children
    unique: Triples
    cache: Triples
    proved: Triples
    roots: vector[cython.int]  # asserted, and waiting for their buckets
    live_nodes: cython.size_t
    free_names: vector[cython.int]
    last_name: cython.int
    guard: cython.int
    text: string
    expiring: string  # deletions, due at the end of the step
    done: cython.int
    is_refuted: cython.bint

    def __init__(self, formula: Formula, schedule: Schedule, names: array, last_name: int) -> None:
        self.formula = formula
        self.unique, self.cache, self.proved = Triples(), Triples(), Triples()
        levels = {variable: level for level, variable in enumerate(schedule.layout)}
        places = {variable: place for place, variable in enumerate(schedule.order)}
        extend(self.level_of, [levels.get(v, 0) for v in range(formula.variables + 1)])
        extend(self.variable_name, [names[variable] for variable in schedule.layout])
        extend(self.position, [places[variable] for variable in schedule.layout])
        extend(self.levels, [levels[variable] for variable in schedule.order])
        self.clauses.resize(len(places))
        for c, clause in enumerate(formula):
            self.clauses[min([places[abs(x)] for x in clause])].push_back(c)
        self.nodes.push_back(Node(TOP, FALSE, FALSE, TOP, -TOP))
        self.nodes.push_back(Node(TOP, TRUE, TRUE, TOP, TOP))
        self.guard, self.last_name = last_name + 1, last_name + 2
        self._write(b"", -self.guard, self.last_name, -TOP, -TOP)
        self._write(b"", -self.guard, -self.last_name, -TOP, -TOP)

    def advance(self, size: cython.size_t) -> bytes:
        """Returns about `size` more bytes of the proof, which omits the final empty clause."""
        while not self.is_refuted and self.text.size() < size:
            if self.done == self.levels.size():
                raise RuntimeError("the replay of a refutation ends without one")
            self._eliminate_next()
            if self.nodes.size() > 2 * self.live_nodes + SPARE_NODES and not self.is_refuted:
                self._collect()
        text: bytes = self.text
        self.text.clear()
        return text

    def progress(self) -> float:
        return (
            1.0
            if self.is_refuted
            else cython.cast(cython.double, self.done) / (self.levels.size() + 1)
        )

    @cython.cfunc
    def _eliminate_next(self) -> cython.void:
        members: vector[cython.int] = vector[cython.int]()
        if (constraint := self._constraint()) >= 0:
            members.push_back(constraint)
        else:
            for c in self.clauses[self.done]:
                members.push_back(self._clause(c))
                self._write(b"", self.guard, self._name(members.back()), -TOP, -TOP)
        kept: cython.size_t = 0
        for root in self.roots:
            if self.nodes[root].bucket == self.done:
                members.push_back(root)
            else:
                self.roots[kept] = root
                kept += 1
        self.roots.resize(kept)
        if members.size() == 1:
            members.push_back(TRUE)
        joined: cython.int = TRUE
        for i in range(members.size()):
            if i == 0:
                joined = members[i]
            elif i + 1 < members.size():
                joined = self._step(joined, members[i], AND)
            else:
                joined = self._step(joined, members[i], self.levels[self.done])
            if joined == FALSE:
                self.is_refuted = True
                return
        if joined != TRUE:
            self.roots.push_back(joined)
        self.done += 1

    @cython.cfunc
    def _clause(self, c: cython.int) -> cython.int:
        lits, start = ints(self.formula.literals), longs(self.formula.offsets)
        keys: vector[cython.int] = vector[cython.int]()
        for j in range(start[c], start[c + 1]):
            keys.push_back(-2 * self.level_of[variable_of(lits[j])] - (lits[j] < 0))
        sort(keys.begin(), keys.end())
        root: cython.int = FALSE
        for key in keys:
            if -key & 1:
                root = self._node(-key >> 1, root, TRUE)
            else:
                root = self._node(-key >> 1, TRUE, root)
        return root

    @cython.cfunc
    def _constraint(self) -> cython.int:
        """All the bucket's clauses as one root, if they are dense, as a parity's are; or -1.

        Going through the cases takes no definitions for the clauses and their partial products.
        """
        clauses = [self.formula[c] for c in self.clauses[self.done]]
        levels = sorted({self.level_of[abs(x)] for clause in clauses for x in clause})
        if len(clauses) < 2 or 2 ** len(levels) > CASES_PER_CLAUSE * len(clauses):
            return -1
        root: cython.int = TRUE
        for c in self.clauses[self.done]:
            root = self._apply(root, self._clause(c), AND)
        lemmas = [b"%d %d " % (self.guard, self._name(root)) if root else b"%d " % self.guard]
        tier = lemmas[:]
        for level in levels[: len(levels) - 1]:
            name = self.variable_name[level]
            tier = [b"%s%d " % (lemma, x) for lemma in tier for x in (name, -name)]
            lemmas += tier
        steps: bytes = b"".join([lemma + b"0\n" for lemma in lemmas[::-1]])
        steps += b"".join([b"d " + lemma + b"0\n" for lemma in lemmas[1:]])
        self.text.append(cython.cast(cython.p_const_char, steps))
        return root

    @cython.cfunc
    def _step(self, u: cython.int, v: cython.int, operation: cython.int) -> cython.int:
        """Apply the operation to roots u and v, and assert the result in their place."""
        w = self._apply(u, v, operation)
        self._prove(u, v, w)
        self._write(b"", self.guard, self._name(w), -TOP, -TOP)
        if w != FALSE:
            self._write(b"d ", self.guard, self._name(u), -TOP, -TOP)
            self._write(b"d ", self.guard, self._name(v), -TOP, -TOP)
            self.text.append(self.expiring)
        self.expiring.clear()
        self.cache.clear()
        self.proved.clear()
        return w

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
    def _apply(self, u: cython.int, v: cython.int, operation: cython.int) -> cython.int:
        if u > v:
            u, v = v, u
        level: cython.int = self.nodes[u].level
        other: cython.int = self.nodes[v].level
        level = min(level, other)
        if 0 <= operation < level:
            operation = AND
        if u == (operation == OR):
            return u
        if operation < 0 and (u <= TRUE or u == v):
            return v
        if (known := self.cache.get(u, v, operation)) >= 0:
            return known
        high = self._apply(self._child(u, level, True), self._child(v, level, True), operation)
        low = self._apply(self._child(u, level, False), self._child(v, level, False), operation)
        if level == operation:
            return self.cache.put(u, v, operation, self._apply(high, low, OR))
        return self.cache.put(u, v, operation, self._node(level, high, low))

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
        """Delete the nodes that no root reaches, and move the others up."""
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
