"""The tree of a formula's parts, with what the analyses find in each. Nothing is solved here."""

from __future__ import annotations

from collections.abc import Sequence

from partition_solve.formula.formula import Formula, Subformula
from partition_solve.formula.reduction import propagate
from partition_solve.partition.findings import findings
from partition_solve.partition.parts import SIZEABLE_CLAUSES, Part
from partition_solve.solving.planning import policy
from partition_solve.solving.planning.offers import Offer
from partition_solve.solving.result import PartSummary, unsolved_part

# Of each division, only so many of the largest parts are analysed.
MAX_ANALYSED = 8


def analysed_part(
    name: str, formula: Formula, request: policy.Request, offers: list[Offer]
) -> PartSummary:
    best = max(filter(policy.beats_lead, offers), key=policy.rank, default=None)
    found = findings(request.structure)
    return {
        **unsolved_part(name, formula),
        "findings": found,
        "favoured": best.kind if best else None,
    }


def predicted_parts(formula: Formula, request: policy.Request) -> list[PartSummary]:
    """The parts that the offers would make. They get all analyses but the slow clustering."""
    from partition_solve.partition.analyses import analyse_quickly

    divisions = [(offer, _parts_of(offer)) for offer in policy.offers_for(request)]
    if not any(parts for _, parts in divisions):
        return []
    reduction, found = propagate(Subformula.compact(formula).formula), list[PartSummary]()
    assert reduction is not None
    for offer, parts in divisions:
        for place, part in enumerate(sorted(parts, key=lambda part: -len(part.clauses))):
            inner = part.of(reduction.formula).formula
            summary = unsolved_part(part.name, inner)
            if place < MAX_ANALYSED and len(inner) >= SIZEABLE_CLAUSES:
                origins = (*request.origins, offer.origin)
                below = request.replace(structure=analyse_quickly(inner), origins=origins)
                summary = analysed_part(part.name, inner, below, policy.offers_for(below))
                summary["parts"] = predicted_parts(inner, below)
            found.append({**summary, "made_by": str(offer)})
    return found


def _parts_of(offer: Offer) -> Sequence[Part]:
    if tree := offer.arguments.get("tree"):
        return [Part(node.name, node.clauses) for node in tree.nodes]
    return offer.arguments.get("parts", ())
