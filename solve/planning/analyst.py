"""Clustering for the solver. It runs in a worker, beside the first engine."""

from __future__ import annotations

from array import array
from dataclasses import dataclass
from typing import Any

from partition.clustering.cost import predicted_cost
from partition.clustering.methods import cluster_with
from partition.clustering.tree import ClusterTree, build_tree, clause_graph
from partition.formula.formula import Formula
from partition.formula.labels import lookup
from partition.formula.reduction import Reduction
from partition.options import ClusterOptions

# Each cluster costs round trips and an engine, so past this many they are batched.
MIN_NODES = 64
NODES_PER_CORE = 4


@dataclass(frozen=True)
class Analysis:
    """`tree` is over the clauses that unit propagation leaves open."""

    statistics: dict[str, Any]
    tree: ClusterTree

    @property
    def predicted_cost(self) -> float:
        nodes = self.tree.nodes
        widths = [
            max(len(n.interface) for n in (node, *(nodes[c] for c in node.children)))
            for node in nodes
        ]
        return predicted_cost([len(node.clauses) for node in nodes], widths)


def max_nodes(cores: int) -> int:
    return max(MIN_NODES, NODES_PER_CORE * cores)


def component_tree(formula: Formula, nodes: int) -> ClusterTree:
    """The components as clusters, with no cut."""
    return build_tree(formula, clause_graph(formula).components()[0], nodes)


class Analyst:
    def __init__(self, source: Formula, reduction: Reduction, options: ClusterOptions) -> None:
        self._source, self._reduction, self._options = source, reduction, options

    def analyse(self, nodes: int) -> Analysis:
        partition = cluster_with(self._source, self._options)
        formula = self._reduction.formula
        labels = lookup(partition.labels, self._reduction.clauses)
        # A cluster may have fallen apart: under assumptions, or as the user's options cut it.
        components, count = clause_graph(formula).components()
        if count > 1:
            names: dict[tuple[int, int], int] = {}
            pairs = zip(labels, components, strict=True)
            labels = array("i", (names.setdefault(pair, len(names)) for pair in pairs))
        return Analysis(partition.statistics(), build_tree(formula, labels, nodes))
