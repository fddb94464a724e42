"""A BDD as a count or a graph. A smooth graph has a node for each level that an edge skips."""

from collections.abc import Sequence

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition_solve.arrays import int_array, long_array
from cython.cimports.partition_solve.queries.compiling.diagrams.diagram import FALSE, TRUE, Diagram

from partition_solve.queries.compiling.graph import Graph


@cython.final
@cython.cclass
class Layers:
    """For each shown variable from the top, the functions that remain once those above have values.

    Layer k is ``functions[start[k]:start[k + 1]]``. None is FALSE, and the last is only TRUE.
    """

    diagram: Diagram
    levels: vector[cython.int]
    variables: vector[cython.int]
    functions: vector[cython.int]
    start: vector[cython.size_t]
    place: vector[cython.int]  # of a function, in the last layer that was looked at
    nodes: vector[cython.int]
    node_start: vector[cython.longlong]

    def __init__(
        self, diagram: Diagram, root: cython.int, layout: Sequence[int], shown: set[int]
    ) -> None:
        if root == FALSE:
            raise RuntimeError("the BDD of a component that has a model is false")
        self.diagram = diagram
        for level, variable in enumerate(layout):
            if variable in shown:
                self.levels.push_back(level)
                self.variables.push_back(variable)
        self.place.resize(2 * diagram.nodes.size(), -1)
        self.functions.push_back(root)
        self.start.push_back(0)
        self.start.push_back(1)

    def fill(self, most: cython.size_t) -> bool:
        """Returns False if there would be over so many functions."""
        for k in range(self.levels.size()):
            for i in range(2 * self.start[k], 2 * self.start[k + 1]):
                f = self.diagram.branch(self.functions[i >> 1], self.levels[k], i & 1)
                if f != FALSE and self.place[f] != k:
                    self.place[f] = k
                    self.functions.push_back(f)
            self.start.push_back(self.functions.size())
            if self.functions.size() > most:
                return False
        return True

    def count(self) -> int:
        """Only one layer's counts are kept at a time, since each can be very long."""
        below: list = [1]
        self.place[TRUE] = 0
        for k in range(cython.cast(cython.int, self.levels.size()) - 1, -1, -1):
            counts: list = []
            for i in range(self.start[k], self.start[k + 1]):
                high, low = self._below(i, k, True), self._below(i, k, False)
                if high < 0 or low < 0:
                    counts.append(below[max(high, low)])
                else:
                    counts.append(below[high] + below[low])
            below = counts
            self._look_at(k)
        return below[0]

    def graph(self, variables: int) -> Graph:
        below: vector[cython.int] = vector[cython.int](1)
        made: vector[cython.int] = vector[cython.int]()
        self.nodes.push_back(0)
        self.node_start.push_back(0)
        self.node_start.push_back(1)
        self.place[TRUE] = 0
        for k in range(cython.cast(cython.int, self.levels.size()) - 1, -1, -1):
            v: cython.int = self.variables[k]
            made.clear()
            for i in range(self.start[k], self.start[k + 1]):
                high, low = self._below(i, k, True), self._below(i, k, False)
                if high == low:
                    made.push_back(self._add(1, -v, below[high]))
                elif high < 0 or low < 0:
                    made.push_back(self._add(1, 2 * v + (high < 0), below[max(high, low)]))
                else:
                    first = self._add(1, 2 * v, below[high])
                    made.push_back(self._add(-v, first, self._add(1, 2 * v + 1, below[low])))
            below.swap(made)
            self._look_at(k)
        return Graph(int_array(self.nodes), long_array(self.node_start), variables)

    @cython.cfunc
    @cython.exceptval(check=False)
    def _below(self, i: cython.size_t, k: cython.int, is_high: cython.bint) -> cython.int:
        """The place of a function's branch in the next layer, or -1 for FALSE."""
        f = self.diagram.branch(self.functions[i], self.levels[k], is_high)
        return -1 if f == FALSE else self.place[f]

    @cython.cfunc
    @cython.exceptval(check=False)
    def _look_at(self, k: cython.int) -> cython.void:
        for i in range(self.start[k], self.start[k + 1]):
            self.place[self.functions[i]] = i - self.start[k]

    @cython.cfunc
    def _add(self, head: cython.int, first: cython.int, second: cython.int) -> cython.int:
        self.nodes.push_back(head)
        self.nodes.push_back(first)
        self.nodes.push_back(second)
        self.node_start.push_back(self.nodes.size())
        return self.node_start.size() - 2
