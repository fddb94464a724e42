"""Offers Gaussian elimination, if most clauses encode parities."""

from __future__ import annotations

from collections.abc import Iterator

from partition_solve.formula.formula import Formula
from partition_solve.partition.facts import Facts
from partition_solve.partition.structure import Finding
from partition_solve.solving.planning.offers import (
    CERTAIN,
    RACER,
    Offer,
    Request,
    refusal,
)
from partition_solve.solving.technique import Technique
from partition_solve.wording import counted

# It soon ends by itself, unless its rows fill in.
SECONDS, SECONDS_PER_ROW = 0.5, 3e-5


class Rows(Finding):
    """The parities that the formula has, and the `share` of its clauses that encode them."""

    rows: Formula
    share: float

    def describe(self) -> str | None:
        return counted(len(self.rows), "parity constraint") if self.share > 0.5 else None


def detect(facts: Facts) -> Rows:
    return Rows(facts.parities.rows, len(facts.parities.clauses) / len(facts.formula))


def offers(request: Request, found: Rows) -> Iterator[Offer]:
    is_pure = found.share >= 1  # then it cannot fail
    why = f"{'the' if is_pure else 'most'} clauses encode {len(found.rows):,} parity constraints"
    offer = Offer(RACER, why, "strategy.Gauss", {"rows": found.rows}, is_parallel=False)
    seconds = SECONDS + SECONDS_PER_ROW * len(found.rows)
    if is_pure:
        yield offer.racing(CERTAIN, seconds).replace(is_indivisible=True)
    elif found.share > 0.5 and not request.structure.is_large:
        yield offer.trying(seconds)
    else:
        yield refusal("too few of the clauses encode parity constraints")


TECHNIQUE = Technique(
    offers, detect, reads=("parities",), assists=("eliminate",), engines="none", resumes=False
)
