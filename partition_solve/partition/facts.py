"""The facts about a problem that several techniques read. Each is worked out on first use."""

from __future__ import annotations

from array import array
from functools import cached_property

from partition_solve.formula.formula import Formula
from partition_solve.formula.labels import in_order, lookup
from partition_solve.formula.reduction import Reduction
from partition_solve.formula.shape import looks_random
from partition_solve.partition.circuit.circuit import Circuit, recover
from partition_solve.partition.circuit.simulation import count_twins
from partition_solve.partition.clustering.methods import cluster_with
from partition_solve.partition.clustering.modules import THOROUGH_ROUNDS, Module, find_modules
from partition_solve.partition.clustering.partition import Partition
from partition_solve.partition.clustering.tree import ClusterTree, build_tree, clause_graph
from partition_solve.partition.graph import Graph
from partition_solve.partition.options import ClusterOptions
from partition_solve.partition.parities import Parities, find_parities
from partition_solve.partition.structure import LARGE_CLAUSES, Clusters, Gates
from partition_solve.records import Record

# Each cluster costs round trips and an engine, so past this many they are batched.
MIN_NODES = 64
NODES_PER_CORE = 4
# A circuit is a second copy of the formula, which up to this size does not matter.
SMALL_CLAUSES = 100_000
# Circuits hardly have symmetries or counting arguments, so a look for those must cost very little.
CIRCUIT_CLAUSES = 20_000


class Facts(Record, mutable=True):
    """`reduction` is of `whole`, which may be `source` with units at its end, and renumbered.

    All facts but the `partition` are about the `formula` of its open clauses. An analysis only adds
    to those that `whole` has been given.
    """

    source: Formula
    whole: Formula
    reduction: Reduction
    options: ClusterOptions
    cores: int
    proves: bool
    is_asked: bool = False  # the user has named the technique, so it should apply if it can
    is_hurried: bool = False  # a run is waiting

    @property
    def formula(self) -> Formula:
        return self.reduction.formula

    @property
    def is_large(self) -> bool:
        return len(self.formula) > LARGE_CLAUSES

    @cached_property
    def looks_random(self) -> bool:
        return looks_random(self.formula)

    @cached_property
    def parities(self) -> Parities:
        return find_parities(self.formula)

    @cached_property
    def circuit(self) -> Circuit:
        return recover(self.formula, self.parities)

    @cached_property
    def gates(self) -> Gates:
        return Gates(self.circuit.gates, self.circuit.inputs, len(self.circuit.constraints))

    @cached_property
    def twins(self) -> tuple[int, float]:
        return count_twins(self.circuit)

    @property
    def is_circuit(self) -> bool:
        return self.gates.gates >= self.gates.inputs or len(self.formula) <= SMALL_CLAUSES

    @property
    def may_be_puzzle(self) -> bool:
        """Whether it is worth a look for symmetries and cardinality constraints."""
        is_small = len(self.formula) <= CIRCUIT_CLAUSES
        return not self.is_large and (is_small or self.is_asked or not self.gates.is_mostly_gates)

    @cached_property
    def graph(self) -> Graph:
        return Graph(self.formula)

    @cached_property
    def components(self) -> tuple[array[int], int]:
        """The component of each clause, and how many there are."""
        return in_order(clause_graph(self.formula).components()[0])

    @cached_property
    def modules(self) -> list[Module]:
        rounds = 1 if self.is_hurried else THOROUGH_ROUNDS
        return (
            []
            if self.is_large
            else find_modules(self.formula, self.parities, self.options.seed, rounds)
        )

    @cached_property
    def partition(self) -> Partition:
        def modules() -> list[Module]:
            places = self.reduction.clauses
            return [own.replace(clauses=lookup(places, own.clauses)) for own in self.modules]

        return cluster_with(self.source, self.options, modules)

    @property
    def labels(self) -> array[int]:
        """The cluster of each open clause."""
        return lookup(self.partition.labels, self.reduction.clauses)

    @cached_property
    def tree(self) -> ClusterTree:
        labels = self.labels
        # A cluster may have fallen apart: under assumptions, or as the user's options cut it.
        if self.components[1] > 1:
            names: dict[tuple[int, int], int] = {}
            pairs = zip(labels, self.components[0], strict=True)
            labels = array("i", (names.setdefault(pair, len(names)) for pair in pairs))
        most = max(MIN_NODES, NODES_PER_CORE * self.cores)
        return build_tree(self.formula, labels, most).named(self.labels)

    @property
    def clusters(self) -> Clusters:
        bare = self.partition.replace(formula=Formula.from_clauses([]))
        return Clusters(self.partition.statistics(), bare, self.tree.cut, self.tree.width)
