"""Looks for a `HallViolator` by matching clauses to at-most-one groups, which are cliques of binary
clauses. By Hall's theorem, a violator exists wherever the matching fails.
"""

from array import array

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition_solve.arrays import int_array, literal_of, refill
from cython.cimports.partition_solve.partition.graph import Graph

from partition_solve.techniques.cardinality.hall import HallViolator

WORK_PER_LITERAL = cython.declare(cython.longlong, 100)
NONE = cython.declare(cython.int, -1)


def find_hall_violator(graph: Graph) -> HallViolator | None:
    matcher: _Matcher = _Matcher(graph)
    return matcher.attempt(0) or matcher.attempt(1)


@cython.final
@cython.cclass
class _Matcher:
    """The `demands` are the long clauses, and the binary ones that consist of their literals.

    On a chessboard each domino is in two demands, so they have a `side`, like the squares.
    """

    graph: Graph
    demands: vector[cython.int]
    side: vector[cython.int]
    chosen: vector[cython.int]  # demands that share no literal
    owner: vector[cython.int]  # each literal's chosen demand
    group: vector[cython.int]  # each literal's group, named by its first literal
    partner: vector[cython.int]  # each group's matched literal

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        is_wanted: vector[cython.char] = vector[cython.char](graph.literals)
        for c in range(graph.clauses):
            for j in range(graph.start[c], graph.start[c + 1]):
                is_wanted[graph.codes[j]] |= graph.start[c + 1] - graph.start[c] > 2
        holders: vector[vector[cython.int]] = vector[vector[cython.int]](graph.literals)
        for c in range(graph.clauses):
            first, end = graph.start[c], graph.start[c + 1]
            if is_wanted[graph.codes[first]] and is_wanted[graph.codes[end - 1]]:
                self.demands.push_back(c)
                for j in range(first, end):
                    holders[graph.codes[j]].push_back(c)
        refill(self.side, graph.clauses, NONE)
        stack: vector[cython.int] = vector[cython.int]()
        for root in self.demands:
            if self.side[root] == NONE:
                self.side[root] = 0
                stack.push_back(root)
            while not stack.empty():
                demand: cython.int = stack.back()
                stack.pop_back()
                for j in range(graph.start[demand], graph.start[demand + 1]):
                    for other in holders[graph.codes[j]]:
                        if self.side[other] == NONE:
                            self.side[other] = 1 - self.side[demand]
                            stack.push_back(other)
                    holders[graph.codes[j]].clear()

    def attempt(self, side: cython.int) -> HallViolator | None:
        refill(self.owner, self.graph.literals, NONE)
        self.chosen.clear()
        self._choose(side)
        self._choose(1 - side)
        self._group()
        return self._match()

    @cython.cfunc
    def _choose(self, side: cython.int) -> cython.void:
        graph = self.graph
        for c in self.demands:
            is_free: cython.bint = self.side[c] == side
            for j in range(graph.start[c], graph.start[c + 1]):
                is_free &= self.owner[graph.codes[j]] == NONE
            if is_free:
                self.chosen.push_back(c)
                for j in range(graph.start[c], graph.start[c + 1]):
                    self.owner[graph.codes[j]] = c

    @cython.cfunc
    def _group(self) -> cython.void:
        """Form greedy cliques across demands. A clique within one demand would be of no use."""
        graph = self.graph
        refill(self.group, graph.literals, NONE)
        # A literal is excluded by the whole group if its entry is `members`, which only grows.
        excluded: vector[cython.int] = vector[cython.int](graph.literals)
        members: cython.int = 0
        for first in range(graph.literals):
            if self.owner[first] == NONE or self.group[first] != NONE:
                continue
            self.group[first] = first
            members += 1
            for i in range(graph.first[first ^ 1], graph.first[(first ^ 1) + 1]):
                if graph.neighbours[i] < graph.literals:
                    excluded[graph.neighbours[i] ^ 1] = members
            for i in range(graph.first[first ^ 1], graph.first[(first ^ 1) + 1]):
                code = graph.neighbours[i] ^ 1
                if code >= graph.literals or excluded[code] != members or self.group[code] != NONE:
                    continue
                if self.owner[code] != NONE and self.owner[code] != self.owner[first]:
                    self.group[code] = first
                    for k in range(graph.first[code ^ 1], graph.first[(code ^ 1) + 1]):
                        other = graph.neighbours[k] ^ 1
                        if other < graph.literals:
                            excluded[other] += excluded[other] == members
                    members += 1

    @cython.cfunc
    def _match(self) -> object:
        """Match each demand in turn, by breadth-first search for an augmenting path."""
        graph = self.graph
        refill(self.partner, graph.literals, NONE)
        given: vector[cython.int] = vector[cython.int](graph.clauses, NONE)  # a demand's group
        reached_by: vector[cython.int] = vector[cython.int](graph.literals)
        reached_for: vector[cython.int] = vector[cython.int](graph.literals, NONE)
        queue: vector[cython.int] = vector[cython.int]()
        work: cython.longlong = WORK_PER_LITERAL * graph.codes.size()
        for root in self.chosen:
            queue.clear()
            queue.push_back(root)
            free: cython.int = NONE
            done: cython.size_t = 0
            while done < queue.size() and free == NONE:
                for j in range(graph.start[queue[done]], graph.start[queue[done] + 1]):
                    work -= 1
                    group = self.group[graph.codes[j]]
                    if reached_for[group] != root:
                        reached_for[group], reached_by[group] = root, graph.codes[j]
                        if self.partner[group] == NONE:
                            free = group
                            break
                        queue.push_back(self.owner[self.partner[group]])
                done += 1
            if free == NONE:
                return self._violator(int_array(queue))
            if work < 0:
                break
            while free != NONE:
                self.partner[free] = reached_by[free]
                demand = self.owner[reached_by[free]]
                group = given[demand]
                given[demand] = free
                free = group
        return None

    @cython.cfunc
    def _violator(self, demands: array) -> object:
        graph = self.graph
        clauses: list = []
        groups: dict = {}
        for c in demands:
            clauses.append([])
            for j in range(graph.start[c], graph.start[c + 1]):
                clauses[len(clauses) - 1].append(literal_of(graph.codes[j]))
                groups.setdefault(self.group[graph.codes[j]], []).append(literal_of(graph.codes[j]))
        return HallViolator(clauses, list(groups.values()))
