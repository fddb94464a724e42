"""`Circuit`, and how it is recovered from clauses."""

from __future__ import annotations

from array import array
from collections.abc import Sequence

from partition_solve.formula.clauses import occurrence_counts
from partition_solve.formula.formula import Formula, Subformula
from partition_solve.partition.circuit.definitions import Definitions, find_definitions
from partition_solve.partition.circuit.inputs import choose_inputs, closure_of
from partition_solve.partition.circuit.wide import add_wide_gates
from partition_solve.partition.circuit.wiring import wire
from partition_solve.partition.parities import Parities, find_parities
from partition_solve.records import Record


class Circuit(Record):
    """A formula with its variables as nodes: the inputs from 1, then each gate after its inputs.

    Node n is variable ``names[n]``. Its clauses are those from ``starts[n]`` to ``starts[n + 1]``
    of `clauses`, and force its value. Those after the last gate's are the constraints: the models
    are the values of the inputs that meet them. Each clause begins with its highest node.
    """

    names: array[int]
    inputs: int
    clauses: Formula
    starts: array[int]
    is_parity: array[int]  # of each node

    @property
    def nodes(self) -> int:
        return len(self.names) - 1

    @property
    def gates(self) -> int:
        return self.nodes - self.inputs

    @property
    def constraints(self) -> range:
        return range(self.starts[-1], len(self.clauses))

    @property
    def numbering(self) -> Subformula:
        return Subformula(self.clauses, self.names)


def _definitions(formula: Formula, parities: Parities | None) -> Definitions:
    definitions = find_definitions(formula, parities or find_parities(formula))
    add_wide_gates(definitions)
    definitions.free_formula()
    return definitions


def recover(formula: Formula, parities: Parities | None = None) -> Circuit:
    """The formula must have only clauses that unit propagation has left open."""
    definitions = _definitions(formula, parities)
    counts = occurrence_counts(formula.literals, formula.variables)
    inputs, used = choose_inputs(definitions, counts, formula.given.inputs)
    names, literals, offsets, *rest = wire(formula, definitions, inputs, used)
    return Circuit(names, len(inputs), Formula(literals, offsets, len(names) - 1), *rest)


def defined_from(formula: Formula, given: Sequence[int]) -> array[int]:
    """The `given` variables, and those whose values follow from theirs by gates."""
    definitions = _definitions(formula, None)
    return closure_of(definitions, occurrence_counts(formula.literals, formula.variables), given)
