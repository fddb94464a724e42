"""`explain`: narrow the contradiction down to a component or a cluster, then member by member."""

from __future__ import annotations

from array import array
from collections.abc import Sequence
from functools import partial
from typing import Any

from partition_solve.engines.base import Answer, Status
from partition_solve.formats.sources import Clauses
from partition_solve.formula.formula import Formula, selected
from partition_solve.formula.labels import lookup, members
from partition_solve.formula.reduction import propagate
from partition_solve.queries.explaining.shrinker import Shrinker
from partition_solve.queries.satisfiable import (
    Report,
    Steps,
    components_of,
    first_model,
    in_worker,
    question_run,
)
from partition_solve.records import Record, field
from partition_solve.solving.options import Options, checked_arguments
from partition_solve.solving.result import decided
from partition_solve.solving.run import Run
from partition_solve.workers.pool import Pool, Stopped, reason_of
from partition_solve.workers.scheduler import WorkerGroup

# Each component and cluster gets so many conflicts, and more in each round that refutes none.
FIRST_BUDGET = 2000
BUDGET_GROWTH = 4


class Explanation(Record):
    """If `status` is "UNSAT", these clauses and assumptions cannot hold together.

    `clauses` are positions, from 1. For GCNF they are those of the `groups`, and group 0 holds
    besides. If it `is_minimal`, the rest can hold without any one clause, group or assumption.
    Otherwise `reason` names the limit that was reached. It is false if there is nothing to explain.
    """

    status: Status
    clauses: list[int] = field(default_factory=list)
    groups: list[int] | None = None
    assumptions: list[int] = field(default_factory=list)
    is_minimal: bool = False
    reason: str | None = None

    def __bool__(self) -> bool:
        return decided(self.status, self.reason) is Status.UNSAT


def explain(formula: Clauses, **options: Any) -> Explanation:
    """Why the formula has no model, or none in which the literals `assume` are true.

    >>> found = explain([[-1, 2], [1, 4], [-2, -3]], assume=[1, 3, 4])
    >>> found.clauses, found.assumptions, found.is_minimal
    ([1, 3], [1, 3], True)
    """
    return explain_with(*checked_arguments(formula, options))


def explain_with(
    formula: Formula, options: Options, report: Report = None, pool: Pool | None = None
) -> Explanation:
    search, reason = None, None
    with question_run(formula, options, pool) as run:
        try:
            if first_model(run, propagate(run.numbering.formula), report) is not None:
                return Explanation(Status.SAT, groups=[] if formula.groups else None)
            search = _Search(run, report)
            search.narrow()
            search.shrink()
        except (Stopped, MemoryError) as stop:
            reason = reason_of(stop)
    return search.explanation(reason) if search else Explanation(Status.UNKNOWN, reason=reason)


def _clusters_of(formula: Formula) -> list[array[int]]:
    from partition_solve.partition.clustering.methods import cluster_with

    partition = cluster_with(formula, Options())
    return sorted(members(partition.labels, len(partition)), key=len)


class _Search:
    """The members `needed` and the `rest` are always unsatisfiable together."""

    def __init__(self, run: Run, report: Report) -> None:
        self._run, self._steps, self._formula = run, Steps(run, report), run.numbering.formula
        self._owner = array("i", run.source.groups or range(1, len(run.source) + 1))
        self._first_assumed = max(self._owner, default=0) + 1
        self._owner.extend(range(self._first_assumed, self._first_assumed + len(run.assumed)))
        self._group = WorkerGroup(run.scheduler, "explain")
        self._factory = partial(Shrinker, self._formula, self._owner, run.settings("cadical"))
        self._needed, self._rest = set[int](), sorted(set(self._owner) - {0})

    def narrow(self) -> None:
        suspects, budget = components_of(self._formula), FIRST_BUDGET
        while (undecided := self._undecided(suspects, budget)) is not None:
            suspects = undecided
            self._rest = sorted({self._owner[c] for clauses in suspects for c in clauses} - {0})
            if budget == FIRST_BUDGET and any(map(self._refutes_a_cluster, suspects)):
                return
            if len(suspects) == 1:  # all other components have models
                return
            budget *= BUDGET_GROWTH

    def _refutes_a_cluster(self, component: array[int]) -> bool:
        found = in_worker(self._run, _clusters_of, selected(self._formula, component))
        clusters = [lookup(component, cluster) for cluster in found]
        return len(clusters) > 1 and self._undecided(clusters, FIRST_BUDGET) is None

    def _undecided(self, suspects: list[array[int]], budget: int) -> list[array[int]] | None:
        """Try each set of clauses. If one is refuted, keep its core and return None."""
        waiting, undecided, cores = suspects[::-1], list["array[int]"](), list[Sequence[int]]()

        def replied(clauses: array[int], answer: Answer) -> None:
            if answer.status is Status.UNKNOWN:
                undecided.append(clauses)
            elif answer.status is Status.UNSAT:
                cores.append(answer.core)

        while not cores and (waiting or self._group.busy()):
            while waiting and len(self._group.busy()) < self._run.scheduler.cores:
                worker, clauses = self._group.idle_or_new(self._factory), waiting.pop()
                worker.call("refute", clauses, budget, then=partial(replied, clauses))
            self._step()
        for worker in self._group.busy():
            worker.close()
        if cores:
            self._rest = list(cores[0])
        return None if cores else undecided

    def shrink(self) -> None:
        while self._rest:
            worker = self._group.idle_or_new(self._factory)
            worker.call("shrink", self._needed, self._rest, then=self._shrunk)
            while worker.busy:
                self._step()

    def _shrunk(self, reply: tuple[set[int], list[int]]) -> None:
        self._needed, self._rest = reply

    def _step(self) -> None:
        needed, size = len(self._needed), len(self._needed) + len(self._rest)
        self._steps.take(lambda: f"narrowed down to {size:,}, of which {needed:,} are needed")
        self._group.check()

    def explanation(self, reason: str | None) -> Explanation:
        source, found = self._run.source, self._needed.union(self._rest)
        clauses = [c + 1 for c in range(len(source)) if self._owner[c] in found]
        groups = sorted(m for m in found if m < self._first_assumed) if source.groups else None
        assumed = [x for k, x in enumerate(self._run.assumed, self._first_assumed) if k in found]
        return Explanation(Status.UNSAT, clauses, groups, assumed, not reason, reason)
