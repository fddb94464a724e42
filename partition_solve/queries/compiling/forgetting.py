"""Eliminating hidden variables by resolution. The search cannot branch on them, so each one that
stays may hold components together.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Generator, Iterable
from heapq import heapify, heappop, heappush

from partition_solve.formula.formula import Formula

# An elimination may add so many clauses, and takes at most so many resolutions.
MAX_GROWTH = 200
MAX_PAIRS = 10_000
# All of them together may add as many clauses as there were, and so many more.
SPARE_CLAUSES = 10_000
# Literals handled in one turn, which takes about 50 ms.
TURN_LITERALS = 100_000

Clause = frozenset[int]


def forget(formula: Formula, hidden: Iterable[int]) -> Generator[None, None, Formula]:
    """Returns a formula with the same models on the other variables, and few `hidden` ones.

    It yields now and then, so that other methods get their turn.
    """
    clauses = dict.fromkeys(map(frozenset, formula))
    holding: dict[int, dict[Clause, None]] = defaultdict(dict)
    for clause in clauses:
        for literal in clause:
            holding[literal][clause] = None

    def pairs(variable: int) -> int:
        return len(holding[variable]) * len(holding[-variable])

    left, most = set(hidden), 2 * len(clauses) + SPARE_CLAUSES
    heapify(queue := [(pairs(variable), variable) for variable in left])
    work = 0
    while queue:
        if work > TURN_LITERALS:
            yield
            work = 0
        cost, variable = heappop(queue)
        if variable not in left or cost != pairs(variable) or cost > MAX_PAIRS:
            continue
        old = [*holding[variable], *holding[-variable]]
        new = [c for c in _resolvents(variable, holding) if c not in clauses]
        work += cost + sum(map(len, (*old, *new)))
        if len(new) - len(old) > min(MAX_GROWTH, most - len(clauses)):
            continue
        left.remove(variable)
        for clause in old:
            del clauses[clause]
            for literal in clause:
                del holding[literal][clause]
        for clause in new:
            clauses[clause] = None
            for literal in clause:
                holding[literal][clause] = None
        for neighbour in left.intersection(abs(x) for clause in old for x in clause):
            heappush(queue, (pairs(neighbour), neighbour))
    return Formula.from_clauses(map(sorted, clauses), formula.variables)


def _resolvents(variable: int, holding: dict[int, dict[Clause, None]]) -> dict[Clause, None]:
    found: dict[Clause, None] = {}
    negatives = [clause - {-variable} for clause in holding[-variable]]
    for clause in holding[variable]:
        rest = clause - {variable}
        opposite = {-literal for literal in rest}
        found.update((rest | other, None) for other in negatives if opposite.isdisjoint(other))
    return found
