"""The clusters as a forest in which the holders of each cut variable are connected."""

from __future__ import annotations

from array import array
from collections import Counter
from dataclasses import dataclass, field
from random import Random

from partition_solve.formula.formula import Formula
from partition_solve.formula.labels import cluster_variables, in_order, lookup, members
from partition_solve.partition.clustering.cost import predicted_cost
from partition_solve.partition.clustering.partition import holders, links
from partition_solve.partition.multilevel.hierarchy import Hierarchy
from partition_solve.partition.multilevel.hypergraph import Hypergraph, from_clauses


@dataclass
class TreeNode:
    """`interface` has the variables that this subtree shares with the rest of the formula.

    Some of them may only pass through, and occur in none of the node's own `clauses`.
    """

    clauses: array[int]
    parent: int | None = None
    children: list[int] = field(default_factory=list)
    interface: list[int] = field(default_factory=list)
    name: str = ""


@dataclass
class ClusterTree:
    """A tree decomposition of the cluster graph, one tree for each component.

    A parent comes before its children in `nodes`, and each subtree is a run of them.
    """

    nodes: list[TreeNode]

    @property
    def roots(self) -> list[int]:
        return [index for index, node in enumerate(self.nodes) if node.parent is None]

    @property
    def width(self) -> int:
        return max((len(node.interface) for node in self.nodes), default=0)

    @property
    def predicted_cost(self) -> float:
        """Of solving the nodes apart and reconciling them, with the undivided formula as 1."""
        widths = [
            max(len(n.interface) for n in (node, *(self.nodes[c] for c in node.children)))
            for node in self.nodes
        ]
        return predicted_cost([len(node.clauses) for node in self.nodes], widths)

    @property
    def cut(self) -> list[int]:
        return sorted({variable for node in self.nodes for variable in node.interface})

    def named(self, labels: array[int]) -> ClusterTree:
        """Name each node after the clusters that it holds. `labels` has each clause's cluster."""
        uses: Counter[str] = Counter()
        for node in self.nodes:
            first, *others = sorted(set(lookup(labels, node.clauses)))
            name = f"cluster {first + 1}" + f" with {len(others)} more" * bool(others)
            uses[name] += 1
            node.name = name + f", piece {uses[name]}" * (uses[name] > 1)
        return self

    def narrowed(self, width: int) -> ClusterTree:
        """Each node with a wider interface is merged into its parent."""
        if self.width <= width:
            return self
        nodes: list[TreeNode] = []
        place: list[int] = []
        for node in self.nodes:
            parent = None if node.parent is None else place[node.parent]
            if parent is not None and len(node.interface) > width:
                nodes[parent].clauses = nodes[parent].clauses + node.clauses
                place.append(parent)
                continue
            if parent is not None:
                nodes[parent].children.append(len(nodes))
            place.append(len(nodes))
            nodes.append(TreeNode(node.clauses, parent, [], node.interface))
        return ClusterTree(nodes)

    def bag(self, index: int) -> list[int]:
        """All variables on which a node must agree with a neighbour."""
        node = self.nodes[index]
        return sorted(set(node.interface).union(*(self.nodes[c].interface for c in node.children)))


def clause_graph(formula: Formula) -> Hypergraph:
    fixed, ones = array("i"), array("i", [1]) * len(formula)
    return from_clauses(formula.literals, formula.offsets, formula.variables, fixed, ones)


def build_tree(formula: Formula, labels: array[int], max_nodes: int) -> ClusterTree:
    """Past about `max_nodes`, small clusters are batched: each node costs round trips."""
    labels, count = in_order(labels)
    if count > max_nodes:
        graph = clause_graph(formula).contracted(labels, count)
        max_weight = 4 * len(formula) // max_nodes + 1
        for groups in Hierarchy.of(graph, max_weight, Random(0), vertices=max_nodes).merges:
            labels, count = lookup(groups, labels), max(groups) + 1
    clauses = members(labels, count)
    _, cuts = cluster_variables(
        formula.literals, formula.offsets, formula.variables, labels, count, array("i")
    )
    shared = links(cuts)
    nodes, place = _forest(clauses, list(shared))
    if len(shared) > sum(node.parent is not None for node in nodes):
        nodes, place = _forest(clauses, _heaviest_forest(shared))
    for variable, clusters in sorted(holders(cuts).items()):
        _connect(nodes, variable, {place[cluster] for cluster in clusters})
    return ClusterTree(nodes)


def _heaviest_forest(shared: Counter[tuple[int, int]]) -> list[tuple[int, int]]:
    """Keeping the widest links as tree edges leaves the fewest variables to pass through."""
    import networkx  # slow to import, and needed only if the cluster graph has cycles

    graph = networkx.Graph()
    graph.add_weighted_edges_from((a, b, weight) for (a, b), weight in shared.items())
    return list(networkx.maximum_spanning_edges(graph, data=False))


def _forest(
    clauses: list[array[int]], edges: list[tuple[int, int]]
) -> tuple[list[TreeNode], dict[int, int]]:
    """Depth first from each component's largest cluster; also where each cluster went."""
    neighbours: list[list[int]] = [[] for _ in clauses]
    for a, b in edges:
        neighbours[a].append(b)
        neighbours[b].append(a)
    nodes: list[TreeNode] = []
    place: dict[int, int] = {}
    by_size = sorted(range(len(clauses)), key=lambda cluster: len(clauses[cluster]))
    stack: list[tuple[int, int | None]] = [(cluster, None) for cluster in by_size]
    while stack:
        cluster, parent = stack.pop()
        if cluster not in place:
            place[cluster] = len(nodes)
            nodes.append(TreeNode(clauses[cluster], parent))
            if parent is not None:
                nodes[parent].children.append(place[cluster])
            stack += [(other, place[cluster]) for other in neighbours[cluster]]
    return nodes, place


def _connect(nodes: list[TreeNode], variable: int, holding: set[int]) -> None:
    """Put the variable on every edge between its holders. The last of them is never the top."""
    while len(holding) > 1:
        node = nodes[max(holding)]
        holding.remove(max(holding))
        node.interface.append(variable)
        assert node.parent is not None
        holding.add(node.parent)
