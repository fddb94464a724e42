"""``rebuild``: the rebuilt circuit is a child problem, and its inputs give the formula's model."""

from __future__ import annotations

from functools import partial

from partition_solve.engines.base import Answer, Status
from partition_solve.formula.formula import Subformula
from partition_solve.solving.problem import Problem, Tie
from partition_solve.solving.strategy import Strategy
from partition_solve.techniques.rebuild.detect import Rebuilt


class Rebuild(Strategy):
    def __init__(self, problem: Problem, found: Rebuilt, name: str) -> None:
        super().__init__(problem)
        self._found, self._formulas = found, list(found.formulas)
        self._hand_on(name)

    def _hand_on(self, name: str) -> None:
        nodes, tie = self._formulas.pop(0), Tie(loses_models=self._found.loses_models)
        self.add_child(name, Subformula.whole(nodes.formula), partial(self._solved, nodes), tie)

    def _solved(self, nodes: Subformula, answer: Answer) -> None:
        network = self._found.network
        assert network is not None
        if answer.status is Status.UNSAT:
            self.answer = answer
            return
        model = network.evaluate(nodes.outward(answer.model))
        if self._formulas and self.problem.open_formula.first_falsified(model) is not None:
            self._hand_on("the circuit with all constraints")
        else:
            self.conclude([model])
