"""The graph as text, in the format of c2d."""

from array import array
from collections.abc import Iterable

import cython
from cython.cimports.libcpp.string import string
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition_solve.arrays import append_literal, ints, longs

from partition_solve.queries.compiling.graph import Graph


def nnf_text(
    graph: Graph | None, outer: array, unused: Iterable[int], variables: int, multiplier: int
) -> tuple[bytes, int]:
    """Variable v is written as ``outer[v]``, and the variables `unused` are free. None is false.

    More variables follow, which have `multiplier` models. Returns the text, and how many it has.
    The result is smooth, so a reader need not look for variables that a branch leaves out.
    """
    if graph is None or not multiplier:
        return b"nnf 1 0 %d\nO 0 0\n" % variables, variables
    writer: _Writer = _Writer(outer)
    bits = f"{multiplier - 1:b}" * (multiplier > 1)
    nodes, start = ints(graph.nodes), longs(graph.start)
    size: cython.int = len(graph.start) - 1
    line_of: vector[cython.int] = vector[cython.int](size)
    lines: vector[cython.int] = vector[cython.int]()
    for n in range(size):
        head = nodes[start[n]]
        children = start[n] + 1 + max(head, 0)
        lines.clear()
        for j in range(start[n] + 1, children):
            lines.push_back(writer.item(nodes[j]))
        for j in range(children, start[n + 1]):
            lines.push_back(line_of[nodes[j]])
        if n == size - 1:
            for v in unused:
                lines.push_back(writer.free(v))
            if multiplier > 1:
                lines.push_back(writer.up_to(bits, variables + 1))
        if head >= 0:
            line_of[n] = writer.conjunction(lines.data(), lines.size())
            continue
        # A decision on a hidden variable leaves no literal in its branches, and is written as 0.
        branch = nodes + start[nodes[children]]
        decided: cython.int = 0
        for k in range(1, branch[0] + 1):
            if branch[k] >> 1 == -head:
                decided = ints(outer)[-head]
        line_of[n] = writer.choice(decided, lines[0], lines[1])
    text: bytes = writer.text
    variables += len(bits)
    return b"nnf %d %d %d\n" % (writer.lines, writer.edges, variables) + text, variables


@cython.final
@cython.cclass
class _Writer:
    """Each method returns the number of its node's line. An item is written on its first use."""

    outer: array
    text: string
    lines: cython.int
    edges: cython.longlong
    item_lines: vector[cython.int]  # three for each variable: true, false and free

    def __init__(self, outer: array) -> None:
        self.outer = outer
        self.item_lines.resize(3 * len(outer), -1)

    @cython.cfunc
    def item(self, item: cython.int) -> cython.int:
        v: cython.int = -item if item < 0 else item >> 1
        place: cython.int = 3 * v + (2 if item < 0 else item & 1)
        if self.item_lines[place] < 0:
            name = ints(self.outer)[v]
            if item < 0:
                line = self.choice(name, self.item(2 * v), self.item(2 * v + 1))
            else:
                line = self.literal(-name if item & 1 else name)
            self.item_lines[place] = line
        return self.item_lines[place]

    @cython.cfunc
    def literal(self, literal: cython.int) -> cython.int:
        self.text.append(b"L ")
        append_literal(cython.address(self.text), literal)
        return self._end_line()

    @cython.cfunc
    def free(self, v: cython.int) -> cython.int:
        return self.choice(v, self.literal(v), self.literal(-v))

    @cython.cfunc
    def up_to(self, bits: str, first: cython.int) -> cython.int:
        """The binary number in the variables from `first` on, lowest first, is at most `bits`."""
        fits: cython.int = -1
        anything: cython.int = -1
        for place in range(len(bits)):
            v: cython.int = first + place
            if place:
                anything = self._both(self.free(v - 1), anything)
            if bits[len(bits) - 1 - place] == "1":
                fits = self._both(self.literal(v), fits)
                fits = self.choice(v, fits, self._both(self.literal(-v), anything))
            else:
                fits = self._both(self.literal(-v), fits)
        return fits

    @cython.cfunc
    def _both(self, first: cython.int, second: cython.int) -> cython.int:
        """A `second` of -1 is true."""
        pair = cython.declare(cython.int[2], [first, second])
        return first if second < 0 else self.conjunction(pair, 2)

    @cython.cfunc
    def choice(self, v: cython.int, first: cython.int, second: cython.int) -> cython.int:
        self.text.append(b"O ")
        for number in (v, 2, first, second):
            append_literal(cython.address(self.text), number)
        self.edges += 2
        return self._end_line()

    @cython.cfunc
    def conjunction(self, children: cython.p_int, size: cython.int) -> cython.int:
        self.text.append(b"A ")
        append_literal(cython.address(self.text), size)
        for i in range(size):
            append_literal(cython.address(self.text), children[i])
        self.edges += size
        return self._end_line()

    @cython.cfunc
    def _end_line(self) -> cython.int:
        self.text[self.text.size() - 1] = 10
        self.lines += 1
        return self.lines - 1
