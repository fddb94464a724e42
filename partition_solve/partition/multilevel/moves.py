"""Fiduccia–Mattheyses moves that lower the number of cut variables, for any number of blocks."""

from array import array

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition_solve.arrays import (
    extend,
    int_array,
    ints,
    priority_queue,
    random_below,
    random_fraction,
    refill,
)
from cython.cimports.partition_solve.partition.multilevel.hypergraph import Hypergraph

MAX_PASSES = cython.declare(cython.int, 6)
# Passes stop once one gains no more than 1 / SLIGHT of the cut.
SLIGHT = cython.declare(cython.int, 50)
# A pass ends after this many moves without a new best, or more on a large hypergraph.
MIN_STALL = cython.declare(cython.int, 25)
MAX_STALL = cython.declare(cython.int, 400)
GAIN_UNIT = cython.declare(cython.longlong, 2**32)  # a queue key is gain, then entry

# The pins of one net in one block. `mix` is their XOR, and so names the pin when there is one.
Share = cython.struct(block=cython.int, pins=cython.int, mix=cython.int)


@cython.final
@cython.cclass
class _Mover:
    """Net e lies in ``spread[e]`` blocks, described from ``shares[share_start[e]]`` on.

    ``gain[u]`` is the weight of the nets that only u keeps cut, less that of its uncut nets:
    exact for two blocks, an upper bound for more.
    """

    graph: Hypergraph
    cut: cython.int
    block: vector[cython.int]
    load: vector[cython.int]
    floor: vector[cython.int]
    ceiling: vector[cython.int]
    spread: vector[cython.int]
    share_start: vector[cython.int]
    shares: vector[Share]
    gain: vector[cython.int]
    locked: vector[cython.char]
    queue: priority_queue[cython.longlong]  # gain, then the latest entry first
    entries: vector[cython.int]
    latest_entry: vector[cython.int]
    saving: vector[cython.int]
    targets: vector[cython.int]

    def __init__(self, graph: Hypergraph, floor: list, ceiling: list) -> None:
        self.graph = graph
        extend(self.floor, floor)
        extend(self.ceiling, ceiling)
        blocks: cython.int = len(floor)
        size: cython.int = 0
        for e in range(graph.nets):
            self.share_start.push_back(size)
            size += min(blocks, graph.net_start[e + 1] - graph.net_start[e])
        self.shares.resize(size)
        refill(self.saving, blocks, -1)
        self.latest_entry.resize(graph.vertices)

    @cython.cfunc
    def start(self, block: cython.p_int) -> cython.int:
        graph = self.graph
        self.block.assign(block, block + graph.vertices)
        refill(self.load, self.floor.size(), 0)
        refill(self.spread, graph.nets, 0)
        refill(self.gain, graph.vertices, 0)
        refill(self.locked, graph.vertices, True)
        self.cut = 0
        for u in range(graph.vertices):
            self.load[block[u]] += graph.vertex_weight[u]
        for e in range(graph.nets):
            for i in range(graph.net_start[e], graph.net_start[e + 1]):
                self._count_pin(e, graph.pins[i], block[graph.pins[i]], 1)
            self._credit(e, graph.net_weight[e])
        return 0

    @cython.cfunc
    @cython.inline
    @cython.exceptval(check=False)
    def _count_pin(
        self, e: cython.int, u: cython.int, block: cython.int, change: cython.int
    ) -> cython.void:
        share = self.shares.data() + self.share_start[e]
        i: cython.int = 0
        while i < self.spread[e] and share[i].block != block:
            i += 1
        if i == self.spread[e]:
            share[i] = Share(block, 0, 0)
            self.spread[e] += 1
        share[i].pins += change
        share[i].mix ^= u
        if share[i].pins == 0:
            self.spread[e] -= 1
            share[i] = share[self.spread[e]]

    @cython.cfunc
    @cython.inline
    def _credit(self, e: cython.int, weight: cython.int) -> cython.void:
        """Add net e to the cut and the gains, or with a negative weight take it out."""
        if self.spread[e] == 1:
            for i in range(self.graph.net_start[e], self.graph.net_start[e + 1]):
                self._add_gain(self.graph.pins[i], -weight)
            return
        self.cut += weight
        if self.spread[e] == 2:
            for i in range(self.share_start[e], self.share_start[e] + 2):
                if self.shares[i].pins == 1:
                    self._add_gain(self.shares[i].mix, weight)

    @cython.cfunc
    @cython.inline
    def _add_gain(self, u: cython.int, change: cython.int) -> cython.void:
        self.gain[u] += change
        if change > 0 and not self.locked[u]:
            self._enqueue(u, self.gain[u])

    @cython.cfunc
    def _enqueue(self, u: cython.int, gain: cython.longlong) -> cython.void:
        self.latest_entry[u] = self.entries.size()
        self.queue.push(gain * GAIN_UNIT + self.latest_entry[u])
        self.entries.push_back(u)

    @cython.cfunc
    def _move(self, u: cython.int, target: cython.int) -> cython.void:
        graph = self.graph
        source = self.block[u]
        self.block[u] = target
        self.load[source] -= graph.vertex_weight[u]
        self.load[target] += graph.vertex_weight[u]
        for i in range(graph.vertex_start[u], graph.vertex_start[u + 1]):
            e = graph.incident[i]
            self._credit(e, -graph.net_weight[e])
            self._count_pin(e, u, source, -1)
            self._count_pin(e, u, target, 1)
            self._credit(e, graph.net_weight[e])

    @cython.cfunc
    def _best_target(self, u: cython.int, gain: cython.p_int) -> cython.int:
        """Returns the best block that u fits in, or -1, and stores the true gain in `gain`."""
        graph = self.graph
        source, weight = self.block[u], graph.vertex_weight[u]
        gain[0] = self.gain[u]
        if self.load[source] - weight < self.floor[source]:
            return -1
        if self.load.size() == 2:
            return 1 - source if self.load[1 - source] + weight <= self.ceiling[1 - source] else -1
        self.targets.clear()
        for i in range(graph.vertex_start[u], graph.vertex_start[u + 1]):
            e = graph.incident[i]
            if self.spread[e] == 2:
                share = self.shares.data() + self.share_start[e]
                own: cython.int = share[1].block == source
                target = share[1 - own].block
                if self.saving[target] < 0:
                    self.saving[target] = 0
                    self.targets.push_back(target)
                if share[own].pins == 1:
                    self.saving[target] += graph.net_weight[e]
                    gain[0] -= graph.net_weight[e]
        best: cython.int = -1
        best_saving: cython.int = -1
        for target in self.targets:
            fits: cython.bint = self.load[target] + weight <= self.ceiling[target]
            if fits and self.saving[target] > best_saving:
                best, best_saving = target, self.saving[target]
            self.saving[target] = -1
        gain[0] += best_saving
        return best

    @cython.cfunc
    def _enqueue_boundary(self) -> cython.void:
        graph = self.graph
        self.queue = priority_queue[cython.longlong]()
        self.entries.clear()
        refill(self.locked, graph.vertices, False)
        refill(self.latest_entry, graph.vertices, -1)
        for e in range(graph.nets):
            if self.spread[e] == 2:
                for i in range(graph.net_start[e], graph.net_start[e + 1]):
                    if self.latest_entry[graph.pins[i]] < 0:
                        self._enqueue(graph.pins[i], self.gain[graph.pins[i]])

    @cython.cfunc
    def _pass(self) -> cython.bint:
        """Move each vertex at most once, best first, then go back to the smallest cut seen."""
        self._enqueue_boundary()
        moved: vector[cython.int] = vector[cython.int]()
        sources: vector[cython.int] = vector[cython.int]()
        before = best = self.cut
        most_moves: cython.size_t = min(MAX_STALL, max(MIN_STALL, self.graph.vertices // 16))
        gain: cython.int = 0
        while not self.queue.empty() and moved.size() < most_moves:
            promised, entry = self.queue.top() >> 32, self.queue.top() & 0x7FFFFFFF
            self.queue.pop()
            u = self.entries[entry]
            if self.locked[u] or entry != self.latest_entry[u]:
                continue
            target = self._best_target(u, cython.address(gain))
            if target >= 0 and gain < promised:
                self._enqueue(u, gain)
            elif target >= 0:
                self.locked[u] = True
                moved.push_back(u)
                sources.push_back(self.block[u])
                self._move(u, target)
                if self.cut < best:
                    best = self.cut
                    moved.clear()
                    sources.clear()
        refill(self.locked, self.graph.vertices, True)
        for i in range(moved.size()):
            self._move(moved[i], sources[i])
        return best < before - before // SLIGHT

    @cython.cfunc
    def improve(self, passes: cython.int) -> cython.void:
        for _ in range(passes):
            if not self._pass():
                break


def refine(graph: Hypergraph, blocks: array, floor: list, ceiling: list) -> array:
    """Improve the cut. No move takes a block's weight out of its bounds."""
    mover: _Mover = _Mover(graph, floor, ceiling)
    mover.start(ints(blocks))
    mover.improve(MAX_PASSES)
    return int_array(mover.block)


def first_bisections(
    graph: Hypergraph, ceiling: list, tries: cython.int, seed: cython.ulonglong
) -> list[tuple[int, array]]:
    """Cuts and bisections of a small hypergraph, each grown from a random vertex and refined."""
    mover: _Mover = _Mover(graph, [0, 0], ceiling)
    least: cython.int = max(graph.weight - ceiling[0], 1)
    found: list = []
    for attempt in range(tries):
        goal = least + attempt % 2 * (mover.ceiling[1] - least) * random_fraction(
            cython.address(seed)
        )
        first = random_below(cython.address(seed), graph.vertices)
        block: array = _grow(graph, first, goal, mover.ceiling[1])
        mover.start(ints(block))
        mover.improve(2)
        found.append((mover.cut, int_array(mover.block)))
    return found


@cython.cfunc
def _grow(graph: Hypergraph, first: cython.int, goal: cython.double, ceiling: cython.int) -> array:
    """Block 1 takes the vertex with the largest part of its nets inside, again and again.

    The result is the step with the smallest cut among those that weigh `goal` or more.
    """
    block: vector[cython.int] = vector[cython.int](graph.vertices)
    inside: vector[cython.float] = vector[cython.float](graph.vertices)
    total: vector[cython.float] = vector[cython.float](graph.vertices, 1e-6)
    reached: vector[cython.int] = vector[cython.int](graph.nets)
    share: vector[cython.float] = vector[cython.float](graph.nets)
    for e in range(graph.nets):
        size: cython.float = graph.net_start[e + 1] - graph.net_start[e]
        share[e] = graph.net_weight[e] / (size - 1)
        for i in range(graph.net_start[e], graph.net_start[e + 1]):
            total[graph.pins[i]] += share[e]
    load: cython.int = 0
    cut: cython.int = 0
    best_cut: cython.int = -1
    taken: vector[cython.int] = vector[cython.int]()
    best_size: cython.size_t = 0
    queue: priority_queue[cython.longlong] = priority_queue[cython.longlong]()
    waiting: vector[cython.char] = vector[cython.char](graph.vertices)
    changed: vector[cython.int] = vector[cython.int]()
    for v in range(graph.vertices):
        queue.push(_growth_key(v == first, v))
    while not queue.empty():
        u: cython.int = queue.top() & 0x7FFFFFFF
        queue.pop()
        if block[u] or load + graph.vertex_weight[u] > ceiling:
            continue
        block[u] = 1
        taken.push_back(u)
        load += graph.vertex_weight[u]
        for i in range(graph.vertex_start[u], graph.vertex_start[u + 1]):
            e = graph.incident[i]
            reached[e] += 1
            if reached[e] == 1:
                cut += graph.net_weight[e]
                for j in range(graph.net_start[e], graph.net_start[e + 1]):
                    v = graph.pins[j]
                    inside[v] += share[e]
                    if not block[v] and not waiting[v]:
                        waiting[v] = True
                        changed.push_back(v)
            elif reached[e] == graph.net_start[e + 1] - graph.net_start[e]:
                cut -= graph.net_weight[e]
        for v in changed:
            waiting[v] = False
            queue.push(_growth_key(inside[v] / total[v], v))
        changed.clear()
        if load >= goal and (best_cut < 0 or cut < best_cut):
            best_size, best_cut = taken.size(), cut
    while best_cut >= 0 and taken.size() > best_size:
        block[taken.back()] = 0
        taken.pop_back()
    return int_array(block)


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _growth_key(part_inside: cython.double, u: cython.int) -> cython.longlong:
    return (cython.cast(cython.longlong, part_inside * 1e6) << 32) + u
