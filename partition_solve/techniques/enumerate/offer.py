"""Offers to try all values of a circuit's inputs, or of some of them."""

from __future__ import annotations

from collections.abc import Iterator

from partition_solve.partition.circuit.circuit import Circuit
from partition_solve.partition.facts import Facts
from partition_solve.partition.structure import Finding
from partition_solve.solving.planning.offers import (
    ESTIMATE,
    RACER,
    Offer,
    Request,
    refusal,
)
from partition_solve.solving.technique import Technique
from partition_solve.techniques.enumerate.ranges import MAX_INPUTS, expected_seconds

# Enumerating only some inputs is worth a try between these numbers of inputs, in a deep circuit.
FEW_INPUTS, MANY_INPUTS, MIN_GATES_PER_INPUT = 32, 256, 8
SOME_INPUTS_SECONDS = 0.3


class Inputs(Finding):
    """It has the circuit only if that may be of use. Otherwise it says `why` not."""

    circuit: Circuit | None
    why: str = ""


def detect(facts: Facts) -> Inputs:
    if not facts.is_circuit:
        return Inputs(None, "the formula is no circuit")
    circuit = facts.circuit
    is_deep = (
        circuit.inputs <= MANY_INPUTS and circuit.gates >= MIN_GATES_PER_INPUT * circuit.inputs
    )
    why = f"{circuit.inputs:,} {'inputs' if circuit.gates else 'variables'} are too many"
    return Inputs(
        circuit if circuit.inputs <= MAX_INPUTS or is_deep or facts.is_asked else None, why
    )


def offers(request: Request, found: Inputs) -> Iterator[Offer]:
    circuit, maker = found.circuit, "strategy.Enumerate"
    if not circuit or circuit.inputs > MAX_INPUTS:
        yield refusal(found.why)
    else:
        rest = "inputs define all other variables" if circuit.gates else "variables are few enough"
        arguments = {"circuit": circuit, "method": "all_inputs"}
        yield Offer(
            ESTIMATE,
            f"{circuit.inputs} {rest}",
            maker,
            arguments,
            seconds=expected_seconds(circuit),
        )
    if not circuit or circuit.inputs <= FEW_INPUTS:
        return
    if circuit.gates >= MIN_GATES_PER_INPUT * circuit.inputs or request.is_asked:
        why = "a part of the inputs may leave little for CDCL"
        arguments = {"circuit": circuit, "method": "some_inputs"}
        yield Offer(RACER, why, maker, arguments, variant="some inputs").trying(SOME_INPUTS_SECONDS)


TECHNIQUE = Technique(offers, detect, reads=("circuit",), proofs=False, engines="none")
