"""Looks for a narrow order of the variables, and offers to eliminate them in it."""

from __future__ import annotations

from collections.abc import Iterator

from partition_solve.formula.formula import Subformula
from partition_solve.partition.facts import Facts
from partition_solve.partition.structure import Finding
from partition_solve.solving.planning.offers import (
    LIKELY,
    POSSIBLE,
    RACER,
    Offer,
    Request,
    refusal,
)
from partition_solve.solving.technique import Statistics, Technique
from partition_solve.techniques.eliminate.schedules import MAX_WIDTH, schedules

# Elimination ends a formula at once or hardly ever, so unless it is asked for it gets few BDD
# nodes. Below POSSIBLE_WIDTH, the narrower a formula is, the longer it may try.
NODES, SECONDS = 1 << 21, 0.3
LIKELY_WIDTH, POSSIBLE_WIDTH = 50, 100


class Width(Finding):
    width: int
    looks_random: bool

    def describe(self) -> str | None:
        return f"elimination width {self.width:,}" if self.width else None


def detect(facts: Facts) -> Width:
    found = schedules(Subformula.of(facts.formula).formula, max_width=MAX_WIDTH)
    return Width(min(schedule.width for schedule in found), facts.looks_random)


def offers(request: Request, found: Width) -> Iterator[Offer]:
    width = found.width or 1
    why = f"the variables can be eliminated in an order of width {width}"
    offer = Offer(RACER, why, "strategy.Eliminate", {"nodes": NODES, "width": MAX_WIDTH})
    if request.is_asked:
        yield offer.replace(arguments={})
    elif found.looks_random:
        yield refusal("it is not tried on clauses that look random")
    elif width > MAX_WIDTH:
        yield refusal(f"the narrowest order found has width {width:,}")
    elif width > POSSIBLE_WIDTH:
        yield offer.trying(SECONDS * POSSIBLE_WIDTH / width)
    else:
        weight = LIKELY if width <= LIKELY_WIDTH else POSSIBLE
        yield offer.racing(weight, SECONDS * (POSSIBLE_WIDTH / width) ** 2)


def _figure(facts: Statistics) -> tuple[str, str]:
    width = facts["elimination_width"]
    return "elimination width", "-" if width is None else f"{width:,}"


TECHNIQUE = Technique(
    offers,
    detect,
    engines="none",
    resumes=False,
    statistics=lambda found: {"elimination_width": found and found.width},
    figure=_figure,
)
