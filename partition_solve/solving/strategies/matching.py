"""The pigeonhole argument. The analyses have found it by matching, and a worker checks it."""

from __future__ import annotations

from functools import partial

from partition_solve.engines.base import REFUTED
from partition_solve.partition.constraints.hall import HallViolator
from partition_solve.solving.problem import Problem
from partition_solve.solving.strategies.single import SingleWorker
from partition_solve.workers.pool import Function


class Matching(SingleWorker):
    name = "eliminate"

    def __init__(self, problem: Problem) -> None:
        check = HallViolator.refutes, problem.structure.hall_violator, problem.open_formula
        super().__init__(problem, partial(Function, *check))
        self.call("run", then=self._replied)

    def _replied(self, holds: bool) -> None:
        if holds:
            self.answer = REFUTED
        else:
            self.group.failure = "a pigeonhole argument failed its check"
