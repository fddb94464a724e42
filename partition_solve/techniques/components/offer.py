"""Looks for components, and offers to solve them apart."""

from __future__ import annotations

from array import array
from collections import Counter
from collections.abc import Iterator

from partition_solve.formula.labels import lookup, members
from partition_solve.partition.clustering.cost import GOOD, WORTHWHILE, predicted_cost
from partition_solve.partition.facts import Facts
from partition_solve.partition.parts import SIZEABLE_CLAUSES, Part
from partition_solve.partition.structure import Finding
from partition_solve.solving.planning.offers import (
    DOUBTFUL,
    Offer,
    Request,
    division,
    refusal,
)
from partition_solve.solving.technique import Technique

MAX_PARTS = 32
# It gains nothing to take only small components off one with this share of the clauses.
NEARLY_ALL = 0.9


class Components(Finding):
    count: int
    parts: list[Part]

    def describe(self) -> str | None:
        return f"{self.count:,} independent components" if self.count > 1 else None


def detect(facts: Facts) -> Components:
    """The parts are the sizeable components and one batch of the others, the smallest first."""
    labels, count = facts.components
    if count == 1:
        return Components(1, [])
    sizes = Counter(labels)
    chosen = [label for label, size in sizes.items() if size >= SIZEABLE_CLAUSES]
    if len(chosen) > MAX_PARTS:
        chosen = [label for label in chosen if sizes[label] >= len(labels) / MAX_PARTS]
    if len(chosen) == 1 and sizes[chosen[0]] > NEARLY_ALL * len(labels) and not facts.is_asked:
        return Components(count, [])
    place = array("i", [len(chosen)]) * count
    for index, label in enumerate(chosen):
        place[label] = index
    names = [*(f"component {n + 1}" for n in range(len(chosen))), "the small components"]
    parts = map(Part, names, members(lookup(place, labels), len(names)))
    return Components(count, sorted((p for p in parts if p.clauses), key=lambda p: len(p.clauses)))


def offers(request: Request, found: Components) -> Iterator[Offer]:
    if len(found.parts) < 2 or not request.may_divide:
        yield refusal("the formula does not fall into sizeable parts")
        return
    why = "the formula falls into parts that share no variable"
    rivals = ("cases", "blocking", "modules", *filter(None, [request.options.named]))
    offer = division(why, "strategy.Components", found.parts)
    cost = predicted_cost([len(part.clauses) for part in found.parts], [0] * len(found.parts))
    if request.options.named == "components":
        yield offer.favoured()
    elif cost < GOOD or request.is_asked:
        yield offer.favoured().replace(supersedes=rivals)
    else:
        yield offer.racing(DOUBTFUL).replace(supersedes=rivals) if cost < WORTHWHILE else offer


TECHNIQUE = Technique(offers, detect, assists=("cubes", "eliminate"))
