"""Choosing the variables that cubes are made of: in a worker, and for an export."""

from __future__ import annotations

import heapq
from collections.abc import Sequence

from partition_solve.engines.base import Settings, Status
from partition_solve.engines.host import Host, Reply, Tracing
from partition_solve.engines.search.trail import Trail
from partition_solve.formula.clauses import occurrence_counts
from partition_solve.formula.formula import Formula, Subformula
from partition_solve.formula.reduction import propagate
from partition_solve.partition.clustering.partition import Partition

# Look-ahead ranks this many of the most frequent cut variables, and as many others once all cut
# variables are assigned.
CANDIDATES = 200


class Ranking:
    """Ranks variables by look-ahead. The formula must have no units or repeated literals."""

    def __init__(self, formula: Formula, cut: Sequence[int]) -> None:
        self._trail = Trail(formula)
        frequency = occurrence_counts(formula.literals, formula.variables).__getitem__
        self._cut = heapq.nlargest(CANDIDATES, cut, key=frequency)
        self._others = heapq.nlargest(CANDIDATES, range(1, formula.variables + 1), key=frequency)

    def best_literal(self, cube: Sequence[int]) -> int:
        """Returns a literal of the variable whose values simplify most under the cube, or 0."""
        return self._trail.rank(cube, self._cut) or self._trail.rank(cube, self._others)


class Splitter(Host):
    """The strategy's worker: engines, and look-ahead to split cubes with."""

    def __init__(self, part: Subformula, cut: list[int], settings: Settings, how: Tracing) -> None:
        super().__init__({0: part}, settings, how, "cubes")
        self._part, self._ranking = part, Ranking(part.formula, part.inward(cut))

    def conquer(self, cube: Sequence[int], budget: int) -> Reply:
        """Try the cube; if that settles nothing, the reply names a literal to split it on."""
        reply, part = self.solve(0, cube, budget), self._part
        is_open = reply.answer.status is Status.UNKNOWN
        if is_open and (literal := self._ranking.best_literal(part.inward(cube))):
            reply.split = part.outward([literal])[0]
        return reply


def cubes_of(partition: Partition, count: int, insist: bool = False) -> list[list[int]]:
    """Returns up to `count` cubes that exclude each other and together cover every assignment.

    With `insist`, even cubes that propagation decides are split, while variables are left.
    """
    dense = Subformula.of(partition.formula)
    reduction = propagate(dense.formula)
    ranking = reduction and Ranking(reduction.formula, dense.inward(partition.cut_variables))

    def best(cube: list[int]) -> int:
        return ranking.best_literal(cube) if ranking else 0

    def first(cube: list[int]) -> int:
        return next((v for v in range(1, len(dense.outer)) if not {v, -v} & set(cube)), 0)

    cubes: list[list[int]] = [[]]
    for choose in (best, first)[: 1 + insist]:
        before = 0
        while before < len(cubes) < count:
            level, before, cubes = cubes, len(cubes), []
            for index, cube in enumerate(level):
                literal = choose(cube) if len(cubes) + before - index < count else 0
                cubes += [[*cube, literal], [*cube, -literal]] if literal else [cube]
    return [dense.outward(cube) for cube in cubes]
