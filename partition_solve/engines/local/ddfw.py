"""Divide and distribute fixed weights (Ishtaiwi et al.), with the transfers of TaSSAT (Chowdhury,
Codel and Heule): descend on the weight of the falsified clauses, and at a local minimum let each
of them take weight from a satisfied neighbour.
"""

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition_solve.arrays import random_below, random_fraction, refill
from cython.cimports.partition_solve.engines.local.walk import Walk

# Weights are integers, so that the gains stay exact.
FIRST_WEIGHT = cython.declare(cython.longlong, 1000)
# A donor gives this share of its weight, and this much more.
SHARE_GIVEN = cython.declare(cython.double, 0.075)
BASE_GIVEN = cython.declare(cython.longlong, 175)
RANDOM_DONORS = cython.declare(cython.double, 0.1)
# These limits bound the time of a step on any formula.
MAX_CANDIDATES = cython.declare(cython.int, 64)
MAX_DRAWS = cython.declare(cython.int, 100)


@cython.final
@cython.cclass
class Ddfw(Walk):
    """``gains[v]`` is the weight that flipping v satisfies, less that which it falsifies. Every
    variable with a gain is among the `candidates`. It keeps no `breaks`.
    """

    weights: vector[cython.longlong]
    gains: vector[cython.longlong]
    candidates: vector[cython.int]
    is_candidate: vector[cython.char]

    @cython.cfunc
    def restart(self) -> cython.void:
        Walk.restart(self)
        refill(self.weights, self.clauses, 0)
        refill(self.gains, self.variables + 1, 0)
        refill(self.is_candidate, self.variables + 1, 0)
        self.candidates.clear()
        for c in range(self.clauses):
            self._add_weight(c, FIRST_WEIGHT)

    @cython.cfunc
    def step(self) -> cython.void:
        if variable := self._best_candidate():
            self._flip(variable)
            return
        self.idle_steps += 1
        for clause in self.falsified:
            if (donor := self._donor(clause)) >= 0:
                amount: cython.longlong = FIRST_WEIGHT
                if self.weights[donor] != FIRST_WEIGHT:
                    amount = BASE_GIVEN + int(SHARE_GIVEN * self.weights[donor])
                self._add_weight(donor, -amount)
                self._add_weight(clause, amount)

    @cython.cfunc
    @cython.inline
    def _add_gain(self, variable: cython.int, amount: cython.longlong) -> cython.void:
        self.gains[variable] += amount
        if self.gains[variable] > 0 and not self.is_candidate[variable]:
            self.is_candidate[variable] = True
            self.candidates.push_back(variable)

    @cython.cfunc
    def _add_to_all(self, clause: cython.int, amount: cython.longlong) -> cython.void:
        for j in range(self.start[clause], self.start[clause + 1]):
            self._add_gain(self.codes[j] >> 1, amount)

    @cython.cfunc
    def _add_weight(self, clause: cython.int, amount: cython.longlong) -> cython.void:
        self.weights[clause] += amount
        if self.states[clause].true_count == 0:
            self._add_to_all(clause, amount)
        elif self.states[clause].true_count == 1:
            self._add_gain(self.states[clause].true_mix, -amount)

    @cython.cfunc
    @cython.exceptval(check=False)
    def _best_candidate(self) -> cython.int:
        """Returns the variable with the highest gain among the latest candidates, or 0."""
        best: cython.int = 0
        seen: cython.int = 0
        i: cython.int = self.candidates.size()
        while i and seen < MAX_CANDIDATES:
            i -= 1
            variable = self.candidates[i]
            if self.gains[variable] <= 0:
                self.is_candidate[variable] = False
                self.candidates[i] = self.candidates.back()
                self.candidates.pop_back()
            else:
                seen += 1
                if self.gains[variable] > self.gains[best]:
                    best = variable
        return best

    @cython.cfunc
    @cython.exceptval(check=False)
    def _donor(self, clause: cython.int) -> cython.int:
        """Pick the heaviest satisfied clause that shares a literal, or else a random heavy one."""
        random = cython.address(self.random)
        best: cython.int = -1
        heaviest: cython.longlong = FIRST_WEIGHT - 1
        if random_fraction(random) >= RANDOM_DONORS:
            for j in range(self.start[clause], self.start[clause + 1]):
                code = self.codes[j]
                for i in range(self.occurrence_start[code], self.occurrence_start[code + 1]):
                    other = self.occurrences[i]
                    if self.weights[other] > heaviest and self.states[other].true_count:
                        best, heaviest = other, self.weights[other]
        for _ in range(MAX_DRAWS if best < 0 else 0):
            other = random_below(random, self.clauses)
            if self.weights[other] >= FIRST_WEIGHT and self.states[other].true_count:
                return other
        return best

    @cython.cfunc
    def _flip(self, variable: cython.int) -> cython.void:
        true: cython.int = 2 * variable + self.truth[variable]
        gain: cython.longlong = self.gains[variable]
        for i in range(self.occurrence_start[true], self.occurrence_start[true + 1]):
            clause = self.occurrences[i]
            state = cython.address(self.states[clause])
            if state.true_count == 0:
                self._falsify(clause, -1)
                self._add_to_all(clause, -self.weights[clause])
            elif state.true_count == 1:
                self._add_gain(state.true_mix, self.weights[clause])
            state.true_count += 1
            state.true_mix ^= variable
        for i in range(self.occurrence_start[true ^ 1], self.occurrence_start[(true ^ 1) + 1]):
            clause = self.occurrences[i]
            state = cython.address(self.states[clause])
            state.true_count -= 1
            state.true_mix ^= variable
            if state.true_count == 0:
                self._falsify(clause, 1)
                self._add_to_all(clause, self.weights[clause])
            elif state.true_count == 1:
                self.gains[state.true_mix] -= self.weights[clause]
        self.gains[variable] = -gain
        self.note_flip(variable)
