"""One level of size-bounded agglomeration: the coarsening step of the multilevel partitioner.

Vertices merge only within their block, so that a partition survives coarsening.
"""

from array import array

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition_solve.arrays import (
    copy_into,
    int_array,
    ints,
    prefetch,
    random_below,
)
from cython.cimports.partition_solve.partition.multilevel.hypergraph import Hypergraph

# A large net says little about any pair of its pins, so only this many are sampled.
SAMPLED_PINS = cython.declare(cython.int, 24)
# A vertex with many nets looks at about this many pins in all, and at least two of each.
SAMPLED_IN_ALL = cython.declare(cython.int, 400)
# When a vertex's real neighbours are full, it must not merge across a thin link instead:
# that link is the cut we are looking for.
MIN_SIMILARITY = cython.declare(cython.float, 0.25)
# Visiting vertices in shuffled runs, not singly, keeps the work in the cache.
SHUFFLE_RUN = cython.declare(cython.int, 2048)


def group_by_rarest_variable(
    graph: Hypergraph, blocks: array, max_weight: cython.int, seed: cython.ulonglong
) -> tuple[array, int]:
    """Clauses join those with the same rarest variable. Linear, for the first and largest level."""
    block = ints(blocks)
    groups: vector[cython.int] = vector[cython.int](graph.vertices)
    group_of_net: vector[cython.int] = vector[cython.int](graph.nets, -1)
    rarity: vector[cython.longlong] = vector[cython.longlong](graph.nets)
    weight: vector[cython.int] = vector[cython.int]()
    group_block: vector[cython.int] = vector[cython.int]()
    for e in range(graph.nets):
        size: cython.longlong = graph.net_start[e + 1] - graph.net_start[e]
        rarity[e] = (size << 20) + random_below(cython.address(seed), 1 << 20)
    for u in range(graph.vertices):
        rarest: cython.int = -1
        for i in range(graph.vertex_start[u], graph.vertex_start[u + 1]):
            if rarest < 0 or rarity[graph.incident[i]] < rarity[rarest]:
                rarest = graph.incident[i]
        group: cython.int = group_of_net[rarest] if rarest >= 0 else -1
        if (
            group < 0
            or group_block[group] != block[u]
            or weight[group] + graph.vertex_weight[u] > max_weight
        ):
            group = weight.size()
            weight.push_back(0)
            group_block.push_back(block[u])
            if rarest >= 0:
                group_of_net[rarest] = group
        groups[u] = group
        weight[group] += graph.vertex_weight[u]
    return int_array(groups), weight.size()


def group_by_similarity(
    graph: Hypergraph, blocks: array, max_weight: cython.int, seed: cython.ulonglong
) -> tuple[array, int]:
    """Each vertex that is still alone joins the group with which it shares most.

    A shared variable counts for more the fewer vertices have it, and light groups are preferred.
    """
    block = ints(blocks)
    leader: vector[cython.int] = vector[cython.int](graph.vertices)
    joined: vector[cython.char] = vector[cython.char](graph.vertices)
    weight: vector[cython.int] = vector[cython.int]()
    copy_into(weight, graph.vertex_weight)
    score: vector[cython.float] = vector[cython.float](graph.vertices)
    met: vector[cython.int] = vector[cython.int]()
    for u in range(graph.vertices):
        leader[u] = u
    order: vector[cython.int] = vector[cython.int]()
    copy_into(order, leader)
    for u in range(graph.vertices):
        other = u - random_below(cython.address(seed), u % SHUFFLE_RUN + 1)
        order[u], order[other] = order[other], order[u]
    alone: cython.int = -1
    for u in order:
        if joined[u]:
            continue
        _score_neighbours(graph, u, leader.data(), score.data(), cython.address(met), seed + u)
        if met.empty():
            # Vertices without nets gather, or they would keep the hypergraph from shrinking.
            if alone >= 0 and block[alone] == block[u] and weight[alone] + weight[u] <= max_weight:
                score[alone] = 1
                met.push_back(alone)
            else:
                alone = u
        best: cython.int = u
        best_rating: cython.float = 0
        strongest: cython.float = 0
        for v in met:
            if v != u and block[v] == block[u] and score[v] > strongest:
                strongest = score[v]
        for v in met:
            rating: cython.float = score[v] / (weight[v] + 1)
            fits: cython.bint = weight[u] + weight[v] <= max_weight
            fits &= score[v] >= MIN_SIMILARITY * strongest
            score[v] = 0
            if rating > best_rating and v != u and fits and block[v] == block[u]:
                best, best_rating = v, rating
        if best != u:
            leader[u] = best
            weight[best] += weight[u]
            joined[u] = joined[best] = True
    count: cython.int = 0
    for u in range(graph.vertices):
        if leader[u] == u:
            order[u] = count
            count += 1
    for u in range(graph.vertices):
        leader[u] = order[leader[u]]
    return int_array(leader), count


@cython.cfunc
def _score_neighbours(
    graph: Hypergraph,
    u: cython.int,
    leader: cython.p_int,
    score: cython.p_float,
    met: cython.pointer[vector[cython.int]],
    seed: cython.ulonglong,
) -> cython.void:
    met.clear()
    degree = graph.vertex_start[u + 1] - graph.vertex_start[u]
    sample: cython.int = max(2, min(SAMPLED_PINS, SAMPLED_IN_ALL // (degree + 1)))
    for i in range(graph.vertex_start[u], graph.vertex_start[u + 1]):
        prefetch(graph.pins.data() + graph.net_start[graph.incident[i]])
    for i in range(graph.vertex_start[u], graph.vertex_start[u + 1]):
        e = graph.incident[i]
        first, size = graph.net_start[e], graph.net_start[e + 1] - graph.net_start[e]
        share: cython.float = graph.net_weight[e] / cython.cast(cython.float, size - 1)
        if size > sample:
            first += random_below(cython.address(seed), size - sample + 1)
        for j in range(first, first + min(size, sample)):
            v = leader[graph.pins[j]]
            if score[v] == 0:
                met.push_back(v)
            score[v] += share
