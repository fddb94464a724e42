"""``--threshold auto``: split again and again, for as long as the predicted cost falls."""

from __future__ import annotations

import heapq
from array import array
from itertools import count
from random import Random

from partition_solve.formula.labels import fill, identity, lookup, members
from partition_solve.partition.clustering.cost import MAX_CUT_SHARE, predicted_cost
from partition_solve.partition.multilevel.hierarchy import (
    FIRST_TRIES,
    Hierarchy,
    first_bisection,
    hierarchy_for,
    refine_bisection,
    refine_blocks,
    zeros,
)
from partition_solve.partition.multilevel.hypergraph import Hypergraph
from partition_solve.records import Record

# These bound a side's share: first for an even split, then for one that peels off a small module.
BALANCES = (0.75, 0.96)
# Pieces below this share of the formula are not split: they cannot matter to the cost.
MIN_SHARE = 1 / 1024
# There can be hundreds of pieces below this share, so they get a briefer search.
MINOR_SHARE = 1 / 64
# A smaller piece gains less from a split, so its cut is divided by its share of the formula, but by
# no less than this.
MIN_RELEVANCE = 0.4
# This few cut variables cost next to nothing, and a small module may be a hard one.
FREE_WIDTH = 3
# A slightly wider cut is free too, if each side has this many clauses for each cut variable.
MODULE_WIDTH = 6
MODULE_CLAUSES = 30
# Refinement does not bring a coarse cut of this size down to one that pays.
HOPELESS_CUT = 150
# A cut this wide only shows that no useful one exists, and would take longest to refine.
UNREFINED_CUT = 20_000
# Larger hypergraphs are coarsened once before the recursion, which would repeat that work.
MAX_VERTICES = 250_000


class _Piece(Record):
    graph: Hypergraph
    vertices: array[int]

    def parts(self, labels: array[int], parts: int) -> list[_Piece]:
        pairs = zip(self.graph.split(labels, parts), members(labels, parts), strict=True)
        return [_Piece(graph, lookup(self.vertices, own)) for graph, own in pairs if own]


def split_automatically(graph: Hypergraph, min_clusters: int, rng: Random) -> array[int]:
    if graph.vertices <= MAX_VERTICES:
        return _split(graph, min_clusters, rng)
    max_weight = int(MIN_SHARE * graph.weight / 4) + 1
    hierarchy = Hierarchy.of(graph, max_weight, rng, vertices=MAX_VERTICES // 8)
    coarsest = hierarchy.graphs[-1]
    labels = _split(coarsest, min_clusters, rng)
    if coarsest.cut(labels) > UNREFINED_CUT * max(labels):
        return hierarchy.project(labels)
    weights = coarsest.weights(labels, max(labels) + 1)
    return hierarchy.uncoarsen(labels, *_leeway(weights))


def _leeway(weights: list[int]) -> tuple[list[int], list[int]]:
    return [(3 * w + 3) // 4 for w in weights], [w + w // 8 for w in weights]


def _split(graph: Hypergraph, min_clusters: int, rng: Random) -> array[int]:
    components, total = graph.components()
    weights = graph.weights(components, total)
    small = max(2.0, MIN_SHARE * graph.weight)
    # Components too small to split never become pieces: there can be millions of them.
    large = [c for c in range(total) if weights[c] >= small]
    place = array("i", [len(large)]) * total
    for index, component in enumerate(large):
        place[component] = index
    pieces = _Piece(graph, identity(graph.vertices)).parts(
        lookup(place, components), len(large) + 1
    )
    clusters = sum(weight > 0 for weight in weights)
    order = count()
    queue = [(-piece.graph.weight, next(order), piece) for piece in pieces[: len(large)]]
    heapq.heapify(queue)
    unsplit: list[_Piece] = []
    while queue:
        piece = heapq.heappop(queue)[2]
        # Even without a useful cut, users want to see the best one there is.
        dominant = min_clusters > 1 and piece.graph.weight > BALANCES[-1] * graph.weight
        forced = dominant or clusters < min_clusters
        parts, pays = list[_Piece](), False
        if forced or piece.graph.weight >= small:
            parts, pays = _best_split(piece, piece.graph.weight / graph.weight, forced, rng)
        if not parts:
            unsplit.append(piece)
        clusters += max(len(parts) - 1, 0)
        for part in parts:
            # After a wide cut, further splits look free but gain nothing.
            if pays or clusters < min_clusters:
                heapq.heappush(queue, (-part.graph.weight, next(order), part))
            else:
                unsplit.append(part)
    for label, piece in enumerate(unsplit, total):
        fill(components, piece.vertices, label)
    if len(unsplit) > len(large) + 1 and graph.vertices < MAX_VERTICES:
        # Each split was made without regard to the later ones.
        weights = graph.weights(components, total + len(unsplit))
        return refine_blocks(graph, components, *_leeway(weights), rng)
    return components


def _best_split(
    piece: _Piece, share: float, forced: bool, rng: Random
) -> tuple[list[_Piece], bool]:
    """Returns the parts and whether they pay. If `forced`, an even split is the fallback."""
    graph = piece.graph
    if graph.weight < 2:
        return [], False
    ceilings = [[max(int(most * graph.weight), (graph.weight + 1) // 2)] * 2 for most in BALANCES]
    hierarchy = hierarchy_for(graph, ceilings[0], rng)
    tries = FIRST_TRIES if share > MINOR_SHARE else FIRST_TRIES // 4
    even = zeros(0)
    for ceiling in ceilings:
        blocks = first_bisection(hierarchy.graphs[-1], ceiling, rng, tries)
        coarse_cut = hierarchy.graphs[-1].cut(blocks)
        if coarse_cut > UNREFINED_CUT:
            even = even or hierarchy.project(blocks)
            break
        if coarse_cut > HOPELESS_CUT * max(share, MIN_RELEVANCE) and (even or not forced):
            continue
        blocks = refine_bisection(hierarchy, blocks, ceiling)
        even = even or blocks
        cut, weights = graph.cut(blocks), graph.weights(blocks, 2)
        is_module = cut <= MODULE_WIDTH and min(weights) >= MODULE_CLAUSES * cut
        width = 0 if is_module else max(cut - FREE_WIDTH, 0) / max(share, MIN_RELEVANCE)
        if predicted_cost(weights, [width, width]) < 1:
            parts = piece.parts(blocks, 2)
            if all(cut <= MAX_CUT_SHARE * part.graph.variable_count() for part in parts):
                return parts, True
    parts = piece.parts(even, 2) if forced else []
    return (parts if len(parts) > 1 else []), False
