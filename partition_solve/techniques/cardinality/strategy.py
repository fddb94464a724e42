"""``cardinality``: refutes a formula by a weighted sum of its cardinality constraints."""

from __future__ import annotations

import os
from collections.abc import Sequence
from functools import cached_property, partial

from partition_solve.engines.base import Answer, Details, Status
from partition_solve.formula.formula import Formula, Subformula
from partition_solve.formula.reduction import Reduction
from partition_solve.partition.linear import Constraints
from partition_solve.solving.diagrams.adding import Adder, Adding
from partition_solve.solving.diagrams.lemmas import Pieces
from partition_solve.solving.problem import Problem
from partition_solve.techniques import UNDIVIDED
from partition_solve.techniques.cardinality.bottleneck import bottleneck
from partition_solve.techniques.cardinality.certificate import Certificate, refutes
from partition_solve.techniques.cardinality.detect import Shortage
from partition_solve.techniques.cardinality.hall import HallViolator
from partition_solve.techniques.cardinality.relaxation import Relaxation, row_at
from partition_solve.techniques.cardinality.words import bottleneck_rows


class CardinalityAdder(Adder):
    """Without `rows`, the linear program has them all. A `violator` takes its place."""

    def __init__(
        self,
        whole: Formula,
        reduction: Reduction,
        violator: HallViolator | None,
        constraints: Constraints | None,
        rows: Sequence[int],
    ) -> None:
        self._whole, self._reduction, self._formula = whole, reduction, reduction.formula
        self._violator, self._constraints, self._rows = violator, constraints, rows

    @cached_property
    def _certificate(self) -> Certificate | None:
        if self._violator:
            return self._violator.certificate(self._formula)
        if not self._constraints:
            return None
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")  # or NumPy starts a thread for each core
        from partition_solve.techniques.cardinality.program import find_certificate

        rows = self._rows or Relaxation(self._formula, self._constraints).rows()
        return find_certificate([row_at(self._formula, self._constraints, row) for row in rows])

    def certificate(self) -> Certificate | None:
        return self._certificate if self._certificate and refutes(self._certificate) else None

    def proof(self) -> Pieces:
        from partition_solve.techniques.cardinality.proof import prove_sum

        assert self._certificate is not None
        clauses = map(self._whole.__getitem__, self._reduction.clauses)
        # The proof has already replaced a clause that repeats a literal.
        spent = (clause for clause in clauses if len(set(clause)) == len(clause))
        return prove_sum(self._formula, self._certificate, spent)


class Cardinality(Adding):
    """If it `is_alone` and finds no sum, it leaves the formula to the engines."""

    def __init__(self, problem: Problem, found: Shortage, is_alone: bool) -> None:
        assert problem.reduction is not None
        details = found.violator, found.constraints, () if is_alone else found.contested
        super().__init__(
            problem, partial(CardinalityAdder, problem.formula, problem.reduction, *details)
        )
        self._is_alone = is_alone
        self.call("certificate", then=self._replied)

    def _replied(self, certificate: Certificate | None) -> None:
        if certificate:
            if found := bottleneck(self.problem, certificate):
                self.details = Details("bottleneck", found, bottleneck_rows(found))
            self.refuted()
        else:
            self.give_up("no sum of the constraints refutes them")

    def give_up(self, why: str) -> None:
        if self._is_alone:
            self.worker.close()
            self.seconds_left = None
            if self.proof:
                self.proof.clear()
            rest = Subformula.whole(self.problem.open_formula)
            self.add_child("what counting leaves", rest, self._solved)
        else:
            super().give_up(why)

    def _solved(self, answer: Answer) -> None:
        self.name = UNDIVIDED
        if answer.status is Status.SAT:
            self.conclude([answer.model])
        else:
            self.answer = answer
