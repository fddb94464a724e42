"""Finding models near a known one, at a cost that follows the change and not the formula's size."""

from array import array
from collections.abc import Collection, Sequence

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition_solve.arrays import int_array, refill
from cython.cimports.partition_solve.engines.local.walk import Walk

from partition_solve.formula.formula import Formula

# One variable is given up after so many dead ends.
MAX_DEAD_ENDS = cython.declare(cython.int, 40)
# The next variables to try are those that share a clause of up to this length with a flipped one.
NEAR_LENGTH = cython.declare(cython.int, 8)

UNTRIED = cython.declare(cython.char, 1)
UNDECIDED = cython.declare(cython.char, 2)


@cython.final
@cython.cclass
class Flipper(Walk):
    """Flips a variable of a model, and then others until all clauses hold again.

    That is a backtracking search. `trail` has the variables that are `is_locked`: v if it has been
    flipped, and -v if flipping it has failed. A variable of the backbone stays locked.
    """

    state: vector[cython.char]  # of a candidate; otherwise 0
    is_locked: vector[cython.char]
    trail: vector[cython.int]
    stack: vector[cython.int]
    work: cython.longlong

    def __init__(self, formula: Formula) -> None:
        Walk.__init__(self, formula, 0)
        self.is_locked.resize(self.variables + 1)

    def fix(self, literals: Collection[int]) -> None:
        for literal in literals:
            self.is_locked[abs(literal)] = True

    def sift(
        self, model: Sequence[int], candidates: Sequence[int], waste: cython.longlong
    ) -> tuple[array, array]:
        """Returns those of the model's `candidates` that all models have, and the undecided ones.

        It stops once it has spent about so much `waste` on variables that it has given up.
        """
        self.start_from(model)
        refill(self.state, self.variables + 1, 0)
        self.stack.clear()
        for literal in reversed(candidates):
            self.state[abs(literal)] = UNTRIED
            self.stack.push_back(abs(literal))
        proved: vector[cython.int] = vector[cython.int]()
        while not self.stack.empty() and waste > 0:
            v = self.stack.back()
            self.stack.pop_back()
            if self.state[v] != UNTRIED:
                continue
            self.work = 0
            outcome = self._repair(v)
            if outcome > 0:
                self._keep()
            elif outcome == 0:
                self.state[v], self.is_locked[v] = 0, True
                proved.push_back(v * (2 * self.truth[v] - 1))
            else:
                self.state[v] = UNDECIDED
                waste -= self.work
        return int_array(proved), array("i", [x for x in candidates if self.state[abs(x)]])

    @cython.cfunc
    def _repair(self, variable: cython.int) -> cython.int:
        """Returns 1 with a new model; or, with the old one, 0 if there is none, or else -1."""
        dead_ends: cython.int = 0
        self._take(variable)
        while not self.falsified.empty():
            if chosen := self._choose(self.falsified.back()):
                self._take(chosen)
                continue
            dead_ends += 1
            while self.trail.back() < 0:
                self._retract()
            chosen = self._retract()
            if self.trail.empty():
                return 0
            if dead_ends > MAX_DEAD_ENDS:
                while not self.trail.empty():
                    self._retract()
                return -1
            self.is_locked[chosen] = True
            self.trail.push_back(-chosen)
        return 1

    @cython.cfunc
    @cython.exceptval(check=False)
    def _choose(self, clause: cython.int) -> cython.int:
        """The open variable that breaks the fewest clauses, or 0."""
        best: cython.int = 0
        for j in range(self.start[clause], self.start[clause + 1]):
            v = self.codes[j] >> 1
            if not self.is_locked[v] and (not best or self.breaks[v] < self.breaks[best]):
                best = v
        self.work += self.start[clause + 1] - self.start[clause]
        return best

    @cython.cfunc
    def _take(self, v: cython.int) -> cython.void:
        self.flip(v)
        self.is_locked[v] = True
        self.trail.push_back(v)
        self.work += self.occurrence_start[2 * v + 2] - self.occurrence_start[2 * v]

    @cython.cfunc
    def _retract(self) -> cython.int:
        last: cython.int = self.trail.back()
        self.trail.pop_back()
        self.is_locked[abs(last)] = False
        if last > 0:
            self.flip(last)
        return last

    @cython.cfunc
    def _keep(self) -> cython.void:
        """The flipped variables are no candidates now. Their neighbours are the cheapest to try."""
        while not self.trail.empty():
            v: cython.int = self.trail.back()
            self.trail.pop_back()
            self.is_locked[abs(v)] = False
            if v < 0:
                continue
            self.state[v] = 0
            for i in range(self.occurrence_start[2 * v], self.occurrence_start[2 * v + 2]):
                c = self.occurrences[i]
                if self.start[c + 1] - self.start[c] <= NEAR_LENGTH:
                    for j in range(self.start[c], self.start[c + 1]):
                        if self.state[self.codes[j] >> 1] == UNTRIED:
                            self.stack.push_back(self.codes[j] >> 1)
