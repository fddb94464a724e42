"""Looks for a circuit with fewer inputs, or a plainer output, than the clauses show at first."""

from __future__ import annotations

import math
from array import array
from collections.abc import Iterator, Sequence
from functools import reduce

from partition_solve.formula.clauses import occurrence_counts
from partition_solve.formula.formula import Formula, Subformula
from partition_solve.formula.labels import identity, lookup
from partition_solve.formula.reduction import Reduction, propagate
from partition_solve.partition.circuit.circuit import Circuit, recover
from partition_solve.partition.circuit.cones import inputs_read
from partition_solve.partition.circuit.encoding import encode
from partition_solve.partition.circuit.network import Network
from partition_solve.partition.facts import Facts
from partition_solve.partition.structure import Finding, Gates
from partition_solve.records import Record
from partition_solve.techniques.rebuild.assembly import assemble
from partition_solve.techniques.rebuild.definer import Definer
from partition_solve.techniques.rebuild.groups import with_groups_named
from partition_solve.techniques.rebuild.products import MAX_CLAUSES, factors, families
from partition_solve.techniques.rebuild.wires import representatives
from partition_solve.wording import counted

# It is worth a new start if at most this share of the inputs is left.
FEWER_INPUTS = 0.85
# Few inputs can be enumerated, and the fewest in a moment.
FEW_INPUTS, FEWEST_INPUTS = 40, 26
# A circuit with few constraints hides no gates, and one with many is no miter.
FEW_CONSTRAINTS, MANY_CONSTRAINTS = 3, 32
# Lemmas take long to find, so they are only for what already looks like a circuit with few inputs.
GATES_PER_INPUT, LEMMA_INPUTS = 2, 1000
# If random patterns falsify more constraints, it is no miter or the like.
MAX_FAILING = 64
# A preprocessor leaves at least so many that fail for each variable.
PREPROCESSED = 0.02
# If they falsify no more than these, no gate is missing.
FEW_FAILING = 8
# Another order is tried while each leaves at most this share of the failing constraints.
PROGRESS, MAX_ORDERS = 0.25, 4
PUZZLE_CLAUSES = 100_000
# Fewer wires than this share of the variables hide no gates.
FEW_WIRES = 0.1


class Rebuilt(Finding):
    """The variables of the `formulas` stand for nodes of the `network`. The last has all its
    constraints, and an earlier one lacks those that seem redundant.
    """

    network: Network | None = None
    formulas: Sequence[Subformula] = ()
    gates: Gates = Gates(0, 0)
    loses_models: bool = False
    constraints: int = 0  # of the first formula
    has_fewer_inputs: bool = False
    groups: int = 0  # if it is no circuit: how many variables have been brought back

    def describe(self) -> str | None:
        if self.groups:
            return f"{counted(self.groups, 'variable')} that a preprocessor seems to have removed"
        return (
            f"{self.gates.describe() or 'no gates'} once it is rebuilt" if self.formulas else None
        )


class _Pass(Record):
    inputs: int
    gates: tuple[array[int], array[int], array[int]]
    constraints: array[int]
    failing: array[int]


def detect(facts: Facts) -> Rebuilt:
    formula = facts.formula
    if facts.is_large or formula.given.inputs:  # the latter has been written from its gates
        return Rebuilt()
    circuit = facts.circuit
    is_easy = circuit.inputs <= FEWEST_INPUTS and circuit.gates and not facts.proves
    if (is_easy or _is_plain(circuit)) and not facts.is_asked:
        return Rebuilt()
    found = _as_circuit(facts)
    if found.gates.is_mostly_gates and _is_better(found, circuit):
        return found.replace(has_fewer_inputs=found.gates.inputs < FEWER_INPUTS * circuit.inputs)
    is_puzzle = len(formula) <= PUZZLE_CLAUSES and not facts.gates.is_mostly_gates
    if is_puzzle and not facts.proves and (named := with_groups_named(formula)):
        found = _rewritten(identity(formula.variables + 1), named)
        return found.replace(loses_models=True, groups=named.variables - formula.variables)
    return found if facts.is_asked else Rebuilt()


def _is_plain(circuit: Circuit) -> bool:
    is_closed = len(circuit.constraints) <= FEW_CONSTRAINTS
    return is_closed and inputs_read(circuit) >= FEWER_INPUTS * circuit.inputs


def _is_better(found: Rebuilt, circuit: Circuit) -> bool:
    """With many constraints left, only enumeration gains."""
    inputs = found.gates.inputs
    if found.constraints > MANY_CONSTRAINTS:
        return inputs < min(FEWER_INPUTS * circuit.inputs, FEW_INPUTS)
    is_plainer = found.constraints + FEW_CONSTRAINTS < len(circuit.constraints)
    return inputs < FEWER_INPUTS * circuit.inputs or (is_plainer and inputs <= circuit.inputs)


