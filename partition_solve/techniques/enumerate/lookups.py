"""Covering a network with look-ups of three inputs, as for an FPGA.

The machine is bound by its loads and stores, so any function of three signals costs about what an
AND does. A full adder of seven or more ANDs becomes two look-ups.
"""

import cython
from cython.cimports.partition_solve.arrays import refill
from cython.cimports.partition_solve.partition.circuit.network import Network
from cython.cimports.partition_solve.techniques.enumerate.lookups import Lookup

KEPT = cython.declare(cython.int, 6)  # look-ups for each node
# Taking or releasing a look-up follows the nodes that only it uses, down to this depth.
MAX_DEPTH = cython.declare(cython.int, 12)


@cython.cclass
class Mapping:
    """Bit r of a `table` is the node's value where leaf i has the value of bit i of r."""

    def __init__(self, network: Network) -> None:
        self.network = network

    @cython.cfunc
    @cython.exceptval(check=False)
    def of(self, node: cython.int) -> cython.pointer[Lookup]:
        """Returns the node's look-ups, the chosen one first."""
        return self.lookups.data() + KEPT * node

    @cython.cfunc
    def cover(
        self, weights: cython.p_float, outputs: cython.p_int, count: cython.int
    ) -> cython.void:
        """Choose look-ups for the `outputs`, so that their nodes' `weights` add up to little."""
        network = self.network
        nodes: cython.int = network.left.size()
        self.weights.assign(weights, weights + nodes)
        self.lookups.resize(KEPT * nodes)
        self.counts.resize(nodes)
        refill(self.sharing, nodes, 0)
        for node in range(network.inputs + 1, nodes):
            self.sharing[network.left[node] >> 1] += 1
            self.sharing[network.right[node] >> 1] += 1
        for node in range(network.inputs + 1, nodes):
            self._enumerate(node)
        self.uses.resize(nodes)
        for i in range(count):
            self.uses[outputs[i]] += 1
        for node in range(nodes - 1, network.inputs, -1):
            for i in range(self.of(node).size if self.uses[node] else 0):
                self.uses[self.of(node).leaves[i]] += 1
        for _ in range(2):
            for node in range(network.inputs + 1, nodes):
                self._choose(node)

    @cython.cfunc
    def _enumerate(self, node: cython.int) -> cython.void:
        """Keep the node's cheapest look-ups by area flow, where users share a leaf's cost."""
        network = self.network
        a, b = network.left[node], network.right[node]
        self.found.clear()
        for i in range(-1, self.counts[a >> 1]):
            left = self.of(a >> 1)[i] if i >= 0 else _itself(a >> 1)
            for j in range(-1, self.counts[b >> 1]):
                right = self.of(b >> 1)[j] if j >= 0 else _itself(b >> 1)
                joined = _joined(cython.address(left), cython.address(right))
                if joined.size > 3:
                    continue
                x = _widened(cython.address(left), cython.address(joined)) ^ 255 * (a & 1)
                y = _widened(cython.address(right), cython.address(joined)) ^ 255 * (b & 1)
                joined.table = x ^ y if network.is_xor[node] else x & y
                joined.cost = self.weights[node]
                for k in range(joined.size):
                    leaf = joined.leaves[k]
                    joined.cost += self.of(leaf).cost / max(self.sharing[leaf], 1)
                self.found.push_back(joined)
        while self.counts[node] < KEPT and not self.found.empty():
            best = self.found[0]
            for other in self.found:
                if other.cost < best.cost or (other.cost == best.cost and other.size < best.size):
                    best = other
            self.of(node)[self.counts[node]] = best
            self.counts[node] += 1
            kept: cython.size_t = 0
            for other in self.found:
                if _joined(cython.address(other), cython.address(best)).size != other.size:
                    self.found[kept] = other
                    kept += 1
            self.found.resize(kept)

    @cython.cfunc
    @cython.exceptval(check=False)
    def _choose(self, node: cython.int) -> cython.void:
        """Put first the look-up that needs the least beyond what is computed anyway."""
        own = self.of(node)
        if self.uses[node]:
            self._take(own, -1, 0)
        for i in range(self.counts[node]):
            own[i].cost = self._take(own + i, 1, 0)
            self._take(own + i, -1, 0)
            if own[i].cost < own[0].cost:
                better = own[i]
                own[i] = own[0]
                own[0] = better
        if self.uses[node]:
            self._take(own, 1, 0)

    @cython.cfunc
    @cython.exceptval(check=False)
    def _take(
        self, lookup: cython.pointer[Lookup], change: cython.int, depth: cython.int
    ) -> cython.float:
        """Add `change` to the uses of its leaves. Returns the weight that this adds or frees."""
        weight: cython.float = 0
        for i in range(lookup.size):
            leaf = lookup.leaves[i]
            self.uses[leaf] += change
            if self.uses[leaf] == (change > 0) and self.counts[leaf] and depth < MAX_DEPTH:
                weight += self.weights[leaf] + self._take(self.of(leaf), change, depth + 1)
        return weight


@cython.cfunc
@cython.exceptval(check=False)
def _itself(node: cython.int) -> Lookup:
    lookup = cython.declare(Lookup)
    lookup.size, lookup.table, lookup.cost = 1, 0xAA, 0
    lookup.leaves[0] = lookup.leaves[1] = lookup.leaves[2] = node
    return lookup


@cython.cfunc
@cython.exceptval(check=False)
def _joined(a: cython.pointer[Lookup], b: cython.pointer[Lookup]) -> Lookup:
    """Returns a look-up with the leaves of both. A size of 4 means too many."""
    joined = a[0]
    for j in range(b.size):
        for i in range(a.size):
            if a.leaves[i] == b.leaves[j]:
                break
        else:
            if joined.size == 3:
                joined.size = 4
                return joined
            joined.leaves[joined.size] = b.leaves[j]
            joined.size += 1
    return joined


@cython.cfunc
@cython.exceptval(check=False)
def _widened(part: cython.pointer[Lookup], whole: cython.pointer[Lookup]) -> cython.int:
    """The table of `part`, over the leaves of `whole`."""
    table: cython.int = 0
    for row in range(1 << part.size):
        rows: cython.int = 255 * (part.table >> row & 1)
        for i in range(part.size):
            column: cython.int = 0xF0
            if part.leaves[i] == whole.leaves[0]:
                column = 0xAA
            elif part.leaves[i] == whole.leaves[1]:
                column = 0xCC
            rows &= column if row >> i & 1 else ~column
        table |= rows
    return table
