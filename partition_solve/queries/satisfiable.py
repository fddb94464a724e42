"""What the questions about all models begin with: one model, and the formula's components."""

from __future__ import annotations

from array import array
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from functools import partial
from typing import Any

from partition_solve.engines.base import Status
from partition_solve.formula.formula import Formula, Subformula, selected
from partition_solve.formula.labels import members
from partition_solve.formula.naming.names import known_literals
from partition_solve.formula.reduction import Reduction, propagate
from partition_solve.partition.multilevel.hypergraph import from_clauses
from partition_solve.queries.compiling.oracle import Oracle
from partition_solve.records import Record
from partition_solve.solving.options import Options
from partition_solve.solving.result import PROGRESS_SECONDS, Progress, progress_text
from partition_solve.solving.run import Run
from partition_solve.wording import counted
from partition_solve.workers.pool import Function, Pool, Stopped
from partition_solve.workers.scheduler import WorkerGroup

# A formula that takes more conflicts gets all strategies, which are slower to start.
QUICK_CONFLICTS = 1000
# Each part costs round trips, so small components are put together.
MAX_PARTS = 16

Report = Callable[[Progress], None] | None


class Part(Subformula):
    """One component, or several small ones. `shown` and `model` are in its own numbering."""

    shown: list[int]
    model: list[int]

    def determined(self) -> Sequence[int]:
        """The shown variables, and those that gates define from them, which add no models."""
        if len(self.shown) == self.formula.variables:
            return self.shown
        from partition_solve.partition.circuit.circuit import defined_from

        return defined_from(self.formula, self.shown)


class Division(Record):
    """A satisfiable formula, in the run's numbering: the literals that unit propagation has
    `fixed`, the `parts` that are left, and the shown variables that are then `free`.
    """

    shown: set[int]
    fixed: Sequence[int]
    parts: list[Part]
    free: list[int]


class Steps:
    """Lets the workers run, and reports the progress now and then."""

    def __init__(self, run: Run, report: Report) -> None:
        self._run, self._report, self._next_report = run, report, 0.0

    def take(self, progress: Callable[[], str]) -> None:
        if self._report and self._run.elapsed >= self._next_report:
            self._next_report = self._run.elapsed + PROGRESS_SECONDS
            self._report(progress_text(self._run.elapsed, progress()))
        self._run.step()


def tallied(items: Iterable, noun: str, clock: Callable[[], float], report: Report) -> Iterator:
    """Passes on the models of a long list, and reports their number now and then."""
    next_report = 0.0
    for count, item in enumerate(items, 1):
        yield item
        if report and (now := clock()) >= next_report:
            next_report = now + PROGRESS_SECONDS
            report(progress_text(now, f"{counted(count, noun)} so far"))


@contextmanager
def limited() -> Iterator[None]:
    """For the library's functions, which raise `TimeoutError` at a limit."""
    try:
        yield
    except Stopped as stop:
        raise TimeoutError(str(stop)) from None


def question_run(formula: Formula, options: Options, pool: Pool | None) -> Run:
    """The options that choose how to solve, or what to store, have no effect on a question."""
    kept = ("jobs", "timeout", "memory_limit", "ray", "seed")
    assume = known_literals(formula, options.assume)
    return Run(formula, Options(assume=assume, **{k: getattr(options, k) for k in kept}), pool)


def in_worker(run: Run, function: Callable[..., Any], *arguments: Any) -> Any:
    group, replies = WorkerGroup(run.scheduler), list[Any]()
    group.add_worker(partial(Function, function, *arguments)).call("run", then=replies.append)
    while group.busy():
        run.step()
    group.close()
    group.check()
    return replies[0]


def components_of(formula: Formula) -> list[array[int]]:
    """The clauses of each component, or of a batch of small ones; the smallest first."""
    ones = array("i", [1]) * len(formula)
    graph = from_clauses(formula.literals, formula.offsets, formula.variables, array("i"), ones)
    batches: list[array[int]] = []
    for clauses in sorted(members(*graph.components()), key=len):
        if batches and len(batches[-1]) + len(clauses) <= 2 * len(formula) // MAX_PARTS:
            batches[-1] += clauses
        else:
            batches.append(clauses)
    return batches


def first_model(run: Run, reduction: Reduction | None, report: Report) -> set[int] | None:
    """The true variables of a checked model, in the run's numbering, or None if there is none."""
    if reduction is None:
        return None
    model = in_worker(run, _quick_model, reduction)
    if model is None:
        from partition_solve.solving.planning.loop import run_to_answer
        from partition_solve.solving.planning.planner import Planner
        from partition_solve.solving.problem import Problem

        answer = run_to_answer(Planner(Problem(run)), report)
        model = answer.status is Status.SAT and answer.model
    if model is False:
        return None
    run.checked_model(model)
    return {literal for literal in model if literal > 0}


def _quick_model(reduction: Reduction) -> Sequence[int] | bool | None:
    """A model; or False if there is none; or None if that takes too long to find out."""
    oracle = Oracle(reduction.formula)
    return oracle.solve(reduction.fixed, QUICK_CONFLICTS) and oracle.model()


def divide(run: Run, report: Report) -> Division | None:
    """None if the formula has no model."""
    reduction = propagate(run.numbering.formula)
    if (true := first_model(run, reduction, report)) is None or reduction is None:
        return None
    shown = set(run.shown_variables())
    parts, free = [], shown.difference(map(abs, reduction.fixed))
    for clauses in components_of(reduction.formula):
        piece = Subformula.of(selected(reduction.formula, clauses))
        own = [index for variable, index in piece.inner.items() if variable in shown]
        model = [index if variable in true else -index for variable, index in piece.inner.items()]
        parts.append(Part(piece.formula, piece.outer, own, model))
        free.difference_update(piece.outer)
    return Division(shown, reduction.fixed, parts, sorted(free))
