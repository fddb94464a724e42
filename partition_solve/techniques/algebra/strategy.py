"""``algebra``: one worker proves pairs of signals equal, and the rest is a child problem."""

from __future__ import annotations

from functools import partial

from partition_solve.engines.base import REFUTED, Answer, Details, Status
from partition_solve.formula.formula import Subformula
from partition_solve.partition.circuit.circuit import Circuit
from partition_solve.partition.circuit.cones import outputs
from partition_solve.partition.circuit.lowering import lower
from partition_solve.solving.problem import Problem, Tie
from partition_solve.solving.strategy import Strategy
from partition_solve.techniques.algebra.prover import Prover, Report
from partition_solve.wording import counted

# A remainder is handed on only if it has at most this share of the gates.
WORTH_A_RESTART = 0.9
# Each adder that a proof has used earns it more time.
SECONDS_PER_ADDER = 3e-4


class Algebra(Strategy):
    def __init__(self, problem: Problem, circuit: Circuit) -> None:
        super().__init__(problem)
        self._circuit, self._report = circuit, Report()
        self._worker = self.group.add_worker(partial(Prover, circuit, self.run.options.seed))
        self._worker.call("advance", then=self._reported)

    def note(self) -> str:
        return f"{counted(self._report.proved, 'pair')} of signals proved equal"

    def _reported(self, report: Report) -> None:
        self._report = report
        self.progress = report.proved / max(report.proved + report.left, 1)
        self.extra_seconds = SECONDS_PER_ADDER * report.adders
        if report.model is not None:
            self.conclude([self._circuit.numbering.outward(report.model)])
        elif report.left:
            self._worker.call("advance", then=self._reported)
        else:
            self._worker.call("remainder", then=self._hand_on)

    def _hand_on(self, reply: tuple[Subformula, float]) -> None:
        self._worker.close()
        nodes, share = reply
        if [] in nodes.formula:
            self.answer = REFUTED.replace(details=self._findings())
            self.details = self.answer.details
        elif share <= WORTH_A_RESTART or self.run.options.named:
            part, then = Subformula.whole(nodes.formula), partial(self._solved, nodes)
            self.add_child("the merged circuit", part, then, Tie(loses_models=True))
        else:
            self.given_up = "the adders' equations prove too few signals equal"

    def _findings(self) -> Details | None:
        """Only a lone constraint that is an OR of comparisons tells the width of the words."""
        circuit, adders = self._circuit, self._report.adders
        bits = len(outputs(circuit)) if len(circuit.constraints) == 1 else None
        words = f"two {bits}-bit words are equal"
        if bits in (None, 1):
            words = f"{counted(self._report.proved, 'pair')} of signals proved equal"
        rows = [("equal", f"{words}, by {counted(adders, 'adder')}")]
        return Details("equal_words", {"bits": bits, "adders": adders}, rows) if adders else None

    def _solved(self, nodes: Subformula, answer: Answer) -> None:
        if answer.status is Status.UNSAT:
            self.answer = answer
            return
        circuit = self._circuit
        inputs = (x for x in nodes.outward(answer.model) if abs(x) <= circuit.inputs)
        self.conclude([circuit.numbering.outward(lower(circuit).evaluate(inputs))])
