"""Exactly uniform models: a walk down the graph takes each branch in proportion to its count."""

from array import array
from collections.abc import Sequence
from random import Random

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition_solve.arrays import extend, int_array, ints, longs

from partition_solve.formula.assignment import Assignment
from partition_solve.queries.compiling.graph import Graph

BUFFER_BYTES = cython.declare(cython.int, 4096)


@cython.final
@cython.cclass
class Sampler:
    """The graph's variable v is ``outer[v]`` in the models, which have `variables` in all.

    A choice compares a random fraction with the first branch's share. Their first `bits` nearly
    always settle it, and otherwise the exact remainder does.
    """

    nodes: array
    start: array
    counts: list
    outer: array
    assumed: vector[cython.int]
    variables: cython.int
    chosen: vector[cython.int]
    shares: vector[cython.int]
    stack: vector[cython.int]
    random: Random
    buffer: bytes
    place: cython.int
    bits: cython.int

    def __init__(
        self,
        graph: Graph,
        counts: list,
        outer: array,
        variables: int,
        assumed: Sequence[int],
        seed: int | None,
        bits: int = 16,
    ) -> None:
        self.nodes, self.start = graph.nodes, graph.start
        self.counts, self.outer, self.bits = counts, outer, bits
        extend(self.assumed, assumed)
        self.variables = variables
        self.shares.resize(len(counts), -1)
        self.random, self.place = Random(seed), BUFFER_BYTES

    def draw(self) -> Assignment:
        nodes, start = ints(self.nodes), longs(self.start)
        outer = ints(self.outer)
        bits: bytearray = bytearray((self.variables + 7) >> 3)
        coins: cython.p_uchar = bits
        for i in range(len(bits)):  # the free variables keep these values
            coins[i] = self._byte()
        self.chosen.clear()
        self.stack.push_back(len(self.counts) - 1)
        while not self.stack.empty():
            n = self.stack.back()
            self.stack.pop_back()
            head = nodes[start[n]]
            children = start[n] + 1 + max(head, 0)
            if head < 0:
                self.stack.push_back(nodes[children + (not self._takes(n, nodes[children]))])
                continue
            for j in range(start[n] + 1, children):
                if nodes[j] > 0:
                    v = outer[nodes[j] >> 1]
                    self.chosen.push_back(v - 2 * v * (nodes[j] & 1))
            for j in range(children, start[n + 1]):
                self.stack.push_back(nodes[j])
        for literal in self.assumed:
            self.chosen.push_back(literal)
        model = Assignment(bits, self.variables)
        model.update(int_array(self.chosen))
        return model

    @cython.cfunc
    def _takes(self, n: cython.int, branch: cython.int) -> cython.bint:
        if self.shares[n] < 0:
            self.shares[n] = (self.counts[branch] << self.bits) // self.counts[n]
        high = self._byte()
        drawn = (high << 8 | self._byte()) >> 16 - self.bits
        if drawn != self.shares[n]:
            return drawn < self.shares[n]
        rest = (self.counts[branch] << self.bits) % self.counts[n]
        return self.random.randrange(self.counts[n]) < rest

    @cython.cfunc
    @cython.inline
    def _byte(self) -> cython.int:
        if self.place == BUFFER_BYTES:
            self.buffer, self.place = self.random.randbytes(BUFFER_BYTES), 0
        self.place += 1
        return cython.cast(cython.uchar, self.buffer[self.place - 1])
