"""Cases: the formula holds if one of them does. Each is a child problem; one model is enough."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from partition_solve.engines.base import REFUTED, Answer, Status
from partition_solve.partition.parts import Part
from partition_solve.solving.problem import Problem, Tie
from partition_solve.solving.strategy import Strategy
from partition_solve.techniques.cases.disjunction import Disjunction


class Cases(Strategy):
    """The `parts` are the disjunction's cases, or all assignments of some variables."""

    def __init__(
        self, problem: Problem, parts: Sequence[Part], disjunction: Disjunction | None = None
    ) -> None:
        super().__init__(problem)
        self._parts, self._disjunction = parts, disjunction
        for part in parts:
            tie = Tie(part.assume, part.one_of)
            self.add_child(
                part.name, part.of(problem.open_formula), partial(self._solved, part), tie
            )

    def note(self) -> str:
        return f"{len(self._parts) - len(self.children)}/{len(self._parts)} cases refuted"

    def _solved(self, part: Part, answer: Answer) -> None:
        if answer.status is Status.SAT:
            model, disjunction = answer.model, self._disjunction
            if disjunction and part.one_of:
                model = disjunction.extended(self.problem.open_formula, part, model)
            self.conclude([model])
            return
        self.run.statistics["cubes_closed"] += 1
        self.progress += 1 / len(self._parts)
        if not self.children:
            # Propagation does not join refuted assignments, so the proof gets their prefixes.
            for length in range(len(part.assume) - 1, 0, -1):
                for prefix in dict.fromkeys(tuple(p.assume[:length]) for p in self._parts):
                    self.derive([-literal for literal in prefix])
            self.answer = REFUTED
