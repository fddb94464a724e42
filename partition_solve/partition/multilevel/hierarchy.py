"""The multilevel scheme: coarsen by merging, split the coarsest level, refine on the way back."""

from __future__ import annotations

from array import array
from random import Random

from partition_solve.formula.labels import lookup, scatter
from partition_solve.partition.multilevel.coarsening import (
    group_by_rarest_variable,
    group_by_similarity,
)
from partition_solve.partition.multilevel.flow import flow_bisection
from partition_solve.partition.multilevel.hypergraph import Hypergraph
from partition_solve.partition.multilevel.moves import first_bisections, refine
from partition_solve.records import Record

COARSEST_VERTICES = 80
# No merged vertex may hold more than this share of the clauses, or balance gets out of reach.
MAX_VERTEX_SHARE = 1 / 32
# A level that keeps more than this share of its vertices is not worth another.
STALLED = 0.92
FIRST_TRIES = 12
FLOW_ROUNDS = 3


def zeros(size: int) -> array[int]:
    return array("i", bytes(4 * size))


class Hierarchy(Record):
    """The merge history: vertex u of ``graphs[i]`` is ``merges[i][u]`` of ``graphs[i + 1]``."""

    graphs: list[Hypergraph]
    merges: list[array[int]]
    coarsest_blocks: array[int]

    @classmethod
    def of(
        cls,
        graph: Hypergraph,
        max_weight: int,
        rng: Random,
        blocks: array[int] | None = None,
        vertices: int = COARSEST_VERTICES,
    ) -> Hierarchy:
        """Coarsen to about so many `vertices`, merging only within the `blocks`."""
        graphs, merges = [graph], []
        blocks = zeros(graph.vertices) if blocks is None else blocks
        while graph.vertices > vertices:
            first = len(graphs) == 1 and graph.vertices > graph.nets
            group = group_by_rarest_variable if first else group_by_similarity
            groups, count = group(graph, blocks, max_weight, rng.getrandbits(63))
            if count > STALLED * graph.vertices and not first:
                break
            graph = graph.contracted(groups, count)
            blocks, finer_blocks = zeros(count), blocks
            scatter(blocks, groups, finer_blocks)
            graphs.append(graph)
            merges.append(groups)
        return cls(graphs, merges, blocks)

    def project(self, blocks: array[int]) -> array[int]:
        """Carry blocks of the coarsest level to the finest, as they are."""
        for groups in reversed(self.merges):
            blocks = lookup(blocks, groups)
        return blocks

    def uncoarsen(self, blocks: array[int], floor: list[int], ceiling: list[int]) -> array[int]:
        """Carry blocks of the coarsest level to the finest, with moves on each."""
        blocks = refine(self.graphs[-1], blocks, floor, ceiling)
        for graph, groups in zip(self.graphs[-2::-1], reversed(self.merges), strict=True):
            blocks = refine(graph, lookup(blocks, groups), floor, ceiling)
        return blocks


def bisect(graph: Hypergraph, ceiling: list[int], rng: Random) -> array[int]:
    """Two blocks with a small cut, block b weighing at most ``ceiling[b]``."""
    hierarchy = hierarchy_for(graph, ceiling, rng)
    blocks = first_bisection(hierarchy.graphs[-1], ceiling, rng)
    return refine_bisection(hierarchy, blocks, ceiling)


def hierarchy_for(graph: Hypergraph, ceiling: list[int], rng: Random) -> Hierarchy:
    # With no vertex heavier than the slack allows, growing a block always finds the balance.
    slack = sum(ceiling) - graph.weight
    return Hierarchy.of(graph, min(slack, int(MAX_VERTEX_SHARE * graph.weight)) + 1, rng)


def first_bisection(
    coarsest: Hypergraph, ceiling: list[int], rng: Random, tries: int = FIRST_TRIES
) -> array[int]:
    tries = max(1, min(tries, tries * 4 * COARSEST_VERTICES // coarsest.vertices))
    return min(first_bisections(coarsest, ceiling, tries, rng.getrandbits(63)))[1]


def refine_bisection(hierarchy: Hierarchy, blocks: array[int], ceiling: list[int]) -> array[int]:
    """Carry a bisection to the finest level with moves on each, then improve it by flows."""
    graph = hierarchy.graphs[0]
    blocks = hierarchy.uncoarsen(blocks, [0, 0], ceiling)
    cut = graph.cut(blocks)
    for _ in range(FLOW_ROUNDS):
        weights = graph.weights(blocks, 2)
        room = [ceiling[1] - weights[1], ceiling[0] - weights[0]]
        candidate = flow_bisection(graph, blocks, room)
        if (smaller := graph.cut(candidate)) >= cut:
            break
        blocks, cut = candidate, smaller
    return blocks


def refine_blocks(
    graph: Hypergraph, blocks: array[int], floor: list[int], ceiling: list[int], rng: Random
) -> array[int]:
    """Lower the cut of any partition, by coarsening within its blocks and moving on each level."""
    hierarchy = Hierarchy.of(graph, max(ceiling) // 8 + 1, rng, blocks)
    return hierarchy.uncoarsen(hierarchy.coarsest_blocks, floor, ceiling)
