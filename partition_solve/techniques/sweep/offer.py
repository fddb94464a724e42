"""Looks for gates that seem equal, and offers to prove and merge them."""

from __future__ import annotations

from collections.abc import Iterator

from partition_solve.partition.circuit.circuit import Circuit
from partition_solve.partition.facts import Facts
from partition_solve.partition.structure import Finding
from partition_solve.solving.planning.offers import (
    LIKELY,
    RACER,
    Offer,
    Request,
    refusal,
)
from partition_solve.solving.technique import Technique

# Shares of the gates. In a miter up to half look equal to another, and hardly any is constrained.
MIN_TWINS, MITER_CONSTRAINTS = 0.04, 0.005
# A miter has at least this share of outputs that compare two such gates.
MITER_OUTPUTS = 0.25
TRIAL_SECONDS = 0.05


class Twins(Finding):
    """It has the circuit only if that may be of use. `why` gives the reason either way."""

    circuit: Circuit | None
    why: str
    is_miter: bool = False


def detect(facts: Facts) -> Twins:
    if not facts.is_circuit:
        return Twins(None, "the formula is no circuit")
    circuit = facts.circuit
    twins, comparing = facts.twins
    is_free = len(circuit.constraints) <= 1 + MITER_CONSTRAINTS * circuit.gates
    is_miter = is_free and comparing >= MITER_OUTPUTS
    why = f"{twins:,} of {circuit.gates:,} gates look equal to another"
    if twins <= MIN_TWINS * circuit.gates and not facts.is_asked:
        return Twins(None, f"only {why}" if twins else "no gate looks equal to another")
    if facts.is_large and not (is_miter or facts.is_asked):
        return Twins(None, f"{why}, but the formula is no miter, and too large for a brief try")
    return Twins(circuit, why + ", as in a miter" * is_miter, is_miter)


def offers(request: Request, found: Twins) -> Iterator[Offer]:
    arguments = {"circuit": found.circuit, "is_alone": request.is_asked, "is_miter": found.is_miter}
    offer = Offer(RACER, found.why, "strategy.Sweep", arguments)
    if not found.circuit:
        yield refusal(found.why)
    elif request.is_asked:
        yield offer
    elif "sweep" in request.origins[-1:]:
        yield refusal("it has been swept")
    elif not found.is_miter:
        yield offer.trying(TRIAL_SECONDS)
    elif request.structure.is_final or not request.structure.is_large:  # for the sake of memory
        # Sweeping a large miter whole is faster than sweeping its cases one by one.
        yield offer.racing(LIKELY).replace(supersedes=("cases (many outputs)",))


TECHNIQUE = Technique(offers, detect, reads=("circuit",), resumes=False)
