"""Gaussian elimination on sparse parity constraints, shortest row first."""

from __future__ import annotations

from collections import defaultdict
from heapq import heapify, heappop, heappush

from partition_solve.formula.formula import Formula

# This pseudo-variable stands for true. Each row has an even number of true variables.
ONE = 0


def even_row(literals: list[int]) -> set[int]:
    """The row that says that an odd number of the literals is true."""
    row = {abs(x) for x in literals}
    return row if sum(x < 0 for x in literals) % 2 else row | {ONE}


def solve_parities(
    parities: Formula, history: list[tuple[int, int]] | None = None
) -> list[int] | None:
    """Returns an assignment that makes an odd number of each row's literals true, or None.

    `history` gets each row that another is added to, with that other. The last is the conflict.
    """
    rows = list(map(even_row, parities))
    holders: dict[int, set[int]] = defaultdict(set)
    for index, row in enumerate(rows):
        for variable in row:
            holders[variable].add(index)
    heapify(queue := [(len(row), index) for index, row in enumerate(rows)])
    pivots: list[tuple[int, set[int]]] = []
    while queue:
        size, index = heappop(queue)
        if size != len(row := rows[index]) or not row:
            continue
        rows[index] = set()
        for variable in row:
            holders[variable].remove(index)
        pivot = min(row - {ONE}, key=lambda variable: len(holders[variable]))
        pivots.append((pivot, row))
        others = set(holders[pivot])
        for variable in row:
            holders[variable] ^= others
        for other in others:
            rows[other] ^= row
            if history is not None:
                history.append((other, index))
            if rows[other] == {ONE}:
                return None
            heappush(queue, (len(rows[other]), other))
    true = {ONE}
    for pivot, row in reversed(pivots):
        if len(row & true) % 2:
            true.add(pivot)
    return [v if v in true else -v for v in range(1, parities.variables + 1)]
