"""Encodes the cubes of an iCNF file as clauses that require one of the cubes to hold."""

from __future__ import annotations

from collections import Counter

from partition_solve.errors import LimitError
from partition_solve.formula.limits import MAX_VARIABLE

# Splitting may visit each literal this often. Cubes from a search tree need one visit a level.
VISITS_PER_LITERAL = 64


def one_of(cubes: list[list[int]], variables: int) -> list[list[int]]:
    """Returns clauses that exclude the assignments that no cube covers. If those would be too many,
    the clauses define a new variable for each cube, numbered after `variables`.
    """
    if (gaps := _gaps(cubes)) is not None:
        return gaps
    if variables + len(cubes) > MAX_VARIABLE:
        raise LimitError(f"the cubes need variables above the limit of {MAX_VARIABLE}")
    clauses = [list(range(variables + 1, variables + len(cubes) + 1))]
    for holds, cube in enumerate(cubes, variables + 1):
        clauses += [[holds, *(-x for x in cube)], *([-holds, x] for x in cube)]
    return clauses


def _gaps(cubes: list[list[int]]) -> list[list[int]] | None:
    work = VISITS_PER_LITERAL * sum(map(len, cubes))
    clauses: list[list[int]] = []
    cases: list[tuple[list[int], list[list[int]]]] = [([], cubes)]
    while cases:
        clause, rests = cases.pop()
        work -= len(clause) + sum(map(len, rests))
        if work < 0:
            return None
        if not all(rests):
            continue
        if len(rests) <= 1:
            work -= len(clause) * sum(map(len, rests))
            clauses += [[*clause, x] for x in rests[0]] if rests else [clause]
            continue
        ((variable, _),) = Counter(abs(x) for rest in rests for x in rest).most_common(1)
        for true in (variable, -variable):
            left = [[x for x in rest if x != true] for rest in rests if -true not in rest]
            cases.append(([*clause, -true], left))
    return clauses
