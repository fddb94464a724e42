"""``symmetry``: of the cases that are mirror images of each other, search only one."""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from partition_solve.engines.base import REFUTED, Answer, Status
from partition_solve.solving.problem import Problem, Tie
from partition_solve.solving.single import SingleWorker
from partition_solve.techniques.symmetry.worker import Report, SymmetryWorker


class Symmetry(SingleWorker):
    def __init__(self, problem: Problem) -> None:
        proves = bool(problem.run.proof)
        super().__init__(problem, partial(SymmetryWorker, problem.open_formula, proves))
        self.call("break_some", then=self._reported)

    def _reported(self, report: Report) -> None:
        self.add_steps(report.steps)
        self.run.statistics["orbits_ordered"] += report.orbits
        if report.is_refuted:
            self.answer = REFUTED
        elif report.remainder:
            self.worker.close()
            tie = Tie(loses_models=True, proof_names=report.proof_names)
            then = partial(self._solved, report.fixed)
            self.add_child("what symmetry leaves", report.remainder, then, tie)
        else:
            self.call("break_some", then=self._reported)

    def _solved(self, fixed: Sequence[int], answer: Answer) -> None:
        if answer.status is Status.SAT:
            self.conclude([answer.model, fixed])
        else:
            self.answer = answer
