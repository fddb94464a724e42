"""Offers cube and conquer, for the workers that the Kissats cannot use."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from partition_solve.engines import portfolio
from partition_solve.partition.structure import Finding
from partition_solve.solving.planning.offers import (
    RACER,
    Offer,
    Request,
    refusal,
)
from partition_solve.solving.technique import Technique


class Cut(Finding):
    variables: Sequence[int]


def offers(request: Request, cut: Cut) -> Iterator[Offer]:
    if request.is_asked or request.cores > portfolio.size(request.cores):
        yield Offer(
            RACER, "there are workers left for it", "strategy.Cubes", {"cut": cut.variables}
        )
    else:
        yield refusal("the engines on the whole formula make better use of the workers")


TECHNIQUE = Technique(
    offers, lambda facts: Cut(facts.tree.cut), reads=("tree",), is_about_clusters=True
)
