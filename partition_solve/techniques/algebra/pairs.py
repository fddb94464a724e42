"""The pairs of signals that are worth a proof."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from itertools import chain

from partition_solve.techniques.algebra.adders import Adders
from partition_solve.techniques.algebra.cuts import in_column_order
from partition_solve.techniques.algebra.signals import Signals

Pair = tuple[int, int]


def pairs_in_order(signals: Signals, adders: Adders) -> list[Pair]:
    """Those that look constant are the highest bits of a sum."""
    pairs = list(compared(signals, adders))
    shapes = {signals.shape(x >> 1) for x, _ in pairs}
    pairs += (
        pair for pair in _look_alikes(signals, adders) if signals.shape(pair[0] >> 1) not in shapes
    )
    varying = (pair for pair in pairs if signals.shape(pair[0] >> 1))
    constant = (pair for pair in pairs if not signals.shape(pair[0] >> 1))
    network = signals.network
    return in_column_order(network, varying) + in_column_order(network, constant, by_products=False)


def compared_bits(signals: Signals, adders: Adders) -> list[int]:
    pairs = in_column_order(signals.network, compared(signals, adders))
    return list(filter(signals.is_balanced, dict.fromkeys(x >> 1 for x in chain(*pairs))))


def compared(signals: Signals, adders: Adders) -> Iterator[Pair]:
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
    counts = Counter(map(signals.shape, signals.readers))
    for node in sorted(signals.readers):
        if not (shape := signals.shape(node)) or counts[shape] < 2 or _is_corrected(signals, node):
            continue
        if (other := first.setdefault(shape, node)) == node or node in signals.inputs_of:
            continue
        has_total = node in adders.by_total or other in adders.by_total
        if has_total and signals.is_balanced(node):
            if node < signals.given:
                matched.add(shape)
            if node < signals.given or shape not in matched:
                yield 2 * other, signals.with_values(node, signals.values[other])


def _is_corrected(signals: Signals, node: int) -> bool:
    """Whether an XOR above it adds a rare carry, and so looks the same."""
    above = (n for n in signals.readers[node] if signals.is_xor[n])
    return signals.shape(node) in map(signals.shape, above)
