"""Gaussian elimination, for formulas that consist mostly of parity constraints."""

from __future__ import annotations

from functools import partial

from partition_solve.formula.formula import Formula
from partition_solve.solving.diagrams.adding import Adder, Adding
from partition_solve.solving.diagrams.lemmas import Pieces
from partition_solve.solving.problem import Problem
from partition_solve.techniques.gauss.elimination import solve_parities


class ParityAdder(Adder):
    def __init__(self, formula: Formula, parities: Formula, proves: bool) -> None:
        self._formula, self._parities = formula, parities
        self._history: list[tuple[int, int]] | None = [] if proves else None

    def solve(self) -> list[int] | None:
        return solve_parities(self._parities, self._history)

    def proof(self) -> Pieces:
        from partition_solve.techniques.gauss.proof import prove_parities

        assert self._history is not None
        if not self._history:
            self.solve()
        return prove_parities(self._formula, self._parities, self._history)


class Gauss(Adding):
    def __init__(self, problem: Problem, rows: Formula) -> None:
        details = problem.open_formula, rows, bool(problem.run.proof)
        super().__init__(problem, partial(ParityAdder, *details))
        self.call("solve", then=self._replied)

    def _replied(self, model: list[int] | None) -> None:
        if model is None:
            self.refuted()
        elif self.problem.open_formula.first_falsified(model) is None:
            self.conclude([model])
        else:
            self.given_up = "the solution of the parities falsifies a clause outside them"
