"""What all local search shares: an assignment, its falsified clauses, and the cost of each flip."""

from collections.abc import Sequence

import cython
from cython.cimports.partition_solve.arrays import (
    copy_into,
    random_below,
    refill,
)
from cython.cimports.partition_solve.formula.containers import load_codes, transpose

from partition_solve.formula.formula import Formula

# This many flips take about as long as one CDCL conflict, which is the unit of budgets.
FLIPS_PER_CONFLICT = 100


@cython.cclass
class Walk:
    """``breaks[v]`` counts the clauses that flipping v falsifies, and ``makes[v]`` those that it
    satisfies. A clause's `true_mix` is the XOR of its true variables, and so names the only one.
    `best` is the assignment with the `fewest` falsified clauses since the last restart.
    A subclass gives `step`.
    """

    def __init__(self, formula: Formula, seed: int, counts_makes: bool = False) -> None:
        self.variables, self.clauses = formula.variables, len(formula)
        self.random, self.counts_makes = hash((seed, 1)) % 2**63, counts_makes
        load_codes(formula, self.codes, self.start)
        codes, start = self.codes.data(), self.start.data()
        size: cython.int = 2 * self.variables + 2
        transpose(codes, start, self.clauses, size, self.occurrence_start, self.occurrences)
        self.states.resize(self.clauses)
        self.truth.resize(self.variables + 1)
        self.randomise()

    @cython.cfunc
    def randomise(self) -> cython.void:
        for v in range(1, self.variables + 1):
            self.truth[v] = random_below(cython.address(self.random), 2)
        self.restart()

    @cython.cfunc
    def restart(self) -> cython.void:
        """Count everything anew from `truth`."""
        self.falsified.clear()
        refill(self.breaks, self.variables + 1, 0)
        refill(self.makes, self.variables + 1, 0)
        for c in range(self.clauses):
            state = cython.address(self.states[c])
            state.true_count = state.true_mix = 0
            for j in range(self.start[c], self.start[c + 1]):
                if self.truth[self.codes[j] >> 1] != self.codes[j] & 1:
                    state.true_count += 1
                    state.true_mix ^= self.codes[j] >> 1
            if state.true_count == 0:
                self._falsify(c, 1)
            elif state.true_count == 1:
                self.breaks[state.true_mix] += 1
        copy_into(self.best, self.truth)
        self.fewest = self.falsified.size()
        self.since_best.clear()

    @cython.cfunc
    def _falsify(self, clause: cython.int, change: cython.int) -> cython.void:
        """Put the clause on the list of falsified ones, or with -1 take it off."""
        if change > 0:
            self.states[clause].place = self.falsified.size()
            self.falsified.push_back(clause)
        else:
            last = self.falsified.back()
            self.falsified[self.states[clause].place] = last
            self.states[last].place = self.states[clause].place
            self.falsified.pop_back()
        if self.counts_makes:
            for j in range(self.start[clause], self.start[clause + 1]):
                self.makes[self.codes[j] >> 1] += change

    @cython.cfunc
    def flip(self, variable: cython.int) -> cython.void:
        true: cython.int = 2 * variable + self.truth[variable]
        states, breaks = self.states.data(), self.breaks.data()
        for i in range(self.occurrence_start[true], self.occurrence_start[true + 1]):
            state = states + self.occurrences[i]
            if state.true_count == 0:
                self._falsify(self.occurrences[i], -1)
                breaks[variable] += 1
            # Writing to the unused slot 0 avoids an unpredictable branch.
            breaks[state.true_mix * (state.true_count == 1)] -= 1
            state.true_count += 1
            state.true_mix ^= variable
        for i in range(self.occurrence_start[true ^ 1], self.occurrence_start[(true ^ 1) + 1]):
            state = states + self.occurrences[i]
            state.true_count -= 1
            state.true_mix ^= variable
            if state.true_count == 0:
                self._falsify(self.occurrences[i], 1)
                breaks[variable] -= 1
            breaks[state.true_mix * (state.true_count == 1)] += 1
        breaks[0] = 0
        self.note_flip(variable)

    @cython.cfunc
    def note_flip(self, variable: cython.int) -> cython.void:
        """Record a flip. The clause states must be up to date already."""
        self.truth[variable] ^= 1
        self.flips += 1
        if self.since_best.size() <= self.variables:
            self.since_best.push_back(variable)
        if self.falsified.size() < self.fewest:
            self.fewest = self.falsified.size()
            if self.since_best.size() > self.variables:
                copy_into(self.best, self.truth)
            for v in self.since_best:
                self.best[v] = self.truth[v]
            self.since_best.clear()

    @cython.cfunc
    @cython.exceptval(check=False)
    def random_falsified(self) -> cython.int:
        return self.falsified[random_below(cython.address(self.random), self.falsified.size())]

    @cython.cfunc
    def step(self) -> cython.void:
        """Flip a variable, or count one of the `idle_steps`. Some clause is falsified."""

    def run(self, budget: int) -> bool | None:
        end: cython.longlong = self.flips + self.idle_steps + budget * FLIPS_PER_CONFLICT
        while self.flips + self.idle_steps < end and not self.falsified.empty():
            self.step()
        return True if self.falsified.empty() else None

    def start_from(self, literals: Sequence[int]) -> None:
        for literal in literals:
            self.truth[abs(literal)] = literal > 0
        self.restart()

    def model(self) -> list[int]:
        """Returns the best assignment, which is a model once `run` has returned True."""
        return [v if self.best[v] else -v for v in range(1, self.variables + 1)]

    def counters(self) -> dict[str, int]:
        return {"flips": self.flips}
