"""``--clusters K``: exactly K clusters, none with over 1.5 times its share of the open clauses."""

from __future__ import annotations

import math
import warnings
from array import array
from random import Random

from partition_solve.formula.labels import fill, identity, lookup, members
from partition_solve.partition.multilevel.hierarchy import bisect, refine_blocks, zeros
from partition_solve.partition.multilevel.hypergraph import Hypergraph

IMBALANCE = 1.5
# Spectral regrouping works on a dense matrix over the clusters.
MAX_REGROUPED = 2000


def split_balanced(
    graph: Hypergraph, clusters: int, rng: Random, start: array[int] | None = None
) -> array[int]:
    """Recursive bisection, or a regrouping of the clusters `start` if that has a smaller cut."""
    ceiling = max(int(IMBALANCE * graph.weight / clusters), math.ceil(graph.weight / clusters))
    labels = zeros(graph.vertices)
    _bisect_into(labels, range(clusters), graph, identity(graph.vertices), ceiling, rng)
    bounds = [1] * clusters, [ceiling] * clusters
    if clusters > 2:
        labels = refine_blocks(graph, labels, *bounds, rng)
    if start is not None and clusters <= max(start) + 1 <= MAX_REGROUPED:
        regrouped = _regroup(graph, start, clusters, rng)
        if all(1 <= weight <= ceiling for weight in graph.weights(regrouped, clusters)):
            return min(labels, refine_blocks(graph, regrouped, *bounds, rng), key=graph.cut)
    return labels


def _bisect_into(
    labels: array[int],
    names: range,
    graph: Hypergraph,
    vertices: array[int],
    ceiling: int,
    rng: Random,
) -> None:
    if len(names) == 1:
        fill(labels, vertices, names[0])
        return
    halves = names[: len(names) // 2], names[len(names) // 2 :]
    ceilings = [_side_ceiling(graph.weight, len(half), len(names), ceiling) for half in halves]
    blocks = bisect(graph, ceilings, rng)
    if len(names) == 2:
        for name, own in zip(names, members(blocks, 2), strict=True):
            fill(labels, lookup(vertices, own), name)
        return
    for half, part, own in zip(halves, graph.split(blocks, 2), members(blocks, 2), strict=True):
        _bisect_into(labels, half, part, lookup(vertices, own), ceiling, rng)


def _side_ceiling(weight: int, own: int, clusters: int, ceiling: int) -> int:
    """The most that a side for `own` of the clusters may weigh; later splits keep some slack."""
    fair = weight * own / clusters
    splits_left = 1 + math.ceil(math.log2(own))
    allowed = int(fair * (own * ceiling / fair) ** (1 / splits_left) + 1e-9)
    return min(max(allowed, math.ceil(fair)), own * ceiling, weight - (clusters - own))


def _regroup(graph: Hypergraph, labels: array[int], clusters: int, rng: Random) -> array[int]:
    count = max(labels) + 1
    if count == clusters:
        return labels
    import numpy
    from sklearn.cluster import spectral_clustering

    # The small constant connects the cluster graph, which the spectral embedding needs.
    affinity = numpy.full((count, count), 1e-6)
    for weight, pins in graph.contracted(labels, count).net_lists():
        affinity[numpy.ix_(pins, pins)] += weight / (len(pins) - 1)
    with warnings.catch_warnings(action="ignore"):
        groups = spectral_clustering(
            affinity,
            n_clusters=clusters,
            assign_labels="cluster_qr",
            random_state=rng.getrandbits(31),
        )
    return lookup(array("i", groups.tolist()), labels)
