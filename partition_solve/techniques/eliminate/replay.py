"""Repeats an elimination on BDDs that write a DRAT proof."""

from array import array

import cython
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition_solve.arrays import extend, ints, longs, variable_of
from cython.cimports.partition_solve.formula.triples import Triples
from cython.cimports.partition_solve.solving.diagrams.nodes import FALSE, TRUE
from cython.cimports.partition_solve.solving.diagrams.proving import ProvingDiagrams

from partition_solve.formula.formula import Formula
from partition_solve.techniques.eliminate.schedules import Schedule

# These are operations. Any other is a level, and means AND with that level quantified away.
AND = cython.declare(cython.int, -1)
OR = cython.declare(cython.int, -2)
CASES_PER_CLAUSE = 4


@cython.final
@cython.cclass
class Replay(ProvingDiagrams):
    """`names` has the variables' names in the proof, and new ones come after `last_name`.

    The `roots` are asserted, and wait for their buckets.
    """

    formula: Formula
    level_of: vector[cython.int]
    # By bucket.
    levels: vector[cython.int]
    clauses: vector[vector[cython.int]]

    cache: Triples
    done: cython.int
    is_refuted: cython.bint

    def __init__(self, formula: Formula, schedule: Schedule, names: array, last_name: int) -> None:
        self.formula, self.cache = formula, Triples()
        levels = {variable: level for level, variable in enumerate(schedule.layout)}
        places = {variable: place for place, variable in enumerate(schedule.order)}
        extend(self.level_of, [levels.get(v, 0) for v in range(formula.variables + 1)])
        named = [names[variable] for variable in schedule.layout]
        super().__init__(named, [places[variable] for variable in schedule.layout], last_name)
        extend(self.levels, [levels[variable] for variable in schedule.order])
        self.clauses.resize(len(places))
        for c, clause in enumerate(formula):
            self.clauses[min([places[abs(x)] for x in clause])].push_back(c)

    def advance(self, size: cython.size_t) -> bytes:
        """Returns about `size` more bytes of the proof, which omits the final empty clause."""
        while not self.is_refuted and self.text.size() < size:
            if self.done == self.levels.size():
                raise RuntimeError("the replay of a refutation ends without one")
            self._eliminate_next()
            if not self.is_refuted:
                self._collect()
        return self.take_text()

    def progress(self) -> float:
        done: cython.double = self.done
        return 1.0 if self.is_refuted else done / (self.levels.size() + 1)

    @cython.cfunc
    def _eliminate_next(self) -> cython.void:
        members: vector[cython.int] = vector[cython.int]()
        if (constraint := self._constraint()) >= 0:
            members.push_back(constraint)
        else:
            for c in self.clauses[self.done]:
                members.push_back(self._clause(c))
                self._assert(members.back())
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
        self._deduce(u, v, w)
        if w != FALSE:
            self._retract(u)
            self._retract(v)
        self.cache.clear()
        return w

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
