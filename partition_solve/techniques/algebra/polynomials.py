"""Polynomials in nodes. Each leads from monomials to integers, and a monomial is a product of nodes
in ascending order.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import cache

from partition_solve.techniques.algebra.signals import SMALL_INPUTS, Signals

Monomial = tuple[int, ...]
Polynomial = dict[Monomial, int]

ROWS = range(1 << SMALL_INPUTS)
COLUMNS = [sum(1 << row for row in ROWS if row >> place & 1) for place in range(SMALL_INPUTS)]


def polynomial(*products: tuple[int, ...]) -> Polynomial:
    """The sum of some products, each of an integer and of signals of different nodes."""
    found: Polynomial = {}
    for value, *signals in products:
        terms: list[tuple[Monomial, int]] = [((), value)]
        for signal in sorted(signals):
            with_it = [((*m, signal >> 1), -v if signal & 1 else v) for m, v in terms if signal > 1]
            terms = with_it + terms * (signal & 1)
        for monomial, value in terms:
            found[monomial] = found.get(monomial, 0) + value
    return {monomial: value for monomial, value in found.items() if value}


def in_inputs(signals: Signals, node: int, inputs: Sequence[int]) -> Polynomial:
    """A small node as a polynomial in its `inputs`, which ascend."""
    tables = dict(zip(inputs, COLUMNS, strict=False))

    def table(signal: int) -> int:
        if (gate := signal >> 1) not in tables:
            x, y = table(signals.left[gate]), table(signals.right[gate])
            tables[gate] = x ^ y if signals.is_xor[gate] else x & y
        return ~tables[gate] if signal & 1 else tables[gate]

    terms = _coefficients(table(2 * node), len(inputs))
    return {tuple(map(inputs.__getitem__, places)): value for places, value in terms}


@cache
def _coefficients(table: int, inputs: int) -> list[tuple[list[int], int]]:
    """By the Möbius transform."""
    values, places = [table >> row & 1 for row in ROWS[: 1 << inputs]], range(inputs)
    for place in places:
        for row in range(len(values)):
            values[row] -= values[row ^ 1 << place] * (row >> place & 1)
    return [([i for i in places if row >> i & 1], v) for row, v in enumerate(values) if v]
