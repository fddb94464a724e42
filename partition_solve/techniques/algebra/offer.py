"""Looks for a circuit of adders with signals that seem equal, and offers to prove them so."""

from __future__ import annotations

from collections.abc import Iterator

from partition_solve.partition.circuit.circuit import Circuit
from partition_solve.partition.circuit.lowering import lower
from partition_solve.partition.facts import Facts
from partition_solve.partition.structure import Finding
from partition_solve.solving.planning.offers import PROMPT, RACER, URGENT, Offer, Request, refusal
from partition_solve.solving.technique import Technique
from partition_solve.techniques.algebra.cuts import find_adders
from partition_solve.wording import counted

# Shares of the gates: those that are an adder's total, and those that look equal to another. With
# more of the latter, the two circuits are alike, and sweeping is quicker.
MIN_ADDERS, MANY_TWINS = 0.05, 0.25
# With this share of adders it is taken for a miter, even if no output seems to compare two signals.
MOSTLY = 0.25
FEW_ADDERS, FEW_INPUTS, GATES_PER_INPUT, MAX_CONSTRAINTS = 30, 26, 8, 32
# A circuit that is no miter gets about the time that the prover takes to start.
TRIAL_SECONDS, SECONDS_PER_GATE = 0.05, 5e-6


class Arithmetic(Finding):
    """It has the circuit only if that may be of use. `why` gives the reason either way."""

    circuit: Circuit | None
    why: str
    adders: int = 0
    twins: int = 0
    is_miter: bool = False

    def describe(self) -> str | None:
        return counted(self.adders, "adder") if self.circuit and self.adders else None


def detect(facts: Facts) -> Arithmetic:
    gates = facts.gates
    is_deep = gates.gates >= GATES_PER_INPUT * gates.inputs
    if not (facts.is_asked or (is_deep and gates.constraints <= MAX_CONSTRAINTS)):
        return Arithmetic(None, "the formula is no deep circuit with few constraints")
    circuit, (twins, comparing) = facts.circuit, facts.twins
    found, _ = find_adders(lower(circuit))
    adders = sum(map(bool, found[1::5]))
    if adders < max(FEW_ADDERS, MIN_ADDERS * circuit.gates) and not facts.is_asked:
        return Arithmetic(None, "the circuit has few adders")
    if not (twins or comparing or facts.is_asked):
        return Arithmetic(None, "no gate looks equal to another")
    why = f"the circuit has {counted(adders, 'adder')}, and some signals look equal"
    return Arithmetic(circuit, why, adders, twins, comparing > 0 or adders > MOSTLY * circuit.gates)


def offers(request: Request, found: Arithmetic) -> Iterator[Offer]:
    circuit = found.circuit
    offer = Offer(RACER, found.why, "strategy.Algebra", {"circuit": circuit}, is_parallel=False)
    if not circuit:
        yield refusal(found.why)
    elif request.is_asked:
        yield offer
    elif circuit.inputs <= FEW_INPUTS:
        yield refusal("its few inputs are sooner enumerated")
    elif "algebra" in request.origins[-1:]:
        yield refusal("its equal words have been merged")
    elif found.twins > MANY_TWINS * circuit.gates and "sweep" not in request.origins:
        yield refusal("so many gates look equal that sweep comes first")
    elif found.is_miter:
        yield offer.racing(URGENT)
    else:
        yield offer.trying(TRIAL_SECONDS + SECONDS_PER_GATE * circuit.gates, PROMPT)


TECHNIQUE = Technique(offers, detect, reads=("circuit",), proofs=False, resumes=False)
