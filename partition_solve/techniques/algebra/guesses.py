"""Guesses equations from the values of nodes under random patterns."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence

from partition_solve.techniques.algebra.signals import PATTERNS, shape_of


def parity_with(values: Mapping[int, int], node: int, others: Iterable[int]) -> list[int] | None:
    """The node and some of the `others`, the earliest that serve, whose XOR looks constant."""
    nodes, basis = [node], dict[int, tuple[int, int]]()
    rest, chosen, candidates = shape_of(values[node]), 1, iter(others)
    while rest:
        if row := basis.get(rest.bit_length()):
            rest, chosen = rest ^ row[0], chosen ^ row[1]
            continue
        if (other := next(candidates, None)) is None:
            return None
        shape, members = shape_of(values[other]), 1 << len(nodes)
        nodes.append(other)
        while row := basis.get(shape.bit_length()):
            shape, members = shape ^ row[0], members ^ row[1]
        if shape:
            basis[shape.bit_length()] = shape, members
    return sorted(member for place, member in enumerate(nodes) if chosen >> place & 1)


def constant_sum(columns: Sequence[int]) -> tuple[list[int], int] | None:
    """Whole factors with which these values have one sum under all patterns, and that sum.

    They are the null vector of the covariances, found without fractions after Bareiss.
    """
    counts = [column.bit_count() for column in columns]
    rows = [
        [PATTERNS * (x & y).bit_count() - m * n for y, n in zip(columns, counts, strict=True)]
        for x, m in zip(columns, counts, strict=True)
    ]
    last, divisor = len(rows) - 1, 1
    for k in range(last):
        if not (pivot := (own := rows[k])[k]):
            return None
        for i, row in enumerate(rows):
            if i != k:
                rows[i] = [
                    (pivot * x - row[k] * y) // divisor for x, y in zip(row, own, strict=True)
                ]
        divisor = pivot
    if rows[last][last] or any(row[last] % divisor for row in rows):
        return None
    factors = [*(-row[last] // divisor for row in rows[:last]), 1]
    return factors, sum(map(int.__mul__, factors, counts)) // PATTERNS
