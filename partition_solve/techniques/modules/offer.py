"""Offers to solve the modules alone, and to look for more as the run goes on."""

from __future__ import annotations

from collections.abc import Iterator

from partition_solve.partition.clustering.modules import MIN_FORMULA, REGION_CLAUSES, Module
from partition_solve.partition.facts import Facts
from partition_solve.partition.parts import Part, as_written
from partition_solve.partition.structure import Finding
from partition_solve.solving.planning.offers import (
    PARTNER,
    POSSIBLE,
    Offer,
    Request,
    division,
    refusal,
)
from partition_solve.solving.technique import Technique
from partition_solve.wording import counted

# About the time of three searches.
SECONDS, SECONDS_PER_CLAUSE = 0.2, 2.5e-6
# A circuit with so few constraints for each gate is mostly one design, so it gets no seconds.
FEW_CONSTRAINTS = 0.005
# A module's analyses share its time with a Kissat.
SHARED = 2


class Modules(Finding):
    modules: list[Module]
    parts: list[Part]
    looks_random: bool

    def describe(self) -> str | None:
        cuts = [module.cut for module in self.modules]
        return (
            f"{counted(len(cuts), 'hard module')} on a cut of {min(cuts)}"
            + " or more" * (len(set(cuts)) > 1)
            if cuts
            else None
        )


def offers(request: Request, found: Modules) -> Iterator[Offer]:
    structure = request.structure
    if not request.may_divide or structure.clauses < MIN_FORMULA:
        yield refusal("the formula is too small to hide a module")
        return
    if "modules" in request.origins:
        yield refusal("it is a module, and the search in the whole formula goes on")
        return
    if not (structure.is_final or request.is_asked):  # the clusters may make it needless
        return
    parts = found.parts
    why = "a hard part shares few variables with the rest, and may have structure of its own"
    offer = division(why, "strategy.Modules", parts)
    arguments = {"found": found.modules, "parts": parts, "is_alone": request.is_asked}
    offer = offer.replace(
        arguments=arguments,
        seconds=SHARED * offer.seconds
        + SECONDS
        + SECONDS_PER_CLAUSE * (REGION_CLAUSES if structure.is_large else structure.clauses),
    )
    if parts or request.is_asked:
        yield offer
    elif request.origins or found.looks_random:
        yield refusal("no hard module was found")
    else:
        offer = offer.replace(why="the lead's lemmas may show a hard module", is_parallel=False)
        # On a large formula, a mere trial would never get a core.
        circuit = structure.circuit
        if circuit and circuit.constraints < FEW_CONSTRAINTS * circuit.gates:
            yield offer.trying(0, PARTNER)
        elif structure.is_large:
            yield offer.racing(POSSIBLE, offer.seconds)
        else:
            yield offer.trying(offer.seconds, PARTNER)


def detect(facts: Facts) -> Modules:
    parts = [
        as_written(f"module {n}", module.clauses, facts.whole, facts.reduction)
        for n, module in enumerate(facts.modules, 1)
    ]
    return Modules(facts.modules, parts, facts.looks_random)


TECHNIQUE = Technique(offers, detect, reads=("parities",), is_about_clusters=True)
