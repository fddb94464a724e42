"""The worker of the ``cubes`` strategy: engines, and look-ahead to split cubes with."""

from __future__ import annotations

from collections.abc import Sequence

from partition_solve.engines.base import Settings, Status
from partition_solve.engines.host import Host, Reply, Tracing
from partition_solve.formula.formula import Subformula
from partition_solve.techniques.cubes.splitting import Ranking


class Splitter(Host):
    def __init__(self, part: Subformula, cut: list[int], settings: Settings, how: Tracing) -> None:
        super().__init__({0: part}, settings, how, "cubes")
        self._part, self._ranking = part, Ranking(part.formula, part.inward(cut))

    def conquer(self, cube: Sequence[int], budget: int) -> Reply:
        """Try the cube; if that settles nothing, the reply names a literal to split it on."""
        reply, part = self.solve(0, cube, budget), self._part
        is_open = reply.answer.status is Status.UNKNOWN
        if is_open and (literal := self._ranking.best_literal(part.inward(cube))):
            reply.split = part.outward([literal])[0]
        return reply
