"""Looks for symmetries, and offers to break them."""

from __future__ import annotations

from collections.abc import Iterator

from partition_solve.partition.facts import Facts
from partition_solve.partition.structure import Finding
from partition_solve.solving.planning.offers import (
    LIKELY,
    RACER,
    Offer,
    Request,
    refusal,
)
from partition_solve.solving.technique import Statistics, Technique
from partition_solve.techniques.symmetry.breaking import Symmetries, survey
from partition_solve.wording import counted

# Shares of the formula that symmetries move. Most formulas have a few variables that can be
# swapped, to no effect. Orbits of two save half of the search at best, as a second Kissat does.
FEW_MOVED, MOST_MOVED, LARGE_ORBIT = 0.1, 0.5, 3
TRIAL_SECONDS = 0.1


class Survey(Finding):
    symmetries: Symmetries | None  # None if they were not looked for

    def describe(self) -> str | None:
        moved = self.symmetries and self.symmetries.moved
        return f"symmetries that move {counted(moved, 'variable')}" if moved else None


def detect(facts: Facts) -> Survey:
    return Survey(survey(facts.formula, facts.graph) if facts.may_be_puzzle else None)


def offers(request: Request, looked: Survey) -> Iterator[Offer]:
    found = looked.symmetries
    why = f"symmetries move {found.moved:,} of {found.used:,} variables" if found else "as asked"
    offer = Offer(RACER, why, "strategy.Symmetry", is_parallel=False)
    if request.is_asked:
        yield offer
    elif "symmetry" in request.origins[-1:]:
        yield refusal("its symmetries have been broken")
    elif found is None:
        yield refusal("no symmetry was looked for, in a formula or a circuit of this size")
    elif found.reach < FEW_MOVED:
        why = f"{why}, which is too little of the formula"
        yield refusal(why if found.moved else "no symmetry was found")
    elif found.reach < MOST_MOVED or found.largest_orbit < LARGE_ORBIT:
        yield offer.trying(TRIAL_SECONDS)
    else:
        why += f", in orbits of up to {found.largest_orbit:,} literals"
        yield offer.racing(LIKELY).replace(why=why)


def _statistics(looked: Survey | None) -> Statistics:
    found = looked and looked.symmetries
    return {"symmetries": found and {"moved": found.moved, "largest_orbit": found.largest_orbit}}


def _figure(facts: Statistics) -> tuple[str, str]:
    found = facts["symmetries"]
    return "moved by symmetries", f"{found['moved']:,}" if found else "not sought"


TECHNIQUE = Technique(
    offers, detect, reads=("graph",), resumes=False, statistics=_statistics, figure=_figure
)
