"""Gaussian elimination, for formulas that consist mostly of parity constraints."""

from __future__ import annotations

from functools import partial

from partition_solve.engines.base import REFUTED
from partition_solve.partition.constraints.gauss import solve_parities
from partition_solve.solving.problem import Problem
from partition_solve.solving.strategies.single import SingleWorker
from partition_solve.workers.pool import Function


class Gauss(SingleWorker):
    name = "eliminate"

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem, partial(Function, solve_parities, problem.structure.parities))
        self.call("run", then=self._replied)

    def _replied(self, model: list[int] | None) -> None:
        if model is None:
            self.answer = REFUTED
        elif self.problem.open_formula.first_falsified(model) is None:
            self.conclude([model])
        else:
            self.given_up = "the solution of the parities falsifies a clause outside them"
