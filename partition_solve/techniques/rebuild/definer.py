"""Proves that buckets settle their variables, and chooses the clauses that make each gate."""

from array import array

import cython
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition_solve.arrays import extend, int_array, refill
from cython.cimports.partition_solve.formula.containers import lowest_bit
from cython.cimports.partition_solve.techniques.rebuild.excerpt import Excerpt
from cython.cimports.partition_solve.techniques.rebuild.order import (
    BY_LEMMAS,
    FORCED,
    ONE_SIDED,
    WORDS,
    Order,
)

from partition_solve.formula.formula import Formula

# The solver may do so much work in vain for one order, and so much more for each literal.
FREE_WORK = cython.declare(cython.longlong, 10_000_000)
WORK_PER_LITERAL = cython.declare(cython.longlong, 20)
# An excerpt has about so many clauses before a bucket, or so many variables after it.
CONTEXT_CLAUSES = cython.declare(cython.int, 200)
NEAR_VARIABLES = cython.declare(cython.size_t, 4)
MAX_MISSING = cython.declare(cython.int, 3)  # of those, in one clause
SMALL_GATE = cython.declare(cython.size_t, 8)  # in variables; it is tried even after that
MAX_RARE_CASES = cython.declare(cython.int, 12)
MAX_RESOLVENT = 6
MAX_PAIRS = cython.declare(cython.longlong, 100_000)


