"""Bucket elimination with BDDs.

Each function waits in the bucket of its first variable. Conjoining a bucket and quantifying its
variable gives a function for a later bucket. All assignments of the cut are handled at once.
"""

from __future__ import annotations

import operator
import os
from collections.abc import Sequence
from functools import reduce

from oxidd.bcdd import BCDDFunction, BCDDManager
from oxidd.util import DDMemoryError

from partition_solve.engines.base import Status
from partition_solve.formula.formula import Formula
from partition_solve.techniques.eliminate.schedules import Outcome, Schedule

# Each garbage collection frees at most one budget of nodes, so limiting them bounds the time too. A
# long narrow formula needs many, so the limit grows with the progress.
FREE_COLLECTIONS = 2
EARNED_COLLECTIONS = 24
STACK_BYTES = 2 << 20
# An operation recurses once for each level, in frames of a few hundred bytes.
STACK_BYTES_PER_LEVEL = 1024


def eliminate(formula: Formula, schedule: Schedule, budget: int) -> Outcome:
    """Returns UNKNOWN if `budget` BDD nodes are not enough."""
    buckets = _Buckets(schedule, budget)
    try:
        return buckets.run(formula)
    except DDMemoryError:
        return buckets.out_of_nodes()


class _Diagrams:
    """A BDD manager in which the variable ``order[i]`` is at level i."""

    def __init__(self, order: Sequence[int], budget: int) -> None:
        self.order = order
        self.level = {variable: level for level, variable in enumerate(order)}
        # oxidd reads this for the thread that it starts. Its own choice is 1 GiB.
        os.environ["OXIDD_STACK_SIZE"] = str(STACK_BYTES + STACK_BYTES_PER_LEVEL * len(order))
        self.manager = BCDDManager(budget + 2 * len(order), budget // 2, 1)
        self.manager.add_vars(len(order))
        self._variables = [self.manager.var(level) for level in range(len(order))]

    def literal(self, literal: int) -> BCDDFunction:
        function = self._variables[self.level[abs(literal)]]
        return function if literal > 0 else ~function

    def clause(self, literals: Sequence[int]) -> BCDDFunction:
        function = self.manager.false()
        for literal in sorted(literals, key=lambda x: -self.level[abs(x)]):
            function |= self.literal(literal)
        return function


class _Buckets:
    """Bucket i has the functions, with their supports, whose first variable is ``order[i]``.

    A support is a set of positions in the order.
    """

    def __init__(self, schedule: Schedule, budget: int) -> None:
        self.order, self.end = schedule.order, len(schedule.order)
        self.position = {variable: i for i, variable in enumerate(self.order)}
        self.diagrams = _Diagrams(schedule.layout, budget)
        self.functions: list[list[BCDDFunction]] = [[] for _ in range(self.end + 1)]
        self.supports: list[set[int]] = [set() for _ in range(self.end + 1)]
        self.done = 0
        # Each bucket's conjunction is kept, to reconstruct a model from.
        self.history: list[BCDDFunction] | None = []

    def run(self, formula: Formula) -> Outcome:
        diagrams, position = self.diagrams, self.position
        for clause in formula:
            self._file(diagrams.clause(clause), {position[abs(x)] for x in clause})
        while self.done < self.end:
            allowed = FREE_COLLECTIONS + EARNED_COLLECTIONS * (self.done / self.end) ** 2
            if diagrams.manager.gc_count() > allowed:
                return self.out_of_nodes()
            try:
                satisfiable = self._eliminate_next()
            except DDMemoryError:
                # A refutation needs no history, so free it and try again.
                self.history = None
                diagrams.manager.gc()
                satisfiable = self._eliminate_next()
            if not satisfiable:
                return Outcome(Status.UNSAT)
        if self.history is None:
            return self.out_of_nodes()
        return Outcome(Status.SAT, model=self._walk_back(self.history))

    def out_of_nodes(self) -> Outcome:
        return Outcome(Status.UNKNOWN, progress=self.done / max(self.end, 1))

    def _file(self, function: BCDDFunction, support: set[int]) -> None:
        if not function.valid():
            bucket = min(support, default=self.end)
            self.functions[bucket].append(function)
            self.supports[bucket] |= support

    def _eliminate_next(self) -> bool:
        bucket = self.done
        joined = reduce(operator.and_, self.functions[bucket], self.diagrams.manager.true())
        rest = joined.exists(self.diagrams.literal(self.order[bucket]))
        self._file(rest, self.supports[bucket] - {bucket})
        if self.history is not None:
            self.history.append(joined)
        self.functions[bucket], self.supports[bucket] = [], set()
        self.done += 1
        return rest.satisfiable()

    def _walk_back(self, history: list[BCDDFunction]) -> list[int]:
        """Build a model from the last variable back, each true if its bucket allows that."""
        values = [True] * len(self.order)
        for variable, function in zip(self.order[::-1], history[::-1], strict=True):
            while (level := function.node_level()) is not None and (pair := function.cofactors()):
                function = pair[not values[level]]
            values[self.diagrams.level[variable]] = function.valid()
        return [v if value else -v for v, value in zip(self.diagrams.order, values, strict=True)]
