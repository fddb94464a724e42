"""The worker of the ``cubes`` strategy: engines, and look-ahead to split cubes with."""

from __future__ import annotations

from collections.abc import Sequence

from partition_solve.engines.base import Settings, Status
from partition_solve.engines.host import Host, Reply, Tracing
from partition_solve.formula.formula import Subformula
from partition_solve.solving.strategies.cubes.splitting import Ranking


class Splitter(Host):
    def __init__(
        self,
        parts: dict[int, Subformula],
        cuts: dict[int, list[int]],
        settings: Settings,
        tracing: Tracing,
    ) -> None:
        super().__init__(parts, settings, tracing, "cubes of component {}")
        self._cuts = cuts
        self._rankings: dict[int, Ranking] = {}

    def conquer(self, key: int, cube: Sequence[int], budget: int) -> Reply:
        """Try the cube; if that settles nothing, the reply names a literal to split it on."""
        reply = self.solve(key, cube, budget)
        if reply.answer.status is Status.UNKNOWN:
            part = self.parts[key]
            if key not in self._rankings:
                self._rankings[key] = Ranking(part.formula, part.inward(self._cuts[key]))
            if literal := self._rankings[key].best_literal(part.inward(cube)):
                reply.split = part.outward([literal])[0]
        return reply
