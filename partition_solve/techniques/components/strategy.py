"""Components share no variable, so each is a child problem, and their models simply join."""

from __future__ import annotations

from collections.abc import Sequence

from partition_solve.engines.base import Answer, Status
from partition_solve.partition.parts import Part
from partition_solve.solving.problem import Problem
from partition_solve.solving.strategy import Strategy


class Components(Strategy):
    def __init__(self, problem: Problem, parts: Sequence[Part]) -> None:
        super().__init__(problem)
        self._models: list[Sequence[int]] = []
        for part in parts:
            self.add_child(part.name, part.of(problem.open_formula), self._solved)

    def states(self) -> str:
        return "s" * len(self._models) + "r" * len(self.children)

    def note(self) -> str:
        return f"{len(self._models)}/{len(self.states())} components done"

    def _solved(self, answer: Answer) -> None:
        if answer.status is Status.UNSAT:
            self.answer = answer
            return
        self._models.append(answer.model)
        if not self.children:
            self.conclude(self._models)
