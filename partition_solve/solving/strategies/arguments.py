"""What needs no BDDs: Gaussian elimination, and the pigeonhole argument."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from partition_solve.engines.base import REFUTED, UNKNOWN, Answer, Status
from partition_solve.formula.formula import Formula
from partition_solve.partition.constraints.hall import HallViolator
from partition_solve.solving.run import Run
from partition_solve.solving.strategies.base import Offer, Request, Strategy
from partition_solve.workers.pool import SolverError

# It soon ends by itself unless the rows fill in, and then search is hopeless too.
GAUSS_SECONDS = 0.5
GAUSS_SECONDS_PER_ROW = 3e-5
PURE_WEIGHT = 8
CHECK_SECONDS_PER_CLAUSE = 1e-6


def offers(request: Request) -> Iterator[Offer]:
    structure = request.structure
    if request.options.proof:
        if structure.hall_violator or structure.parities:
            variant = "by matching" if structure.hall_violator else "Gaussian"
            yield Offer("it cannot write a proof", variant=variant)
        return
    if pigeonhole := structure.hall_violator:
        clauses, groups = len(pigeonhole.clauses), len(pigeonhole.groups)
        yield Offer(
            f"{clauses:,} clauses share only {groups:,} at-most-one groups",
            partial(Argument, method="check_violator", finding=pigeonhole),
            "by matching",
            seconds=CHECK_SECONDS_PER_CLAUSE * structure.clauses,
            parallel=False,
        )
    if parities := structure.parities:
        is_pure = structure.parity_clauses >= structure.clauses  # then it cannot fail
        yield Offer(
            f"{'the' if is_pure else 'most'} clauses encode {len(parities):,} parity constraints",
            partial(Argument, method="solve_parities", finding=parities),
            "Gaussian",
            patience=GAUSS_SECONDS + GAUSS_SECONDS_PER_ROW * len(parities),
            parallel=False,
            weight=PURE_WEIGHT if is_pure else 1,
            promising=is_pure,
        )


class Arguer:
    def __init__(self, formula: Formula) -> None:
        self._formula = formula

    def check_violator(self, pigeonhole: HallViolator) -> Answer:
        if not pigeonhole.refutes(self._formula):
            raise SolverError("a pigeonhole argument failed its check")
        return REFUTED

    def solve_parities(self, parities: Formula) -> Answer:
        from partition_solve.partition.constraints.gauss import solve_parities

        if (model := solve_parities(parities)) is None:
            return REFUTED
        is_model = self._formula.first_falsified(model) is None
        return Answer(Status.SAT, model) if is_model else UNKNOWN


class Argument(Strategy):
    name = "eliminate"

    def __init__(self, run: Run, method: str, finding: HallViolator | Formula) -> None:
        super().__init__(run)
        self.group.add_worker(partial(Arguer, run.open_formula)).call(
            method, finding, then=self._replied
        )

    def dispatch(self) -> None:
        """Its one call is under way."""

    def _replied(self, answer: Answer) -> None:
        if answer.status is Status.SAT:
            self.conclude([answer.model])
        elif answer.status is Status.UNSAT:
            self.answer = answer
        else:
            self.given_up = "the solution of the parities falsifies a clause outside them"