@cython.final
@cython.cclass
class Definer(Order):
    """`sides` has the clauses with each literal of the variable at hand that make its gate.

    `steps` has for each variable, in order, a code and whether it is an input, and then twice a
    count and so many clauses: those that force the literal, and those that forbid it for an input.
    A clause `is_implied` if those steps satisfy it.
    """

    excerpt: Excerpt
    max_work: cython.longlong
    steps: vector[cython.int]
    is_implied: vector[cython.char]
    bucket: vector[cython.longlong]  # lengths, clauses and signs
    lemmas: vector[vector[cython.int]]  # of each variable: those that `holding` lacks
    sides: vector[vector[cython.int]]
    marks: vector[cython.int]  # of each code: the last clause that was seen to have its negation
    taken_at: vector[cython.int]  # of each clause: the last excerpt that had it
    read: vector[cython.int]  # the earlier variables that the clauses after the bucket have
    excerpts: cython.int
    looks_ahead = cython.declare(cython.bint, visibility="public")  # for lemmas

    def __init__(self, formula: Formula) -> None:
        Order.__init__(self, formula)
        self.excerpt = Excerpt(self.variables)
        self.sides.resize(2)
        refill(self.marks, 2 * self.variables + 2, -1)

    @cython.cfunc
    def reset(self) -> cython.void:
        self.max_work = (
            self.excerpt.work + FREE_WORK * self.looks_ahead + WORK_PER_LITERAL * self.codes.size()
        )
        self.steps.clear()
        self.lemmas.clear()
        self.lemmas.resize(self.variables + 1)
        refill(self.is_implied, self.start.size() - 1, False)
        refill(self.taken_at, self.start.size() - 1, 0)
        Order.reset(self)

    @cython.cfunc
    def take_input(self, v: cython.int) -> cython.void:
        """It is free only where its bucket allows, so that patterns meet the constraints on it."""
        if self._may_look_ahead():
            self._learn(v, True)
        self._choose(v, False)
        self._add_step(2 * v, True)

    @cython.cfunc
    def settle(self, v: cython.int, way: cython.int) -> cython.int:
        before = self.excerpt.work
        self.read.clear()
        if way == ONE_SIDED:
            self._choose(v, False)
            return self._add_step(2 * v + (self.later[2 * v] > 0), False)
        if way == BY_LEMMAS and not (self._may_look_ahead() and self._learn(v, False)):
            return 0
        # Clauses that may force both values are mostly constraints, so they come last.
        self._choose(v, True)
        is_forced = self._always_forces(v, False)
        if not is_forced and self.sides[0].size() + self.sides[1].size() < self.bucket.size():
            self._choose(v, False)
            is_forced = self._always_forces(v, False)
        for _ in range(MAX_RARE_CASES if way != FORCED else 0):
            is_forced = is_forced or self._always_forces(v, True)
            if is_forced or way != BY_LEMMAS or not self._learn_rare_case(v):
                break
            self._choose(v, False)
        if not is_forced:
            return 0
        self.max_work += self.excerpt.work - before
        return self._add_step(2 * v + (self._literals(1) < self._literals(0)), False)

    @cython.cfunc
    @cython.exceptval(check=False)
    def _literals(self, side: cython.int) -> cython.int:
        """Those of its clauses, which is about the size of a gate that is made from them."""
        count: cython.int = 0
        for c in self.sides[side]:
            count += self.start[c + 1] - self.start[c]
        return count

    @cython.cfunc
    @cython.exceptval(check=False)
    def _may_look_ahead(self) -> cython.bint:
        return self.looks_ahead and self.excerpt.work < self.max_work

    @cython.cfunc
    def _add_step(self, code: cython.int, is_input: cython.bint) -> cython.int:
        own: cython.int = code & 1
        for w in range(1, WORDS):
            self.forced[WORDS * code + w] = 0
            for c in self.sides[own]:
                self.forced[WORDS * code + w] |= self.falsifying(c, code >> 1, w)
        self.steps.push_back(code)
        self.steps.push_back(is_input)
        for side in (own, own ^ 1):
            is_used: cython.bint = side == own or is_input
            self.steps.push_back(self.sides[side].size() * is_used)
            for c in self.sides[side]:
                self.is_implied[c] = side == own or self._clashes_with_side(c, code >> 1, own)
                if is_used:
                    self.steps.push_back(c)
                if self.looks_ahead and not self.is_implied[c]:
                    self._resolve(c, code)
        return code

    @cython.cfunc
    def _resolve(self, c: cython.int, code: cython.int) -> cython.void:
        """If both values are forced, an input was too free. A lemma tells the next order."""
        v: cython.int = code >> 1
        for other in self.sides[code & 1]:
            if self.falsifying(c, v, 1) & self.falsifying(other, v, 1):
                codes = {self.codes[j] for j in range(self.start[c], self.start[c + 1])}
                codes |= {self.codes[j] for j in range(self.start[other], self.start[other + 1])}
                if 2 <= len(codes) - 2 <= MAX_RESOLVENT:
                    self._add_clause(sorted(codes - {code, code ^ 1}), 0)

    @cython.cfunc
    def _choose(self, v: cython.int, must_clash: cython.bint) -> cython.void:
        """Fill the `sides` from the bucket, the shortest clauses first."""
        self.bucket.clear()
        for i in range(self.holding.start[2 * v], self.holding.start[2 * v + 2]):
            if self.missing[self.holding.items[i]] == 1:
                self._offer(self.holding.items[i], i >= self.holding.start[2 * v + 1])
        for lemma in self.lemmas[v]:
            self._offer(lemma, self.codes[self.start[lemma]] & 1)
        sort(self.bucket.begin(), self.bucket.end())
        self.sides[0].clear()
        self.sides[1].clear()
        for entry in self.bucket:
            c: cython.int = entry >> 1 & 0x7FFFFFFF
            if not must_clash or self._clashes_with_side(c, v, ~entry & 1):
                self.sides[entry & 1].push_back(c)

    @cython.cfunc
    def _offer(self, c: cython.longlong, side: cython.int) -> cython.void:
        length: cython.longlong = self.start[c + 1] - self.start[c]
        self.bucket.push_back(length << 32 | c << 1 | side)

    @cython.cfunc
    @cython.exceptval(check=False)
    def _clashes_with_side(self, c: cython.int, v: cython.int, side: cython.int) -> cython.bint:
        """Whether it never forces a value when a clause of that side forces the other."""
        if self.sides[side].size() * self.sides[side ^ 1].size() > MAX_PAIRS:
            return False
        for j in range(self.start[c], self.start[c + 1]):
            self.marks[self.codes[j] ^ 1] = c
        for other in self.sides[side]:
            for j in range(self.start[other], self.start[other + 1]):
                if self.marks[self.codes[j]] == c and self.codes[j] >> 1 != v:
                    break
            else:
                return False
        return True

    @cython.cfunc
    def _always_forces(self, v: cython.int, context: cython.bint) -> cython.bint:
        """Whether the `sides` do, perhaps only in the `context` of the earlier clauses."""
        excerpt = self._new_excerpt()
        for side in range(2):
            for c in self.sides[side]:
                self._take(c, v)
        if excerpt.work > self.max_work and (context or excerpt.members.size() > SMALL_GATE):
            return False
        if excerpt.members.size() <= 65 and not context:
            return excerpt.is_unsatisfiable()
        if context:
            for u in self.read:
                excerpt.inner(2 * u)
            self._take_earlier()
        excerpt.load()
        return excerpt.core([]) is not None

    @cython.cfunc
    def _new_excerpt(self) -> Excerpt:
        self.excerpts += 1
        self.excerpt.clear()
        return self.excerpt

    @cython.cfunc
    def _take(self, c: cython.int, but: cython.int) -> cython.void:
        self.taken_at[c] = self.excerpts
        self.excerpt.add(self.codes.data() + self.start[c], self.start[c + 1] - self.start[c], but)

    @cython.cfunc
    def _take_earlier(self) -> cython.void:
        """Add the buckets of the excerpt's variables, breadth first."""
        excerpt, holding = self.excerpt, self.holding
        place: cython.size_t = 1
        last: cython.size_t = excerpt.offsets.size() + CONTEXT_CLAUSES
        while place < excerpt.members.size() and excerpt.offsets.size() < last:
            v = excerpt.members[place]
            place += 1
            for i in range(holding.start[2 * v], holding.start[2 * v + 2]):
                if not self.missing[holding.items[i]] and self._ends_with(holding.items[i], v):
                    self._take(holding.items[i], 0)
            for lemma in self.lemmas[v]:
                self._take(lemma, 0)
            excerpt.work += (holding.start[2 * v + 2] - holding.start[2 * v]) // 4

    @cython.cfunc
    def _take_later(self, v: cython.int) -> cython.void:
        """Add the clauses in which only v and some variables near it are missing."""
        excerpt, holding = self._new_excerpt(), self.holding
        near: vector[cython.int] = vector[cython.int](1, v)
        excerpt.inner(2 * v)
        self.read.clear()
        for most in range(2, MAX_MISSING + 1):
            place: cython.size_t = 0
            while place < near.size():
                u = near[place]
                place += 1
                for i in range(holding.start[2 * u], holding.start[2 * u + 2]):
                    c = holding.items[i]
                    if self.missing[c] > most or self.taken_at[c] == self.excerpts:
                        continue
                    before: cython.size_t = near.size()
                    for j in range(self.start[c], self.start[c + 1]):
                        w = self.codes[j] >> 1
                        if not (self.has_come[w] or excerpt.place[w]):
                            near.push_back(w)
                    if near.size() > before and before > NEAR_VARIABLES and (u != v or most > 2):
                        near.resize(before)
                    else:
                        self._take(c, 0)
                excerpt.work += (holding.start[2 * u + 2] - holding.start[2 * u]) // 4
        for u in near:
            for lemma in self.lemmas[u]:
                self._take(lemma, 0)
        for u in excerpt.members:
            if self.has_come[u]:
                self.read.push_back(u)
        excerpt.load()

    @cython.cfunc
    @cython.exceptval(check=False)
    def _ends_with(self, c: cython.int, v: cython.int) -> cython.bint:
        for j in range(self.start[c], self.start[c + 1]):
            if self.has_come[self.codes[j] >> 1] > self.has_come[v]:
                return False
        return True

    @cython.cfunc
    def _learn(self, v: cython.int, goes_on: cython.bint) -> cython.bint:
        """Add a lemma for each pattern in which the clauses just after the bucket force a value.

        Returns False at a pattern in which they do not, unless it `goes_on`.
        """
        self._take_later(v)
        for w in range(1, WORDS):
            left = self.unforced(v, w)
            while left:
                lane: cython.int = lowest_bit(left)
                values = [2 * u + (~self.values[WORDS * u + w] >> lane & 1) for u in self.read]
                if not (self._learn_at(values) or goes_on):
                    return False
                left &= (left - 1) & self.unforced(v, w)
        return True

    @cython.cfunc
    def _learn_rare_case(self, v: cython.int) -> cython.bint:
        """If the solver has just found values of the earlier variables that leave v free."""
        if not self.excerpt.has_model:
            return False
        model = self.excerpt.solver.assignment()
        values = [self.excerpt.outer(model[self.excerpt.place[u] - 1]) for u in self.read]
        self._take_later(v)
        return self._learn_at([code for code in values if self.excerpt.place[code >> 1]])

    @cython.cfunc
    def _learn_at(self, codes: list) -> cython.bint:
        """Returns whether the excerpt rules out a value of its first variable under these."""
        assumed = [self.excerpt.inner(code) for code in codes]
        before = self.missing.size()
        for literal in (1, -1):
            core = self.excerpt.core([*assumed, literal])
            if core and len(core) > 1 and core[0] == literal:
                self._add_lemma(core)
        return self.missing.size() > before

    @cython.cfunc
    def _add_lemma(self, core: list) -> cython.void:
        """The first literal is of the variable whose bucket gets it."""
        c = self._add_clause([self.excerpt.outer(literal) ^ 1 for literal in core], 1)
        self.lemmas[self.codes[self.start[c]] >> 1].push_back(c)
        self.add_to_bucket(c, self.codes[self.start[c]])

    @cython.cfunc
    def _add_clause(self, codes: list, missing: cython.int) -> cython.int:
        extend(self.codes, codes)
        self.start.push_back(self.codes.size())
        self.missing.push_back(missing)
        self.is_implied.push_back(False)
        self.taken_at.push_back(0)
        return self.missing.size() - 1

    def gates(self) -> tuple[array, array, array]:
        """The codes of the clauses with the lemmas, where each clause starts, and the `steps`."""
        return int_array(self.codes), int_array(self.start), int_array(self.steps)

    def constraints(self) -> tuple[array, array]:
        """Once all variables have come: the given clauses that the steps may not satisfy, and those
        among them that some pattern falsifies.
        """
        found: vector[cython.int] = vector[cython.int]()
        failing: vector[cython.int] = vector[cython.int]()
        for c in range(self.given):
            if not self.is_implied[c]:
                found.push_back(c)
                for w in range(1, WORDS):
                    if self.falsifying(c, 0, w):
                        failing.push_back(c)
                        break
        return int_array(found), int_array(failing)
