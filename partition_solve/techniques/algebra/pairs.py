"""The pairs of signals that are worth a proof."""

from __future__ import annotations

from array import array
from collections.abc import Iterator

from partition_solve.techniques.algebra.adders import Adders
from partition_solve.techniques.algebra.cuts import cone_sizes
from partition_solve.techniques.algebra.signals import EVEN_PATTERNS, PATTERNS, Signals

Pair = tuple[int, int]

# Signals that have one of their values more rarely look equal too easily.
MIN_PATTERNS = EVEN_PATTERNS // 32


def pairs_in_order(signals: Signals, adders: Adders) -> list[Pair]:
    """Lower columns come first."""
    pairs = list(dict.fromkeys([*_compared(signals, adders), *_look_alikes(signals, adders)]))
    sizes = cone_sizes(signals.network, array("i", (x for pair in pairs for x in pair)))
    return [pairs[place] for place in sorted(range(len(pairs)), key=sizes.__getitem__)]


def _compared(signals: Signals, adders: Adders) -> Iterator[Pair]:
    """Those whose equality makes a root constant."""
    stack, seen = [root >> 1 for root in signals.roots], set[int]()
    while stack:
        if (node := stack.pop()) in seen or signals.shape(node) or node <= signals.inputs:
            continue
        seen.add(node)
        value, adder = signals.values[node] & 1, adders.by_total.get(node)
        if signals.is_xor[node]:
            yield signals.left[node], signals.right[node] ^ value
            if adder and adder.carry:  # it may be a bit that the other word does not have
                yield 2 * node, value
        elif value:
            stack += signals.operands(node)
        else:
            yield 2 * node, 0


def _look_alikes(signals: Signals, adders: Adders) -> Iterator[Pair]:
    first, matched = dict[int, int](), set[int]()
    for node in sorted(signals.readers):
        shape = signals.shape(node)
        if (other := first.setdefault(shape, node)) == node or node in signals.inputs_of:
            continue
        count = (shape >> PATTERNS - EVEN_PATTERNS).bit_count()
        has_total = node in adders.by_total or other in adders.by_total
        if has_total and MIN_PATTERNS <= count <= EVEN_PATTERNS - MIN_PATTERNS:
            if node < signals.given:
                matched.add(shape)
            if node < signals.given or shape not in matched:
                yield 2 * other, signals.with_values(node, signals.values[other])
