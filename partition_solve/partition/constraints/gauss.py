"""Gaussian elimination on sparse parity constraints, shortest row first."""

from __future__ import annotations

from collections import defaultdict
from heapq import heapify, heappop, heappush

from partition_solve.formula.formula import Formula

# This pseudo-variable stands for true. Each row has an even number of true variables.
ONE = 0


def solve_parities(parities: Formula) -> list[int] | None:
    """Returns an assignment that makes an odd number of each row's literals true, or None."""
    rows = [{abs(x) for x in row} | {ONE} for row in parities]
    holders: dict[int, set[int]] = defaultdict(set)
    for index, (row, literals) in enumerate(zip(rows, parities, strict=True)):
        if sum(x < 0 for x in literals) % 2:
            row.remove(ONE)
        for variable in row:
            holders[variable].add(index)
    heapify(queue := [(len(row), index) for index, row in enumerate(rows)])
    pivots: list[tuple[int, set[int]]] = []
    while queue:
        size, index = heappop(queue)
        if size != len(row := rows[index]) or not row:
            continue
        if row == {ONE}:
            return None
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
            heappush(queue, (len(rows[other]), other))
    true = {ONE}
    for pivot, row in reversed(pivots):
        if len(row & true) % 2:
            true.add(pivot)
    return [v if v in true else -v for v in range(1, parities.variables + 1)]
