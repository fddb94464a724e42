"""Finds a network's adders among its cuts of two and three nodes."""

from array import array
from collections.abc import Iterable

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition_solve.arrays import int_array, ints, refill
from cython.cimports.partition_solve.formula.containers import bit, ones
from cython.cimports.partition_solve.formula.triples import Triples
from cython.cimports.partition_solve.partition.circuit.network import Network
from cython.cimports.partition_solve.techniques.algebra.cuts import (
    CARRY,
    FULL_ADDER,
    LONE_XOR,
    TOTAL,
    Cut,
)

MAX_CUTS = cython.declare(cython.size_t, 12)  # of a node


def find_adders(network: Network) -> tuple[array, array]:
    """The adders and the choices among the gates that a root depends on.

    An adder is five signals: its total, its carry, and three operands. A half adder's last operand
    is false, and so is a total or a carry that no gate computes. A node is the total of one adder
    at most, or else a carry. A choice is four signals: the gate, its condition, and its two cases.
    """
    is_read: vector[cython.char] = vector[cython.char](network.left.size())
    for root in network.roots:
        is_read[root >> 1] = True
    node: cython.int
    for node in range(is_read.size() - 1, network.inputs, -1):
        is_read[network.left[node] >> 1] |= is_read[node]
        is_read[network.right[node] >> 1] |= is_read[node]
    finder: _Finder = _Finder(network)
    for node in range(1, is_read.size()):
        finder.add_node(node, is_read[node] and node > network.inputs)
    return finder.adders(), int_array(finder.choices)


@cython.final
@cython.cclass
class _Finder:
    """A cut's leaves descend, and 0 stands for none. Its table has a bit for each of 8 rows.

    `carries` leads from leaves to a place in `found`, which has a carry's signal, a bit for each
    leaf that it reads negated, and the leaves.
    """

    network: Network
    cuts: vector[Cut]
    start: vector[cython.int]
    carries: Triples
    found: vector[cython.int]
    choices: vector[cython.int]

    def __init__(self, network: Network) -> None:
        self.network, self.carries = network, Triples()
        self.start.resize(2)
        self.found.resize(5)

    @cython.cfunc
    def add_node(self, node: cython.int, is_read: cython.bint) -> cython.void:
        x, y = self.network.left[node], self.network.right[node]
        self.cuts.push_back(Cut(node, 0, 0, 0xAA))
        for i in range(self.start[x >> 1], self.start[(x >> 1) + 1] if is_read else 0):
            for j in range(self.start[y >> 1], self.start[(y >> 1) + 1]):
                if self.cuts.size() - self.start.back() < MAX_CUTS:
                    self._join(node, self.cuts[i], self.cuts[j])
        self.start.push_back(self.cuts.size())

    @cython.cfunc
    def _join(self, node: cython.int, first: Cut, second: Cut) -> cython.void:
        cut = Cut(0, 0, 0, 0)
        cut.a = max(first.a, second.a)
        cut.b = max(_below(first, cut.a), _below(second, cut.a))
        cut.c = max(_below(first, cut.b), _below(second, cut.b))
        if _below(first, cut.c) or _below(second, cut.c):
            return
        for k in range(self.start.back(), self.cuts.size()):
            if self.cuts[k].a == cut.a and self.cuts[k].b == cut.b and self.cuts[k].c == cut.c:
                return
        x = _table_on(first, cut) ^ 255 * (self.network.left[node] & 1)
        y = _table_on(second, cut) ^ 255 * (self.network.right[node] & 1)
        cut.table = x ^ y if self.network.is_xor[node] else x & y
        self.cuts.push_back(cut)
        self._note_choice(node, cut)
        for flips in range(8):
            table = _majority(flips & (7 if cut.c else 3))
            table = table if cut.c else (table & 15) * 17
            if cut.table in (table, table ^ 255) and self.carries.get(cut.a, cut.b, cut.c) < 0:
                self.carries.put(cut.a, cut.b, cut.c, self.found.size())
                self.found.push_back(2 * node + (cut.table != table))
                self.found.push_back(flips)
                self.found.push_back(cut.a)
                self.found.push_back(cut.b)
                self.found.push_back(cut.c)

    @cython.cfunc
    def _note_choice(self, node: cython.int, cut: Cut) -> cython.void:
        leaves: cython.int[3] = [cut.a, cut.b, cut.c]
        columns: cython.int[3] = [0xAA, 0xCC, 0xF0]
        for i in range(3 if cut.c else 0):
            for flips in range(16):
                j, k = (i + 1 + (flips >> 3)) % 3, (i + 2 - (flips >> 3)) % 3
                x, y = columns[j] ^ 255 * (flips & 1), columns[k] ^ 255 * (flips >> 1 & 1)
                condition: cython.int = columns[i] ^ 255 * (flips >> 2 & 1)
                if cut.table == condition & x | ~condition & y:
                    self.choices.push_back(2 * node)
                    self.choices.push_back(2 * leaves[i] + (flips >> 2 & 1))
                    self.choices.push_back(2 * leaves[j] + (flips & 1))
                    self.choices.push_back(2 * leaves[k] + (flips >> 1 & 1))

    @cython.cfunc
    def adders(self) -> array:
        """Full adders come first, since each has two half adders in it."""
        found: vector[cython.int] = vector[cython.int]()
        is_used: vector[cython.char] = vector[cython.char](self.start.size())
        for kind in range(LONE_XOR + 1):
            parity: cython.int = 0x96 if kind == FULL_ADDER else 0x66
            for node in range(1, self.start.size() - 1):
                for k in range(self.start[node] + 1, self.start[node + 1]):
                    cut = self.cuts[k]
                    if is_used[node] or cut.table not in (parity, parity ^ 255):
                        continue
                    place: cython.int = self.carries.get(cut.a, cut.b, cut.c)
                    if (place < 0 and kind != LONE_XOR) or (kind != FULL_ADDER and cut.c):
                        continue
                    carry: cython.int = self.found[max(place, 0)]
                    flips: cython.int = self.found[max(place, 0) + 1]
                    if is_used[carry >> 1] == TOTAL:
                        continue
                    is_used[node] = TOTAL
                    is_used[carry >> 1] = CARRY
                    found.push_back(2 * node + ((cut.table != parity) ^ ones(flips) & 1))
                    found.push_back(carry)
                    found.push_back(2 * cut.a + (flips & 1))
                    found.push_back(2 * cut.b + (flips >> 1 & 1))
                    found.push_back(2 * cut.c + (flips >> 2))
        for place in range(0, self.found.size(), 5):
            carry, flips = self.found[place], self.found[place + 1]
            if self.found[place + 4] and not is_used[carry >> 1]:
                is_used[carry >> 1] = CARRY
                found.push_back(0)
                found.push_back(carry)
                for i in range(3):
                    found.push_back(2 * self.found[place + 2 + i] + (flips >> i & 1))
        return int_array(found)


