"""Choosing the variables that cubes are made of."""

from __future__ import annotations

import heapq
from collections.abc import Sequence

from partition.clustering.partition import Partition
from partition.formula.clauses import occurrence_counts
from partition.formula.formula import Formula, Subformula
from partition.formula.reduction import propagate
from solve.engines.search.trail import Trail

# Look-ahead ranks this many of the most frequent cut variables, and as many others for when
# the cut is used up.
CANDIDATES = 200


class Ranking:
    """For a formula without unit clauses or repeated literals."""

    def __init__(self, formula: Formula, cut: Sequence[int]) -> None:
        self._trail = Trail(formula.literals, formula.offsets, formula.variables)
        frequency = occurrence_counts(formula.literals, formula.variables).__getitem__
        self._cut = heapq.nlargest(CANDIDATES, cut, key=frequency)
        self._others = heapq.nlargest(CANDIDATES, range(1, formula.variables + 1), key=frequency)

    def best_literal(self, cube: Sequence[int]) -> int:
        """Of the variable whose two values simplify most under the cube, the milder; or 0."""
        return self._trail.rank(cube, self._cut) or self._trail.rank(cube, self._others)


def cubes_of(partition: Partition, depth: int) -> list[list[int]]:
    """Up to 2^depth cubes that exclude each other and together cover every assignment."""
    dense = Subformula.of(partition.formula)
    reduction = propagate(dense.formula)
    cubes: list[list[int]] = [[]]
    if reduction:
        ranking = Ranking(reduction.formula, dense.inward(partition.cut_variables))
        for _ in range(depth):
            splits = [(cube, ranking.best_literal(cube)) for cube in cubes]
            cubes = [new for c, x in splits for new in ([[*c, x], [*c, -x]] if x else [c])]
    return [dense.outward(cube) for cube in cubes]