def _rewritten(equal: array[int], formula: Formula) -> Rebuilt:
    """With no gates: each old variable has the value of its `equal` in the new formula."""
    network = Network(formula.variables)
    network.set_signals(array("i", (2 * abs(x) + (x < 0) for x in equal)))
    return Rebuilt(network, [Subformula.whole(formula)])


def _as_circuit(facts: Facts) -> Rebuilt:
    """With a proof only the wires go, since the clauses that they leave follow by propagation."""
    formula, equal = facts.formula, representatives(facts.formula)
    merged = formula.replace(literals=lookup(equal, formula.literals))
    if not (reduction := propagate(merged)):
        return _rewritten(equal, merged)
    wires = len(equal) - len(set(map(abs, equal)))
    plain = recover(reduction.formula) if wires > FEW_WIRES * facts.circuit.nodes else facts.circuit
    if facts.proves:
        gates = Gates(plain.gates, plain.inputs)
        return _rewritten(equal, merged).replace(gates=gates, constraints=len(plain.constraints))
    return _by_meaning(reduction, plain, equal, facts.is_asked)


def _by_meaning(reduction: Reduction, plain: Circuit, equal: array[int], is_asked: bool) -> Rebuilt:
    formula = reduction.formula
    most = plain.nodes if is_asked else plain.nodes // (1 + GATES_PER_INPUT)
    best = min(_passes(formula, plain, most), key=lambda p: p.inputs + len(p.failing), default=None)
    is_hopeful = best and (len(best.failing) <= MAX_FAILING or best.inputs < FEW_INPUTS)
    if not best or not (is_hopeful or is_asked):
        return Rebuilt()
    network = assemble(formula.variables, best.inputs, *best.gates)
    signals = network.variable_signals()
    for literal in reduction.fixed:
        signals[abs(literal)] = literal > 0
    network.set_signals(signals := array("i", (signals[abs(x)] ^ (x < 0) for x in equal)))
    clauses = [frozenset(signals[abs(x)] ^ (x < 0) for x in formula[c]) for c in best.constraints]
    failing = set(best.failing)
    seeds = (index for index, c in enumerate(best.constraints) if c in failing)
    needed, rest = list[Sequence[int]](), set(range(len(clauses)))
    for family in families(clauses, seeds):
        rest -= family
        needed += _factored(network, {clauses[index] for index in family})
    formulas = [encode(network, needed)]
    if rest:
        formulas.append(encode(network, [*needed, *(sorted(clauses[index]) for index in rest)]))
    inputs = len(formulas[0].formula.given.inputs)
    gates = Gates(formulas[0].formula.variables - inputs, inputs)
    return Rebuilt(network, formulas, gates, True, len(needed))


def _passes(formula: Formula, plain: Circuit, most: int) -> Iterator[_Pass]:
    """The inputs are first sought among those of the `plain` circuit, and then among all. Each
    order has the lemmas of those before it.
    """
    counts = occurrence_counts(formula.literals, formula.variables)
    commonest = array("i", sorted(plain.names[1:], key=counts.__getitem__, reverse=True))
    inputs = plain.names[1 : plain.inputs + 1]
    suspects = array("i", sorted(inputs, key=counts.__getitem__, reverse=True))
    definer, failing = Definer(formula), math.inf
    for _ in range(MAX_ORDERS):
        if (count := definer.inputs_among(suspects, commonest, most)) is None:
            return
        yield (found := _Pass(count, definer.gates(), *definer.constraints()))
        is_stuck = len(found.failing) > PROGRESS * failing
        is_stuck |= failing == math.inf and len(found.failing) < PREPROCESSED * plain.nodes
        if len(found.failing) <= FEW_FAILING or count > LEMMA_INPUTS or is_stuck:
            return
        failing = len(found.failing)
        definer.looks_ahead, suspects = True, array("i")


def _factored(network: Network, clauses: set[frozenset[int]]) -> list[Sequence[int]]:
    """One clause in place of all, if they are a product."""
    found = factors(clauses) if 1 < len(clauses) <= MAX_CLAUSES else []
    if len(found) < 2:
        return list(map(sorted, clauses))

    def all_of(signals: Iterator[int]) -> int:
        return reduce(network.both, sorted(signals), 1)

    return [[all_of(all_of(x ^ 1 for x in c) ^ 1 for c in factor) for factor in found]]
