"""Local search on the undivided formula. Its best assignment becomes a Kissat's phases."""

from __future__ import annotations

import math
from collections.abc import Sequence
from functools import partial
from typing import cast

from partition_solve.engines.base import Answer, Restarting, Settings, Status
from partition_solve.engines.host import Host, Reply, Tracing
from partition_solve.formula.formula import Formula, Subformula
from partition_solve.solving.run import Run
from partition_solve.solving.strategies.single import SingleWorker
from partition_solve.wording import counted

WALK_ENGINE = "ddfw"
# With one clause left. It gets so far on many unsatisfiable formulas too.
MAX_PROGRESS = 0.5


class WalkerHost(Host):
    """An UNKNOWN answer has the best assignment as its model, if that has improved."""

    def __init__(self, formula: Formula, settings: Settings) -> None:
        part = Subformula.whole(formula)
        super().__init__({0: part}, settings, Tracing(), "the whole formula")
        self._fewest = math.inf

    def solve(
        self, key: int, assumptions: Sequence[int], budget: int | None, shrink: bool = False
    ) -> Reply:
        reply = super().solve(key, assumptions, budget)
        engine = cast(Restarting, self._engine(key))
        if engine.falsified and engine.falsified < self._fewest:
            self._fewest = reply.falsified = engine.falsified
            reply.answer = Answer(Status.UNKNOWN, engine.assignment())
        return reply


class Walker(SingleWorker):
    name = "whole"

    def __init__(self, run: Run) -> None:
        settings = run.settings(WALK_ENGINE, trace=False)
        super().__init__(run, WALK_ENGINE, partial(WalkerHost, run.formula, settings))
        self._fewest = 0

    def note(self) -> str:
        return f"at best {counted(self._fewest, 'clause')} falsified" if self._fewest else ""

    def replied(self, reply: Reply) -> None:
        if reply.falsified:
            self._fewest, self.run.exchange.phases = reply.falsified, reply.answer.model
            self.progress = MAX_PROGRESS / math.sqrt(reply.falsified)
        super().replied(reply)
