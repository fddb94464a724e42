"""Looks for an OR of cases, or for a few variables whose values make cases."""

from __future__ import annotations

import heapq
from collections.abc import Iterator, Sequence
from itertools import product

from partition_solve.formula.clauses import occurrence_counts
from partition_solve.formula.formula import Formula
from partition_solve.formula.labels import identity
from partition_solve.partition.clustering.cost import GOOD
from partition_solve.partition.facts import Facts
from partition_solve.partition.parts import Part
from partition_solve.partition.structure import Finding
from partition_solve.solving.planning.offers import (
    Offer,
    Request,
    division,
    refusal,
)
from partition_solve.solving.technique import Technique
from partition_solve.techniques.cases.disjunction import Disjunction, find_disjunction
from partition_solve.wording import counted

# Each assignment of so many variables is a copy of the formula.
MAX_VARIABLES = 3
# A hub is in this share of the clauses, and in so many times as many as the average variable.
HUB_SHARE, HUB_FACTOR = 0.2, 8
# Cases are clearly good if together they are at most so many times the formula.
GOOD_REPETITION = 1.3
FEW_OUTPUTS = 200


class Cases(Finding):
    disjunction: Disjunction | None
    hubs: Sequence[int] = ()

    def describe(self) -> str | None:
        if self.disjunction:
            return f"an OR that splits into {len(self.disjunction.cases)} parts"
        return f"{counted(len(self.hubs), 'variable')} in many clauses" if self.hubs else None


def detect(facts: Facts) -> Cases:
    disjunction = find_disjunction(facts.formula)
    return Cases(disjunction, () if disjunction or facts.is_large else hubs(facts.formula))


def hubs(formula: Formula) -> list[int]:
    """The few variables that are in a large part of the clauses, as one that selects a mode is."""
    counts = occurrence_counts(formula.literals, formula.variables)
    average = len(formula.literals) / (len(counts) - counts.count(0))
    if max(counts) < (least := max(HUB_SHARE * len(formula), HUB_FACTOR * average)):
        return []
    frequent = (variable for variable, count in enumerate(counts) if count >= least)
    return heapq.nlargest(MAX_VARIABLES, frequent, key=counts.__getitem__)


def assignments(clauses: int, variables: Sequence[int]) -> list[Part]:
    every, cubes = identity(clauses), product(*((v, -v) for v in variables))
    return [Part(f"assignment {n}", every, assume=cube) for n, cube in enumerate(cubes, 1)]


def offers(request: Request, found: Cases) -> Iterator[Offer]:
    structure, maker = request.structure, "strategy.Cases"
    cut = structure.clusters.cut if structure.clusters and not structure.is_large else ()
    has_narrow_cut = 0 < len(cut) <= MAX_VARIABLES
    if not (request.may_divide and (found.disjunction or found.hubs or has_narrow_cut)):
        yield refusal("no OR of cases was found")
        return
    if found.disjunction:
        yield _one_of(found.disjunction, structure.clauses)
    elif found.hubs:
        why = "a few variables are in many clauses, and their values may uncover structure"
        yield division(why, maker, assignments(structure.clauses, found.hubs), variant="hubs")
    if has_narrow_cut:
        why = "the cut has few variables, and their values may uncover structure"
        yield division(why, maker, assignments(structure.clauses, cut), variant="narrow cut")


def _one_of(found: Disjunction, clauses: int) -> Offer:
    offer = division(
        "one of several cases must hold, and each needs only some of the clauses",
        "strategy.Cases",
        found.cases,
        variant="many outputs" * (len(found.above) > FEW_OUTPUTS),
    ).replace(arguments={"parts": found.cases, "disjunction": found})
    shares = [len(case.clauses) / clauses for case in found.cases]
    is_good = sum(shares) <= GOOD_REPETITION and sum(share * share for share in shares) < GOOD
    return (
        offer.favoured().replace(supersedes=("blocking", "cases (narrow cut)"))
        if is_good
        else offer
    )


TECHNIQUE = Technique(offers, detect)
