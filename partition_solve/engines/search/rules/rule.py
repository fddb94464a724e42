"""What a solver tells a branching rule, and the two families of rules."""

import cython
from cython.cimports.partition_solve.arrays import (
    code_of,
    ints,
    longs,
    push_reserved,
    refill,
)

from partition_solve.engines.base import Settings
from partition_solve.formula.formula import Formula


@cython.cclass
class Rule:
    """The solver points `value` (by literal code) and `phase` (by variable) at its own arrays.

    For each conflict it counts `conflicts` up, calls `met` for the variables of the analysis,
    then `analysed`. On its own this rule takes the variables in their fixed order.
    """

    def __init__(self, formula: Formula, settings: Settings) -> None:
        self.variables = formula.variables

    @cython.cfunc
    def choose(self) -> cython.int:
        """The code of an unassigned literal, or 0 if there is none."""
        for v in range(1, self.variables + 1):
            if self.value[2 * v] == 0:
                return 2 * v + (not self.phase[v])
        return 0

    @cython.cfunc
    @cython.exceptval(check=False)
    def assigned(
        self, codes: cython.p_int, count: cython.int, conflict: cython.bint
    ) -> cython.void:
        """Called after each round of propagation, if the rule `hears_assignments`."""

    @cython.cfunc
    @cython.exceptval(check=False)
    def unassigned(self, variable: cython.int) -> cython.void:
        pass

    @cython.cfunc
    @cython.exceptval(check=False)
    def met(self, variable: cython.int, lbd: cython.int) -> cython.void:
        """Called in analysis. `lbd` is that of the variable's reason, or 0 for a decision."""

    @cython.cfunc
    @cython.exceptval(check=False)
    def met_in_reason(self, variable: cython.int) -> cython.void:
        """Called for the other variables in learnt literals' reasons, if `hears_reasons`."""

    @cython.cfunc
    @cython.exceptval(check=False)
    def analysed(self) -> cython.void:
        pass


@cython.cclass
class ScoreRule(Rule):
    """Takes the variable with the highest score, in its saved phase.

    `heap` holds at least the unassigned variables; ``place[v]`` is v's index there, or -1.
    """

    def __init__(self, formula: Formula, settings: Settings) -> None:
        Rule.__init__(self, formula, settings)
        self.uses_phases = True
        self.scores.resize(self.variables + 1)
        self.place.push_back(-1)
        for v in range(1, self.variables + 1):
            self.heap.push_back(v)
            self.place.push_back(v - 1)

    @cython.cfunc
    def choose(self) -> cython.int:
        while not self.heap.empty():
            top = self.heap[0]
            if self.value[2 * top] == 0:
                return 2 * top + (not self.phase[top])
            last = self.heap.back()
            self.heap.pop_back()
            self.place[top] = -1
            if last != top:
                self.place[last] = 0
                self._sink(last)
        return 0

    @cython.cfunc
    @cython.exceptval(check=False)
    def unassigned(self, variable: cython.int) -> cython.void:
        if self.place[variable] < 0:
            self.place[variable] = self.heap.size()
            push_reserved(self.heap, variable)
            self._rise(variable)

    @cython.cfunc
    @cython.exceptval(check=False)
    def set_score(self, variable: cython.int, score: cython.double) -> cython.void:
        higher: cython.bint = score > self.scores[variable]
        self.scores[variable] = score
        if self.place[variable] >= 0 and higher:
            self._rise(variable)
        elif self.place[variable] >= 0:
            self._sink(variable)

    @cython.cfunc
    @cython.exceptval(check=False)
    def scale_scores(self, factor: cython.double) -> cython.void:
        for v in range(self.variables + 1):
            self.scores[v] *= factor

    @cython.cfunc
    @cython.exceptval(check=False)
    def _rise(self, variable: cython.int) -> cython.void:
        i, score = self.place[variable], self.scores[variable]
        while i > 0 and self.scores[self.heap[(i - 1) >> 1]] < score:
            self.heap[i] = self.heap[(i - 1) >> 1]
            self.place[self.heap[i]] = i
            i = (i - 1) >> 1
        self.heap[i], self.place[variable] = variable, i

    @cython.cfunc
    @cython.exceptval(check=False)
    def _sink(self, variable: cython.int) -> cython.void:
        i, score = self.place[variable], self.scores[variable]
        size: cython.int = self.heap.size()
        while 2 * i + 1 < size:
            child: cython.int = 2 * i + 1
            if child + 1 < size:
                child += self.scores[self.heap[child + 1]] > self.scores[self.heap[child]]
            if self.scores[self.heap[child]] <= score:
                break
            self.heap[i] = self.heap[child]
            self.place[self.heap[i]] = i
            i = child
        self.heap[i], self.place[variable] = variable, i


@cython.cclass
class CountRule(Rule):
    """Counts literals in the formula's open clauses, anew for each decision."""

    def __init__(self, formula: Formula, settings: Settings) -> None:
        Rule.__init__(self, formula, settings)
        lits, start = ints(formula.literals), longs(formula.offsets)
        self.start.assign(start, start + len(formula) + 1)
        self.lengths.resize(len(formula))
        for j in range(self.start.back()):
            self.codes.push_back(code_of(lits[j]))

    @cython.cfunc
    @cython.exceptval(check=False)
    def measure(self) -> cython.int:
        """Set each clause's current length, 0 if satisfied. Returns the least nonzero one."""
        shortest: cython.int = 0
        for c in range(self.lengths.size()):
            length: cython.int = 0
            for j in range(self.start[c], self.start[c + 1]):
                if self.value[self.codes[j]] > 0:
                    length = 0
                    break
                length += self.value[self.codes[j]] == 0
            self.lengths[c] = length
            if length and (length < shortest or not shortest):
                shortest = length
        return shortest

    @cython.cfunc
    def count(self, shortest: cython.int, longest: cython.int) -> cython.void:
        """Count the unassigned literals of the clauses with a length in this range."""
        refill(self.counts, 2 * self.variables + 2, 0)
        for c in range(self.lengths.size()):
            if shortest <= self.lengths[c] <= longest:
                for j in range(self.start[c], self.start[c + 1]):
                    self.counts[self.codes[j]] += self.value[self.codes[j]] == 0

    @cython.cfunc
    @cython.exceptval(check=False)
    def more_frequent_sign(self, variable: cython.int) -> cython.int:
        return 2 * variable + (self.counts[2 * variable + 1] > self.counts[2 * variable])
