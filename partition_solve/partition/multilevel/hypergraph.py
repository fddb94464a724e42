"""The hypergraph of a formula: a vertex is a group of clauses, a net is a variable."""

from __future__ import annotations

from array import array

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition_solve.arrays import int_array, ints, variable_of
from cython.cimports.partition_solve.formula.containers import (
    HashTable,
    Index,
    root_of,
    scrambled,
    transpose,
)

from partition_solve.formula.containers import clauses_by_variable


@cython.cclass
class Hypergraph:
    """Net e has the vertices ``pins[net_start[e]:net_start[e + 1]]``, at least two, and vertex u
    the nets ``incident[vertex_start[u]:vertex_start[u + 1]]``. A vertex weighs its open clauses,
    a net the variables it stands for.
    """

    def __init__(self) -> None:
        self.weight = 0
        self.net_start.push_back(0)

    @cython.cfunc
    def _close_net(self, weight: cython.int) -> cython.int:
        """The pins added since the last net become a net, unless there are too few to cut."""
        if self.pins.size() - self.net_start.back() < 2:
            self.pins.resize(self.net_start.back())
        else:
            self.net_start.push_back(self.pins.size())
            self.net_weight.push_back(weight)
        return 0

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def _drop_parallel_nets(self) -> cython.int:
        """Nets with the same pins become one net of their joint weight."""
        nets: cython.int = self.net_weight.size()
        table: HashTable = HashTable()
        kept: cython.int = 0
        end: cython.int = 0
        for e in range(nets):
            start, end = end, self.net_start[e + 1]
            key: cython.ulonglong = 0
            for i in range(start, end):
                key += scrambled(self.pins[i])
            # A 64-bit collision would cost a little cut quality; the reported cut is recounted.
            if table.get(key):
                self.net_weight[table.get(key) - 1] += self.net_weight[e]
                continue
            table.put(key, kept + 1)
            for i in range(start, end):
                self.pins[self.net_start[kept] + i - start] = self.pins[i]
            self.net_weight[kept] = self.net_weight[e]
            self.net_start[kept + 1] = self.net_start[kept] + end - start
            kept += 1
        self.net_weight.resize(kept)
        self.net_start.resize(kept + 1)
        self.pins.resize(self.net_start.back())
        return 0

    @cython.cfunc
    @cython.exceptval(-1, check=False)
    def _index(self) -> cython.int:
        self.vertices, self.nets = self.vertex_weight.size(), self.net_weight.size()
        for weight in self.vertex_weight:
            self.weight += weight
        pins, start = self.pins.data(), self.net_start.data()
        transpose(pins, start, self.nets, self.vertices, self.vertex_start, self.incident)
        return 0

    @cython.cfunc
    @cython.exceptval(check=False)
    def is_cut(self, e: cython.int, label: cython.p_int) -> cython.bint:
        first = label[self.pins[self.net_start[e]]]
        i = self.net_start[e] + 1
        while i < self.net_start[e + 1] and label[self.pins[i]] == first:
            i += 1
        return i < self.net_start[e + 1]

    def contracted(self, groups: array, count: cython.int) -> Hypergraph:
        """Vertex u becomes ``groups[u]``."""
        group = ints(groups)
        coarse: Hypergraph = Hypergraph()
        coarse.vertex_weight.resize(count)
        last_net: vector[cython.int] = vector[cython.int](count, -1)
        for u in range(self.vertices):
            coarse.vertex_weight[group[u]] += self.vertex_weight[u]
        for e in range(self.nets):
            for i in range(self.net_start[e], self.net_start[e + 1]):
                pin = group[self.pins[i]]
                if last_net[pin] != e:
                    last_net[pin] = e
                    coarse.pins.push_back(pin)
            coarse._close_net(self.net_weight[e])
        coarse._drop_parallel_nets()
        coarse._index()
        return coarse

    def split(self, labels: array, count: cython.int) -> list:
        """One hypergraph for each label, its vertices in their old order.

        A net that is cut is left out: cutting it again costs nothing.
        """
        label = ints(labels)
        parts: list = [Hypergraph() for _ in range(count)]
        place: vector[cython.int] = vector[cython.int](self.vertices)
        part: Hypergraph
        for u in range(self.vertices):
            part = parts[label[u]]
            place[u] = part.vertex_weight.size()
            part.vertex_weight.push_back(self.vertex_weight[u])
        for e in range(self.nets):
            if not self.is_cut(e, label):
                part = parts[label[self.pins[self.net_start[e]]]]
                for i in range(self.net_start[e], self.net_start[e + 1]):
                    part.pins.push_back(place[self.pins[i]])
                part._close_net(self.net_weight[e])
        for part in parts:
            part._index()
        return parts

    def cut(self, labels: array) -> int:
        label = ints(labels)
        total: cython.int = 0
        for e in range(self.nets):
            total += self.net_weight[e] * self.is_cut(e, label)
        return total

    def variable_count(self) -> int:
        return sum(int_array(self.net_weight))

    def weights(self, labels: array, count: cython.int) -> list[int]:
        label = ints(labels)
        total: vector[cython.int] = vector[cython.int](count)
        for u in range(self.vertices):
            total[label[u]] += self.vertex_weight[u]
        return total

    def net_lists(self) -> list[tuple[int, list[int]]]:
        pins, start = int_array(self.pins), self.net_start
        return [(self.net_weight[e], list(pins[start[e] : start[e + 1]])) for e in range(self.nets)]

    def components(self) -> tuple[array, int]:
        """The connected component of each vertex, and how many there are."""
        parent: vector[cython.int] = vector[cython.int](self.vertices)
        for u in range(self.vertices):
            parent[u] = u
        for e in range(self.nets):
            a = root_of(parent.data(), self.pins[self.net_start[e]])
            for i in range(self.net_start[e] + 1, self.net_start[e + 1]):
                b = root_of(parent.data(), self.pins[i])
                parent[max(a, b)] = a = min(a, b)
        count: cython.int = 0
        for u in range(self.vertices):
            # Parents come first, so theirs is already a label.
            if parent[u] == u:
                parent[u] = count
                count += 1
            else:
                parent[u] = parent[parent[u]]
        return int_array(parent), count


def from_clauses(
    literals: array, offsets: array, top: cython.int, fixed: array, weights: array
) -> Hypergraph:
    """One vertex for each clause. The variables of the literals `fixed` make no nets."""
    graph: Hypergraph = Hypergraph()
    graph.vertex_weight.assign(ints(weights), ints(weights) + len(weights))
    is_fixed: vector[cython.char] = vector[cython.char](top + 1)
    for i in range(len(fixed)):
        is_fixed[variable_of(ints(fixed)[i])] = True
    index: Index = clauses_by_variable(literals, offsets, top)
    holders, end = index.items.data(), index.start.data() + 1
    graph.pins.reserve(len(literals))
    for v in range(1, top + 1):
        if not is_fixed[v]:
            for i in range(end[v - 1], end[v]):
                if i == end[v - 1] or holders[i] != holders[i - 1]:
                    graph.pins.push_back(holders[i])
            graph._close_net(1)
    graph._index()
    return graph
