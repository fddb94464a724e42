"""Survey propagation with decimation: fix the variables that lean most, again and again, until
the surveys say nothing more; local search does the rest.
"""

from __future__ import annotations

import heapq
from array import array
from collections.abc import Generator, Sequence
from functools import partial

from partition_solve.engines.local.probsat import ProbsatWalk
from partition_solve.engines.messages.passing import Messages
from partition_solve.formula.formula import Formula
from partition_solve.formula.propagation import simplify

# A round fixes this share of the open variables. The share halves after a failed attempt.
FIRST_SHARE = 0.005
CONVERGED = 2e-4
MAX_SWEEPS = 100
TRIVIAL = 0.01
# Local search on what is left gets this budget for each variable, doubling after each attempt.
WALK_BUDGET = 20
WALK_SLICE = 2000
UPDATES_PER_CONFLICT = 2000


class Decimation:
    """Each stage is a generator that yields the budget it has just spent."""

    def __init__(self, formula: Formula, seed: int, rho: float) -> None:
        self._formula, self._seed, self._rho = formula, seed, rho
        self._model: list[int] | None = None
        self._counters = {"sweeps": 0, "decisions": 0, "flips": 0}
        self._steps = self._attempts()

    def run(self, budget: int) -> bool | None:
        while self._model is None and budget > 0:
            budget -= next(self._steps, 0)
        return None if self._model is None else True

    def model(self) -> Sequence[int]:
        return self._model or []

    def counters(self) -> dict[str, int]:
        return self._counters

    def _attempts(self) -> Generator[int, None, None]:
        attempt = 0
        while self._model is None:
            seed = hash((self._seed, attempt)) % 2**63
            fixed = yield from self._decimate(FIRST_SHARE / 2 ** min(attempt, 3), seed)
            budget = WALK_BUDGET * (self._formula.variables + 1) << min(attempt, 20)
            nearly = yield from self._walk(fixed, fixed, budget, seed)
            if self._model is None:
                # A few wrong guesses can leave no model; a walk on all variables may mend them.
                yield from self._walk([], nearly, budget // 2, seed)
            attempt += 1

    def _decimate(self, share: float, seed: int) -> Generator[int, None, list[int]]:
        """Returns literals that unit propagation does not refute, with all that they imply."""
        messages = Messages(self._formula, self._rho, seed)
        while True:
            for _ in range(MAX_SWEEPS):
                before = messages.updates
                change, largest = messages.sweep()
                self._counters["sweeps"] += 1
                yield 1 + (messages.updates - before) // UPDATES_PER_CONFLICT
                if change < CONVERGED:
                    break
            fixed, leanings = messages.fixed(), messages.leanings()
            if change >= CONVERGED or largest < TRIVIAL or not leanings:
                return fixed
            chosen = heapq.nlargest(1 + int(share * len(leanings)), leanings)
            self._counters["decisions"] += len(chosen)
            if not messages.fix([literal for _, literal in chosen]):
                return fixed

    def _walk(
        self, fixed: list[int], start: list[int], budget: int, seed: int
    ) -> Generator[int, None, list[int]]:
        """Returns the best assignment that keeps the literals `fixed`."""
        formula = self._formula
        rest = simplify(formula.literals, formula.offsets, formula.variables, array("i", fixed))
        walk = ProbsatWalk(Formula(rest[0], rest[1], formula.variables), seed)
        walk.start_from(start)
        flips = self._counters["flips"]
        for _ in range(0, budget, WALK_SLICE):
            solved = walk.run(min(budget, WALK_SLICE))
            self._counters["flips"] = flips + walk.counters()["flips"]
            if solved:
                self._model = walk.model()
                break
            yield WALK_SLICE
        return walk.model()


Survey = partial(Decimation, rho=1.0)
# Belief propagation is simpler, and estimates how often each variable is true over all models.
Belief = partial(Decimation, rho=0.0)
