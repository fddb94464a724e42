"""The worker that lists models."""

from __future__ import annotations

import time
from array import array
from collections.abc import Sequence

from partition_solve.engines import make_engine
from partition_solve.engines.base import Engine, Settings, Status
from partition_solve.formula.formula import Formula
from partition_solve.records import Record

# Each model adds a long clause that slows the engine, so a region is split at this many models.
REGION_MODELS = 512
REPLY_SECONDS = 0.1


class Region(Record):
    """The assignments that extend `cube`, less those `known`, on the shown variables."""

    cube: tuple[int, ...]
    known: list[list[int]]


class Lister:
    def __init__(self, formula: Formula, shown: list[int], settings: Settings) -> None:
        self._formula, self._shown, self._settings = formula, shown, settings
        self._last: tuple[Region, Engine] | None = None

    def explore(self, region: Region) -> tuple[list[Sequence[int]], list[Region]]:
        """Some new models in the region, and the regions that hold all the rest."""
        engine = self._engine(region)
        known, models = list(region.known), list[Sequence[int]]()
        deadline = time.process_time() + REPLY_SECONDS
        while len(known) < REGION_MODELS:
            answer = engine.solve()
            if answer.status is Status.UNSAT:
                return models, []
            models.append(array("i", answer.model))
            known.append([answer.model[v - 1] for v in self._shown])
            engine.add_clause([-literal for literal in known[-1]])
            if time.process_time() > deadline:
                self._last = Region(region.cube, known), engine
                return models, [self._last[0]]
        return models, _halves(region.cube, known)

    def _engine(self, region: Region) -> Engine:
        if self._last and self._last[0] == region:
            return self._last[1]
        engine = make_engine(self._formula, self._settings)
        for clause in (*([x] for x in region.cube), *([-x for x in k] for k in region.known)):
            engine.add_clause(clause)
        return engine


def _halves(cube: tuple[int, ...], known: list[list[int]]) -> list[Region]:
    """Split on the variable that divides the known models most evenly."""
    columns = list(zip(*known, strict=True))
    place = min(range(len(columns)), key=lambda i: abs(sum(columns[i]) // columns[i][0]))
    literal = known[0][place]
    return [Region((*cube, x), [k for k in known if k[place] == x]) for x in (literal, -literal)]
