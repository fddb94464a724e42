"""A small CDCL that tells the compiler whether a component has a model under its decisions."""

from array import array
from collections.abc import Sequence

import cython
from cython.cimports.cpython.exc import PyErr_CheckSignals
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.utility import pair
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition_solve.arrays import code_of, int_array, ints, literal_of, longs
from cython.cimports.partition_solve.engines.search.learning import Learner

from partition_solve.formula.formula import Formula

RESTART_CONFLICTS = cython.declare(cython.int, 50)
DECAY = cython.declare(cython.double, 0.95)
FIRST_LEARNTS = cython.declare(cython.int, 2000)
LEARNTS_STEP = cython.declare(cython.int, 100)
# Probing ends after so many propagations, and so many more for each number in the arena.
FREE_PROBING, PROBING_EFFORT = 2_000_000, 5


@cython.cclass
class Oracle(Learner):
    """The caller owns the levels that `decide` opens, and no backjump goes below them.

    The literal of variable v in the last model found has the code ``2 * v + phase[v]``.
    """

    def __init__(self, formula: Formula, model: Sequence[int] = ()) -> None:
        """No clause may be empty, or have a variable twice."""
        Learner.__init__(self, formula.variables, False)
        self.phase.resize(self.variables + 1, True)
        self.mark.resize(self.variables + 1)
        self.is_target.resize(self.variables + 1)
        self.activity.resize(self.variables + 1)
        self.increment, self.max_learnts, self.is_refuted = 1, FIRST_LEARNTS, False
        for literal in model:
            self.phase[abs(literal)] = literal < 0
        lits, start = ints(formula.literals), longs(formula.offsets)
        for c in range(len(formula)):
            self.learnt.clear()
            for j in range(start[c], start[c + 1]):
                self.learnt.push_back(code_of(lits[j]))
            if self.learnt.size() == 1:
                self.units.push_back(self.learnt[0])
            else:
                self.store(self.learnt.data(), self.learnt.size(), 0, False)
        self.settle()

    def settle(self) -> bool:
        """Take all decisions back, and fix the units. Returns False if there is no model."""
        self.undo(0)
        for code in self.units:
            self.is_refuted |= self.value[code] < 0
            if not self.value[code]:
                self.assign(code, 0)
        self.units.clear()
        self.is_refuted = self.is_refuted or self.propagate() != 0
        return not self.is_refuted

    def assume(self, literals: Sequence[int]) -> bool:
        """Make these the only decisions. Returns False on a conflict."""
        if not self.settle():
            return False
        for literal in literals:  # noqa: SIM110 - a closure would be slow
            if not self.decide(code_of(literal)):
                return False
        return True

    def solve(self, assumed: Sequence[int] = (), budget: int = -1) -> bool | None:
        """Returns None after `budget` conflicts."""
        if not self.assume(assumed):
            return False
        self.targets.clear()
        for v in range(1, self.variables + 1):
            self.targets.push_back(v)
        outcome = self.satisfy_targets(budget)
        return None if outcome < 0 else outcome > 0

    def model(self) -> array:
        literals: vector[cython.int] = vector[cython.int]()
        for v in range(1, self.variables + 1):
            literals.push_back(literal_of(2 * v + self.phase[v]))
        return int_array(literals)

    def probe(self, candidates: Sequence[int]) -> array:
        """Returns literals that hold in every model: the `candidates` whose negations fail at
        once, and what those imply.
        """
        limit: cython.longlong = (
            self.propagations + FREE_PROBING + PROBING_EFFORT * self.arena.size()
        )
        self.settle()
        for literal in candidates:
            code: cython.int = code_of(literal)
            if not self.value[code] and self.propagations < limit:
                if not self.decide(code ^ 1):
                    self.units.push_back(code)
                    self.settle()
                self.undo(0)
        return array("i", [literal_of(code) for code in self.trail])

    @cython.cfunc
    def decide(self, code: cython.int) -> cython.bint:
        """Open a level, on which the literal is true. Returns False on a conflict."""
        self.level_start.push_back(self.trail.size())
        if self.value[code] < 0:
            return False
        if not self.value[code]:
            self.assign(code, 0)
        for unit in self.units:
            if self.value[unit] < 0:
                return False
            if not self.value[unit]:
                self.assign(unit, 0)
        return not self.propagate()

    @cython.cfunc
    @cython.exceptval(check=False)
    def undo(self, level: cython.int) -> cython.void:
        while self.level_start.size() > level:
            while self.trail.size() > self.level_start.back():
                self.value[self.trail.back()] = self.value[self.trail.back() ^ 1] = 0
                self.trail.pop_back()
            self.level_start.pop_back()
            self.head = self.trail.size()  # a level is opened only when all is propagated

    @cython.cfunc
    def satisfy_targets(self, budget: cython.longlong) -> cython.int:
        """Returns 1 if the `targets` have a model, 0 if not, or -1 after `budget` conflicts.

        They must be whole components, and all other components must have models. The phases of
        other variables stay as they are, and so does the trail.
        """
        level: cython.int = self.level_start.size()
        self.level_start.push_back(self.trail.size())
        for v in self.targets:
            self.is_target[v] = True
        outcome = self._search(level + 1, budget)
        for v in self.targets:
            self.is_target[v] = False
            self.phase[v] = self.value[2 * v] <= 0
        self.undo(level)
        return outcome

    @cython.cfunc
    def _search(self, floor: cython.int, budget: cython.longlong) -> cython.int:
        conflicts: cython.longlong = 0
        place: cython.size_t = 0
        while True:
            conflict = self.propagate()
            if not conflict:
                while place < self.targets.size() and self.value[2 * self.targets[place]]:
                    place += 1
                if place == self.targets.size():
                    return 1
                self.level_start.push_back(self.trail.size())
                self.assign(2 * self.targets[place] + self.phase[self.targets[place]], 0)
                continue
            if self.level_start.size() == floor:
                return 0
            if conflicts == budget:
                return -1
            self._learn(conflict, floor)
            if conflicts % RESTART_CONFLICTS == 0:
                PyErr_CheckSignals()
                self._backjump(floor)
                self._sort_targets()
                if self.learnts.size() > self.max_learnts:
                    self.max_learnts += LEARNTS_STEP
                    self.reduce()
            conflicts, place = conflicts + 1, 0

    @cython.cfunc
    @cython.exceptval(check=False)
    def _backjump(self, level: cython.int) -> cython.void:
        if self.level_start.size() > level:
            for i in range(self.level_start[level], self.trail.size()):
                if self.is_target[self.trail[i] >> 1]:
                    self.phase[self.trail[i] >> 1] = self.trail[i] & 1
            self.undo(level)

    @cython.cfunc
    def _learn(self, conflict: cython.int, floor: cython.int) -> cython.void:
        self.analyse(conflict)
        for v in self.marked:
            self.activity[v] += self.increment
        self._backjump(max(self.minimise(), floor))
        size: cython.int = self.learnt.size()
        lemma = self.learnt.data()
        if size == 1:
            self.units.push_back(lemma[0])
        # The length stands in for the LBD, which the caller's many decisions would inflate.
        self.assign(lemma[0], self.store(lemma, size, size, True) if size > 1 else 0)
        self.increment /= DECAY
        if self.increment > 1e100:
            for v in range(self.variables + 1):
                self.activity[v] /= self.increment
            self.increment = 1

    @cython.cfunc
    def _sort_targets(self) -> cython.void:
        """Most active first. Most calls have no conflict, and so never pay for a heap."""
        ranked: vector[pair[cython.double, cython.int]] = vector[pair[cython.double, cython.int]]()
        for v in self.targets:
            ranked.push_back(pair[cython.double, cython.int](-self.activity[v], v))
        sort(ranked.begin(), ranked.end())
        for i in range(ranked.size()):
            self.targets[i] = ranked[i].second
