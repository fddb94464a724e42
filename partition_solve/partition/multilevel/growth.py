"""Grows sets of vertices from seeds, to find those whose cut is far narrower than their inside."""

from array import array

import cython
from cython.cimports.libc.math import sqrt
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition_solve.arrays import (
    int_array,
    ints,
    longs,
    priority_queue,
    variable_of,
)
from cython.cimports.partition_solve.partition.multilevel.hypergraph import Hypergraph

from partition_solve.formula.clauses import occurrence_counts
from partition_solve.formula.formula import Formula

# A larger set is found on a coarser level.
MAX_VERTICES = cython.declare(cython.size_t, 64)
# So many passes over the pins may be spent on a level.
PASSES = cython.declare(cython.longlong, 8)
ONE = cython.declare(cython.longlong, 1)
FREE_WORK = cython.declare(cython.longlong, 300_000)


def narrow_sets(
    graph: Hypergraph, seeds: array, max_cut: cython.int, least: cython.int, most: cython.int
) -> list[tuple[float, float, array]]:
    """For each seed, the best set that weighs between `least` and `most`, if it has one. With it
    come its cut as a share of the widest on the way to it, and its cut by the root of its weight.
    """
    grower: _Grower = _Grower(graph)
    found: list = []
    for i in range(len(seeds)):
        if grower.work < 0:
            break
        if not grower.is_passed[ints(seeds)[i]]:
            size = grower.grow(ints(seeds)[i], max_cut, least, most)
            if size:
                found.append((grower.share, grower.width, int_array(grower.members)[:size]))
    return found


