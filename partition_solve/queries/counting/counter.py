"""The worker that counts the models of one component."""

from __future__ import annotations

import sys
from array import array
from collections.abc import Sequence
from itertools import product
from random import Random

from partition_solve.formula.formula import Formula, Subformula, selected
from partition_solve.formula.labels import lookup
from partition_solve.partition.circuit.circuit import Circuit, recover
from partition_solve.partition.clustering.automatic import split_automatically
from partition_solve.partition.clustering.tree import ClusterTree, build_tree, clause_graph
from partition_solve.solving.strategies.enumerate.ranges import (
    HOPELESS_SECONDS,
    QUICK_SECONDS,
    expected_seconds,
)

# For each assignment of a bag, as 0s and 1s, the number of models that extend it.
Table = dict[tuple[int, ...], int]

# A table has 2^bag rows, so wider bags are merged away.
MAX_BAG = 12
MAX_CLUSTERS = 4096
LEAF_NODES = 1 << 20


class ComponentCounter:
    """Counts over the `shown` variables; the others need only have some value that fits."""

    def __init__(self, formula: Formula, shown: set[int]) -> None:
        self._formula, self._shown = formula, shown

    def total(self) -> int:
        part = Subformula.of(self._formula)
        return _ganak(part.formula, self._inner_shown(part), [])

    def divide(self) -> ClusterTree | Circuit | None:
        """Returns a cluster tree or a circuit to count by, whichever looks better."""
        circuit = self.circuit()
        if circuit and expected_seconds(circuit) <= QUICK_SECONDS:
            return circuit
        return self.tree() or circuit

    def circuit(self) -> Circuit | None:
        """Returns the circuit if its inputs are few and all shown, so that they can be counted."""
        circuit = recover(self._formula)
        inputs = circuit.names[1 : circuit.inputs + 1]
        fits = expected_seconds(circuit) <= HOPELESS_SECONDS and self._shown.issuperset(inputs)
        return circuit if fits else None

    def tree(self) -> ClusterTree | None:
        """Find a tree of two clusters or more, with small bags, that cuts only shown variables."""
        labels = split_automatically(clause_graph(self._formula), 1, Random(0))
        while len((tree := build_tree(self._formula, labels, MAX_CLUSTERS)).nodes) > 1:
            group = array("i", range(len(tree.nodes)))
            for index, node in enumerate(tree.nodes):
                # Summing over a hidden variable would count some restrictions twice.
                hidden = not self._shown.issuperset(node.interface)
                if node.parent is not None and (hidden or len(tree.bag(node.parent)) > MAX_BAG):
                    group[index] = group[node.parent]
                for clause in node.clauses:
                    labels[clause] = index
            if len(set(group)) == len(group):
                return tree
            labels = lookup(group, labels)
        return None

    def table(self, clauses: array[int], bag: list[int]) -> Table:
        from partition_solve.queries.counting.tables import count_by_bag

        part = Subformula.of(selected(self._formula, clauses), bag)
        shown, inner_bag = self._inner_shown(part), part.inward(bag)
        return count_by_bag(part.formula, shown, inner_bag, LEAF_NODES) or {
            values: _ganak(
                part.formula,
                shown,
                [v if x else -v for v, x in zip(inner_bag, values, strict=True)],
            )
            for values in product((0, 1), repeat=len(bag))
        }

    def _inner_shown(self, part: Subformula) -> list[int]:
        return [index for variable, index in part.inner.items() if variable in self._shown]


def _ganak(formula: Formula, shown: list[int], units: Sequence[int]) -> int:
    from pyganak import Counter

    counter = Counter()
    counter.new_vars(formula.variables)
    counter.add_clauses([*formula, *([literal] for literal in units)])
    if len(shown) < formula.variables:
        counter.set_sampling_set(shown)
    # pyganak parses its count from decimal text. Lifting the limit affects only this worker.
    limit = sys.get_int_max_str_digits()
    sys.set_int_max_str_digits(0)
    try:
        return counter.count()
    finally:
        sys.set_int_max_str_digits(limit)
