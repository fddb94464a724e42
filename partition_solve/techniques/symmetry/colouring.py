"""Colour refinement: split the vertices until those of a cell have equally many neighbours in
every cell. No symmetry maps a vertex out of its cell.
"""

from __future__ import annotations

import cython
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.partition_solve.arrays import copy_into, push_reserved
from cython.cimports.partition_solve.partition.graph import Graph

# A literal's negation counts for more than all its other neighbours.
NEGATION = cython.declare(cython.int, 1 << 30)
MIXER = cython.declare(cython.ulonglong, 0x9E3779B97F4A7C15)


@cython.final
@cython.cclass
class Colouring:
    """A cell is a range of `order`, named by its first place. Where cells lie, and the `trace` of
    the last refinement, do not depend on the vertices' numbers. So if a symmetry maps one
    colouring to another, it maps each cell to the cell of the same name.

    `splits` has each new cell after the cell that it came from. `work` counts edges visited.
    """

    def __init__(self, graph: Graph) -> None:
        self.graph = graph
        self.hits.resize(graph.vertices)
        self.touched.resize(graph.vertices)
        self.is_waiting.resize(graph.vertices)
        self.touched_cells.reserve(graph.vertices)

    @cython.cfunc
    def start(self) -> cython.void:
        """Start with one cell of literals, one of clauses, and one for each unused literal."""
        graph = self.graph
        self.order.resize(graph.vertices)
        self.place.resize(graph.vertices)
        self.cell.resize(graph.vertices)
        self.size.resize(graph.vertices)
        unused: cython.int = graph.literals
        for vertex in range(graph.vertices):
            if vertex >= graph.literals:
                self.cell[vertex] = graph.literals
            elif not graph.degree(vertex) + graph.degree(vertex ^ 1):
                unused -= 1
                self.cell[vertex] = unused
            cell = self.cell[vertex]
            self.place[vertex] = cell + self.size[cell]
            self.order[self.place[vertex]] = vertex
            self.size[cell] += 1
            self._wait(cell)
        self._refine()
        self.splits.clear()

    @cython.cfunc
    def copy(self, other: Colouring) -> cython.void:
        copy_into(self.order, other.order)
        copy_into(self.place, other.place)
        copy_into(self.cell, other.cell)
        copy_into(self.size, other.size)

    @cython.cfunc
    def individualise(self, vertex: cython.int) -> cython.void:
        """Give the vertex a cell of its own, and refine."""
        self.trace = 0
        self._hit(vertex, 1)
        self._refine()

    @cython.cfunc
    @cython.exceptval(check=False)
    def undo(self, splits: cython.size_t) -> cython.void:
        """Merge cells again until `self.splits` is back at this size."""
        while self.splits.size() > splits:
            piece = self.splits.back()
            parent = self.splits[self.splits.size() - 2]
            self.splits.pop_back()
            self.splits.pop_back()
            for i in range(piece, piece + self.size[piece]):
                self.cell[self.order[i]] = parent
            self.size[parent] += self.size[piece]

    @cython.cfunc
    def _refine(self) -> cython.void:
        first, neighbours = self.graph.first.data(), self.graph.neighbours.data()
        while True:
            sort(self.touched_cells.begin(), self.touched_cells.end())
            for cell in self.touched_cells:
                self._split(cell)
            self.touched_cells.clear()
            if self.waiting.empty():
                return
            cell = self.waiting.back()
            self.waiting.pop_back()
            self.is_waiting[cell] = False
            # The cell is copied, since hitting its own vertices reorders them.
            self.splitter.resize(self.size[cell])
            for i in range(self.size[cell]):
                self.splitter[i] = self.order[cell + i]
            for vertex in self.splitter:
                self.work += 1 + first[vertex + 1] - first[vertex]
                if vertex < self.graph.literals:
                    self._hit(vertex ^ 1, NEGATION)
                for i in range(first[vertex], first[vertex + 1]):
                    self._hit(neighbours[i], 1)

    @cython.cfunc
    @cython.exceptval(check=False)
    def _hit(self, vertex: cython.int, weight: cython.int) -> cython.void:
        """The vertices that were hit gather at the end of their cell."""
        if not self.hits[vertex]:
            cell = self.cell[vertex]
            if self.size[cell] == 1:
                return
            if not self.touched[cell]:
                push_reserved(self.touched_cells, cell)
            self.touched[cell] += 1
            place = cell + self.size[cell] - self.touched[cell]
            other = self.order[place]
            self.order[self.place[vertex]] = other
            self.place[other] = self.place[vertex]
            self.order[place] = vertex
            self.place[vertex] = place
        self.hits[vertex] += weight

    @cython.cfunc
    def _split(self, cell: cython.int) -> cython.void:
        """Split the cell by hit counts. The largest piece need not be queued (Hopcroft)."""
        end: cython.int = cell + self.size[cell]
        first: cython.int = end - self.touched[cell]
        self.touched[cell] = 0
        self.sorting.clear()
        is_even: cython.bint = True
        for i in range(first, end):
            vertex = self.order[i]
            self.sorting.push_back(cython.cast(cython.longlong, self.hits[vertex]) << 32 | vertex)
            is_even &= self.sorting.back() >> 32 == self.sorting[0] >> 32
            self.hits[vertex] = 0
        if not is_even:
            sort(self.sorting.begin(), self.sorting.end())
        piece: cython.int = cell
        largest: cython.int = cell
        earlier: cython.size_t = self.splits.size()
        for i in range(first, end):
            hits = self.sorting[i - first] >> 32
            if i == first or hits != self.sorting[i - first - 1] >> 32:
                self.trace = (self.trace + (hits << 32 | i)) * MIXER
                self.trace ^= self.trace >> 29
                if i > cell:
                    self.size[piece] = i - piece
                    self.size[i] = end - i
                    piece = i
                    self.splits.push_back(cell)
                    self.splits.push_back(piece)
            vertex = self.sorting[i - first] & 0x7FFFFFFF
            self.order[i] = vertex
            self.place[vertex] = i
            self.cell[vertex] = piece
        for k in range(earlier + 1, self.splits.size(), 2):
            if not self.is_waiting[cell] and self.size[self.splits[k]] > self.size[largest]:
                largest = self.splits[k]
        if largest != cell:
            self._wait(cell)
        for k in range(earlier + 1, self.splits.size(), 2):
            if self.splits[k] != largest:
                self._wait(self.splits[k])

    @cython.cfunc
    def _wait(self, cell: cython.int) -> cython.void:
        if not self.is_waiting[cell]:
            self.is_waiting[cell] = True
            self.waiting.push_back(cell)
