"""Offers to solve the rebuilt circuit in place of the clauses."""

from __future__ import annotations

from array import array
from collections.abc import Iterator

from partition_solve.partition.parts import Part
from partition_solve.solving.planning.offers import Offer, Request, division, refusal
from partition_solve.solving.technique import Statistics, Technique
from partition_solve.techniques.rebuild.detect import Rebuilt, detect


def offers(request: Request, found: Rebuilt) -> Iterator[Offer]:
    if not (found.formulas and request.may_divide) or "rebuild" in request.origins[-1:]:
        why = "no circuit was found beyond what the clauses show"
        yield refusal("the formula is too large for it" if request.structure.is_large else why)
        return
    name, rivals = "the rebuilt circuit", ["enumerate (some inputs)", "algebra", "sweep"]
    rivals += ["cases"] * found.has_fewer_inputs
    why = f"by their meaning, the clauses are {found.gates.describe() or 'no gates'}"
    if found.groups:
        name, rivals = "the rebuilt formula", ["symmetry"]
        why = f"it can bring back {found.describe()}"
    part = Part(name, array("i"), rewritten=found.formulas[0].formula)
    offer = division(why, "strategy.Rebuild", [part], supersedes=tuple(rivals))
    offer = offer.replace(arguments={"found": found, "name": name})
    yield offer.favoured() if request.is_asked else offer


def _statistics(found: Rebuilt | None) -> Statistics:
    return (
        {"gates": found.gates.gates, "inputs": found.gates.inputs}
        if found and found.gates.gates
        else {}
    )


TECHNIQUE = Technique(offers, detect, reads=("circuit",), resumes=False, statistics=_statistics)
