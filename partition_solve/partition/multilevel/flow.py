"""Improve a bisection with a minimum cut in the region around it.

Moves of single clauses rarely free a variable that has many; a maximum flow in which each
variable carries one unit (Lawler's network) finds the best cut in the whole region at once.
"""

from array import array

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition_solve.arrays import extend, ints, refill
from cython.cimports.partition_solve.partition.multilevel.hypergraph import Hypergraph

# Each search for paths costs a sweep of the region; a cut that needs more is not a useful one.
MAX_SWEEPS = cython.declare(cython.int, 40)
NONE = cython.declare(cython.int, -1)
OUTSIDE = cython.declare(cython.int, -2)


@cython.final
@cython.cclass
class _Flow:
    """Block 0 outside the region is the source, and block 1 outside it the sink.

    A net that carries flow takes it from the vertex ``giver[e]`` to ``taker[e]``; either can be
    OUTSIDE. Both are NONE for a net that carries nothing. Arriving at a net's entry, a path
    passes through to its exit if the net is free, and else goes back to the giver; from the exit
    it can go to any pin.
    """

    graph: Hypergraph
    block: cython.p_int
    in_region: vector[cython.char]
    region: vector[cython.int]
    sources: vector[cython.int]  # nets with a pin in the source
    at_sink: vector[cython.char]
    giver: vector[cython.int]
    taker: vector[cython.int]
    sweep: cython.int
    vertex_seen: vector[cython.int]
    entry_seen: vector[cython.int]
    exit_seen: vector[cython.int]
    came_by: vector[cython.int]  # for a vertex: 2 × net, + 1 if from its exit
    entered_from: vector[cython.int]  # for an entry: a vertex, or OUTSIDE
    exited_from: vector[cython.int]  # for an exit: its taker, or NONE for its own entry
    queue: vector[cython.int]

    def __init__(self, graph: Hypergraph, blocks: array) -> None:
        self.graph, self.block = graph, ints(blocks)
        self.in_region.resize(graph.vertices)
        self.vertex_seen.resize(graph.vertices)
        self.came_by.resize(graph.vertices)
        self.at_sink.resize(graph.nets)
        refill(self.giver, graph.nets, NONE)
        refill(self.taker, graph.nets, NONE)
        self.entry_seen.resize(graph.nets)
        self.exit_seen.resize(graph.nets)
        self.entered_from.resize(graph.nets)
        self.exited_from.resize(graph.nets)

    @cython.cfunc
    def choose_region(self, room: cython.p_int) -> cython.int:
        """Grow the region breadth first from the cut, by at most ``room[b]`` from block b."""
        graph = self.graph
        nets: vector[cython.int] = vector[cython.int]()
        listed: vector[cython.char] = vector[cython.char](graph.nets)
        for e in range(graph.nets):
            if graph.is_cut(e, self.block):
                listed[e] = True
                nets.push_back(e)
        done: cython.size_t = 0
        while done < nets.size():
            e = nets[done]
            done += 1
            at_source: cython.bint = False
            for i in range(graph.net_start[e], graph.net_start[e + 1]):
                u = graph.pins[i]
                if self.in_region[u]:
                    continue
                side = self.block[u]
                if room[side] < max(1, graph.vertex_weight[u]):
                    room[side] = 0
                    at_source |= side == 0
                    self.at_sink[e] |= side == 1
                    continue
                room[side] -= graph.vertex_weight[u]
                self.in_region[u] = True
                self.region.push_back(u)
                for j in range(graph.vertex_start[u], graph.vertex_start[u + 1]):
                    if not listed[graph.incident[j]]:
                        listed[graph.incident[j]] = True
                        nets.push_back(graph.incident[j])
            if at_source:
                self.sources.push_back(e)
        return 0

    @cython.cfunc
    def take_region(self) -> cython.void:
        """It is the vertices that are in neither block."""
        graph = self.graph
        for u in range(graph.vertices):
            self.in_region[u] = self.block[u] > 1
        for e in range(graph.nets):
            sides: cython.int = 0
            for i in range(graph.net_start[e], graph.net_start[e + 1]):
                sides |= 1 << self.block[graph.pins[i]]
            self.at_sink[e] = sides >> 1 & 1
            if sides & 1 and sides > 1:
                self.sources.push_back(e)

    @cython.cfunc
    @cython.inline
    def _reach_vertex(self, u: cython.int, way: cython.int) -> cython.void:
        if u >= 0 and self.vertex_seen[u] != self.sweep and self.in_region[u]:
            self.vertex_seen[u] = self.sweep
            self.came_by[u] = way
            self.queue.push_back(u)

    @cython.cfunc
    def _reach_entry(self, e: cython.int, origin: cython.int) -> cython.bint:
        """Like `_reach_exit`, returns whether the sink is reached, at net e."""
        if self.entry_seen[e] == self.sweep:
            return False
        self.entry_seen[e] = self.sweep
        self.entered_from[e] = origin
        if self.giver[e] == NONE:
            return self._reach_exit(e, NONE)
        self._reach_vertex(self.giver[e], 2 * e)
        return False

    @cython.cfunc
    def _reach_exit(self, e: cython.int, origin: cython.int) -> cython.bint:
        if self.exit_seen[e] == self.sweep:
            return False
        self.exit_seen[e] = self.sweep
        self.exited_from[e] = origin
        if self.at_sink[e]:
            return True
        for i in range(self.graph.net_start[e], self.graph.net_start[e + 1]):
            self._reach_vertex(self.graph.pins[i], 2 * e + 1)
        return False

    @cython.cfunc
    def _search(self, source: cython.int) -> cython.int:
        """The net at which a path from this source reaches the sink, or NONE."""
        graph = self.graph
        self.queue.clear()
        if self._reach_entry(source, OUTSIDE):
            return source
        while not self.queue.empty():
            u = self.queue.back()
            self.queue.pop_back()
            for i in range(graph.vertex_start[u], graph.vertex_start[u + 1]):
                e = graph.incident[i]
                if (self.taker[e] == u and self._reach_exit(e, u)) or self._reach_entry(e, u):
                    return e
        return NONE

    @cython.cfunc
    @cython.exceptval(check=False)
    def _augment(self, e: cython.int) -> cython.void:
        """Walk the path back from the exit of net e, and push one unit along it."""
        u = OUTSIDE
        at_exit: cython.bint = True
        while True:
            if at_exit:
                self.taker[e] = u
                u = self.exited_from[e]
            if not at_exit or u == NONE:
                u = self.giver[e] = self.entered_from[e]
            if u == OUTSIDE:
                return
            e, at_exit = self.came_by[u] >> 1, self.came_by[u] & 1

    @cython.cfunc
    def saturate(self) -> cython.bint:
        """Returns whether the flow is maximal. If so, the last sweep marked the source's side."""
        for _ in range(MAX_SWEEPS):
            self.sweep += 1
            paths: cython.int = 0
            for source in self.sources:
                end = self._search(source)
                if end != NONE:
                    self._augment(end)
                    paths += 1
            if paths == 0:
                return True
        return False


def flow_bisection(graph: Hypergraph, blocks: array, room: list) -> array:
    """The bisection with a minimum cut, if at most ``room[b]`` of weight leaves block b.

    Net weights are ignored, so the caller compares the cuts.
    """
    result: array = array("i", blocks)
    flow: _Flow = _Flow(graph, result)
    limits: vector[cython.int] = vector[cython.int]()
    extend(limits, room)
    flow.choose_region(limits.data())
    if flow.saturate():
        for u in flow.region:
            flow.block[u] = flow.vertex_seen[u] != flow.sweep
    return result


def least_side(graph: Hypergraph, blocks: array) -> array | None:
    """Block 0, and as few vertices of block 2 as a minimum cut from block 1 needs. The others get
    the label 1. None if that cut is too wide to find.
    """
    result: array = array("i", blocks)
    flow: _Flow = _Flow(graph, result)
    flow.take_region()
    if not flow.saturate():
        return None
    for u in range(graph.vertices):
        if flow.in_region[u]:
            flow.block[u] = flow.vertex_seen[u] != flow.sweep
    return result
