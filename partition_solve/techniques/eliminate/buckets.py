"""Bucket elimination with BDDs.

Each function waits in the bucket of its first variable. Conjoining a bucket and quantifying its
variable gives a function for a later bucket. All assignments of the cut are handled at once.
"""

from __future__ import annotations

from oxidd.bcdd import BCDDFunction
from oxidd.util import DDMemoryError

from partition_solve.engines.base import Status
from partition_solve.formula.formula import Formula
from partition_solve.techniques.eliminate.diagrams import Diagrams, cofactors
from partition_solve.techniques.eliminate.outcome import Outcome
from partition_solve.techniques.eliminate.schedules import Schedule

# Each garbage collection frees at most one budget of nodes, so limiting them bounds the time too. A
# long narrow formula needs many, so the limit grows with the progress.
FREE_COLLECTIONS = 2
EARNED_COLLECTIONS = 24


def eliminate(formula: Formula, schedule: Schedule, budget: int) -> Outcome:
    """Returns UNKNOWN if `budget` BDD nodes are not enough."""
    buckets = _Buckets(schedule, budget)
    try:
        return buckets.run(formula)
    except DDMemoryError:
        return buckets.out_of_nodes()


class _Buckets:
    """Bucket i has the functions, with their supports, whose first variable is ``order[i]``.

    A support is a set of positions in the order.
    """

    def __init__(self, schedule: Schedule, budget: int) -> None:
        self.order, self.end = schedule.order, len(schedule.order)
        self.position = {variable: i for i, variable in enumerate(self.order)}
        self.diagrams = Diagrams(schedule.layout, budget)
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
        joined = self.diagrams.conjoin(self.functions[bucket])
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
            while (level := function.node_level()) is not None:
                function = cofactors(function)[not values[level]]
            values[self.diagrams.level[variable]] = function.valid()
        return [v if value else -v for v, value in zip(self.diagrams.order, values, strict=True)]
