"""CDCL that now and then hands its assignment to local search, and takes the best one back as
its phases. If that is a model, the next descent meets no conflict.
"""

from __future__ import annotations

from collections.abc import Sequence

from partition_solve.engines.base import UNKNOWN, Answer, Settings, Status
from partition_solve.engines.local.probsat import ProbsatWalk
from partition_solve.engines.search.cdcl import Cdcl
from partition_solve.formula.formula import Formula
from partition_solve.formula.reduction import propagate

# The n-th walk comes n times this many conflicts after the one before.
FIRST_INTERVAL = 500
# A walk gets this share of the effort of the conflicts before it.
WALK_SHARE = 1 / 3


class Hybrid(Cdcl):
    def __init__(self, formula: Formula, settings: Settings) -> None:
        super().__init__(formula, settings)
        reduction = propagate(formula)
        self._walk = ProbsatWalk(reduction.formula, settings.seed) if reduction else None
        self._walks = 0
        self._until_walk = self._interval()

    def _interval(self) -> int:
        return self.settings.walk_interval or FIRST_INTERVAL * (self._walks + 1)

    def solve(self, assumptions: Sequence[int] = (), budget: int | None = None) -> Answer:
        left = budget or 2**60
        while left:
            conflicts = min(left, self._until_walk)
            answer = super().solve(assumptions, conflicts)
            if answer.status is not Status.UNKNOWN:
                return answer
            left -= conflicts
            self._until_walk -= conflicts
            if not self._until_walk:
                self._rephase()
        return UNKNOWN

    def _rephase(self) -> None:
        if self._walk:
            self._walk.start_from(self.solver.assignment())
            self._walk.run(max(1, int(WALK_SHARE * self._interval())))
            self.solver.set_phases(self._walk.model())
        self._walks += 1
        self._until_walk = self._interval()

    def counters(self) -> dict[str, int]:
        return super().counters() | (self._walk.counters() if self._walk else {})