@cython.final
@cython.cclass
class _Grower:
    """The next vertex is the one that has the largest share of its nets in common with the set."""

    graph: Hypergraph
    members: vector[cython.int]
    inside: vector[cython.int]  # of each net: how many of its pins are
    degree: vector[cython.int]
    attached: vector[cython.int]  # the weight of a vertex's nets that the set has; -1 for a member
    touched: vector[cython.int]
    is_passed: vector[cython.char]  # it came early in a set, so it would lead to the same
    share: cython.double
    width: cython.double
    work: cython.longlong

    def __init__(self, graph: Hypergraph) -> None:
        self.graph, self.work = graph, FREE_WORK + PASSES * graph.pins.size()
        self.inside.resize(graph.nets)
        self.degree.resize(graph.vertices)
        self.attached.resize(graph.vertices)
        self.is_passed.resize(graph.vertices)
        for e in range(graph.nets):
            for i in range(graph.net_start[e], graph.net_start[e + 1]):
                self.degree[graph.pins[i]] += graph.net_weight[e]

    @cython.cfunc
    def grow(
        self, seed: cython.int, max_cut: cython.int, least: cython.int, most: cython.int
    ) -> cython.int:
        """Returns how many of the `members` make the best set, or 0."""
        graph = self.graph
        queue: priority_queue[cython.longlong] = priority_queue[cython.longlong]()
        queue.push(seed)
        self.members.clear()
        self.touched.assign(cython.address(seed), cython.address(seed) + 1)
        self.share = 1
        cut: cython.int = 0
        widest: cython.int = 1
        weight: cython.int = 0
        best: cython.int = 0
        while not queue.empty() and self.members.size() < MAX_VERTICES and weight <= most:
            u: cython.int = queue.top() & 0x7FFFFFFF
            queue.pop()
            if self.attached[u] < 0:
                continue
            self.attached[u] = -1
            self.is_passed[u] |= 4 * self.members.size() < MAX_VERTICES
            self.members.push_back(u)
            weight += graph.vertex_weight[u]
            for i in range(graph.vertex_start[u], graph.vertex_start[u + 1]):
                cut += self._add_pin(graph.incident[i], cython.address(queue))
            widest = max(widest, cut)
            if least <= weight <= most and cut <= max_cut and cut < self.share * widest:
                best, self.share = self.members.size(), cut / cython.cast(cython.double, widest)
                self.width = cut / sqrt(weight)
        for v in self.touched:
            self.attached[v] = 0
        for v in self.members:
            for i in range(graph.vertex_start[v], graph.vertex_start[v + 1]):
                self.inside[graph.incident[i]] = 0
        return best

    @cython.cfunc
    def _add_pin(
        self, e: cython.int, queue: cython.pointer[priority_queue[cython.longlong]]
    ) -> cython.int:
        """Returns by how much the cut grows."""
        graph = self.graph
        first, end = graph.net_start[e], graph.net_start[e + 1]
        self.inside[e] += 1
        self.work -= 1
        if self.inside[e] > 1:
            return -graph.net_weight[e] * (self.inside[e] == end - first)
        self.work -= end - first
        for i in range(first, end):
            u = graph.pins[i]
            if self.attached[u] >= 0:
                self.touched.push_back(u)
                self.attached[u] += graph.net_weight[e]
                share: cython.longlong = self.attached[u]
                queue.push((share << 20) // self.degree[u] << 32 | u)
        return graph.net_weight[e]


def flow_ends(graph: Hypergraph, own: array, coarse: array, count: cython.int) -> array:
    """Labels for `least_side`: the inner half of these vertices, and the `coarse` groups that have
    the least to do with them. So a flow can drop a vertex at their edge, or add any near them.
    """
    group = ints(coarse)
    labels: vector[cython.int] = vector[cython.int](graph.vertices, 1)
    inside: vector[cython.int] = vector[cython.int](graph.nets)
    for k in range(len(own)):
        u = ints(own)[k]
        labels[u] = 0
        for i in range(graph.vertex_start[u], graph.vertex_start[u + 1]):
            inside[graph.incident[i]] += 1
    nearness: vector[cython.double] = vector[cython.double](count)
    edge: vector[cython.int] = vector[cython.int]()
    for e in range(graph.nets):
        size: cython.double = graph.net_start[e + 1] - graph.net_start[e]
        for i in range(graph.net_start[e], graph.net_start[e + 1] if inside[e] else 0):
            nearness[group[graph.pins[i]]] += inside[e] / size / size
        if 0 < inside[e] < size:
            edge.push_back(e)
    for side in range(2):
        _free_near(graph, int_array(edge), labels.data(), side, len(own) // 2)
    limit: cython.double = sorted(nearness)[count // 3]
    for u in range(graph.vertices):
        if labels[u] and nearness[group[u]] > limit:
            labels[u] = 2
    return int_array(labels)


@cython.cfunc
def _free_near(
    graph: Hypergraph, edge: array, labels: cython.p_int, side: cython.int, count: cython.int
) -> cython.void:
    """So many vertices of this side get the label 2: those nearest to the nets of the `edge`.

    Outside, the way through a net is as long as the net is large, or one could use up the count.
    """
    queue: priority_queue[cython.longlong] = priority_queue[cython.longlong]()
    is_listed: vector[cython.char] = vector[cython.char](graph.nets)
    for k in range(len(edge)):
        _list(graph, ints(edge)[k], 0, side, is_listed.data(), cython.address(queue))
    while count > 0 and not queue.empty():
        key = queue.top()
        queue.pop()
        for i in range(graph.net_start[key & 0x7FFFFFFF], graph.net_start[(key & 0x7FFFFFFF) + 1]):
            u = graph.pins[i]
            if labels[u] == side and count > 0:
                labels[u], count = 2, count - 1
                for j in range(graph.vertex_start[u], graph.vertex_start[u + 1]):
                    _list(
                        graph,
                        graph.incident[j],
                        key >> 32,
                        side,
                        is_listed.data(),
                        cython.address(queue),
                    )


@cython.cfunc
def _list(
    graph: Hypergraph,
    e: cython.int,
    nearness: cython.longlong,
    is_outside: cython.bint,
    is_listed: cython.p_char,
    queue: cython.pointer[priority_queue[cython.longlong]],
) -> cython.void:
    if not is_listed[e]:
        is_listed[e] = True
        length = graph.net_start[e + 1] - graph.net_start[e] if is_outside else 1
        queue.push((nearness - length) * (ONE << 32) + e)


def spread_over_groups(formula: Formula, amounts: array, groups: array, count: cython.int) -> list:
    """Share each variable's amount among its clauses, and sum that up for each group of those."""
    lits, start = ints(formula.literals), longs(formula.offsets)
    occurrences: array = occurrence_counts(formula.literals, formula.variables)
    totals: vector[cython.double] = vector[cython.double](count)
    for c in range(len(groups)):
        for j in range(start[c], start[c + 1]):
            amount: cython.double = ints(amounts)[variable_of(lits[j])]
            totals[ints(groups)[c]] += amount / ints(occurrences)[variable_of(lits[j])]
    return totals