@cython.cfunc
@cython.exceptval(check=False)
def _below(cut: Cut, limit: cython.int) -> cython.int:
    """Its highest leaf below the limit, or 0."""
    return cut.a if cut.a < limit else cut.b if cut.b < limit else cut.c if cut.c < limit else 0


@cython.cfunc
@cython.exceptval(check=False)
def _column(leaf: cython.int, cut: Cut) -> cython.int:
    return 0 if not leaf else 0xAA if leaf == cut.a else 0xCC if leaf == cut.b else 0xF0


@cython.cfunc
@cython.exceptval(check=False)
def _table_on(inner: Cut, outer: Cut) -> cython.int:
    a, b, c = _column(inner.a, outer), _column(inner.b, outer), _column(inner.c, outer)
    table: cython.int = 0
    for row in range(8):
        if inner.table >> row & 1:
            table |= (a if row & 1 else ~a) & (b if row & 2 else ~b) & (c if row & 4 else ~c)
    return table & 255


@cython.cfunc
@cython.exceptval(check=False)
def _majority(flips: cython.int) -> cython.int:
    a: cython.int = 0xAA ^ 255 * (flips & 1)
    b: cython.int = 0xCC ^ 255 * (flips >> 1 & 1)
    c: cython.int = 0xF0 ^ 255 * (flips >> 2)
    return a & b | a & c | b & c


def in_column_order(
    network: Network, pairs: Iterable[tuple[int, int]], by_products: bool = True
) -> list[tuple[int, int]]:
    """From one column of a word to the next, a signal depends on more partial products, or else on
    more XORs.
    """
    found = list(pairs)
    signals = array("i", [x for pair in found for x in pair])
    counts = [_cone_sizes(network, signals, xors) for xors in (not by_products, True)]
    sizes = list(zip(*counts, strict=True))
    keys = dict(zip(found, map(max, sizes[::2], sizes[1::2]), strict=True))
    return sorted(keys, key=keys.__getitem__)


def _cone_sizes(network: Network, signals: array, of_xors: cython.bint) -> array:
    """How many XORs each depends on, or else how many gates that read an input."""
    sizes: vector[cython.int] = vector[cython.int](len(signals))
    read_by: vector[cython.ulonglong] = vector[cython.ulonglong]()
    digits: vector[cython.ulonglong] = vector[cython.ulonglong]()  # of 64 counts at once
    first: cython.int
    for first in range(0, sizes.size(), 64):
        refill(read_by, network.left.size(), 0)
        refill(digits, 32, 0)
        count: cython.int = min(64, sizes.size() - first)
        for i in range(count):
            read_by[ints(signals)[first + i] >> 1] |= bit(i)
        node: cython.int
        for node in range(read_by.size() - 1, network.inputs, -1):
            read_by[network.left[node] >> 1] |= read_by[node]
            read_by[network.right[node] >> 1] |= read_by[node]
            is_first: cython.bint = network.left[node] >> 1 <= network.inputs
            counts: cython.bint = network.is_xor[node] * of_xors + is_first * (not of_xors)
            carry: cython.ulonglong = read_by[node] * counts
            place: cython.int = 0
            while carry:
                digits[place] ^= carry
                carry &= ~digits[place]
                place += 1
        for i in range(count):
            for place in range(31):
                sizes[first + i] |= (digits[place] >> i & 1) << place
    return int_array(sizes)
