"""The backbone: the literals that are true in every model.

Each literal of a first model is a candidate. An engine either refutes its negation, or finds a
model without it, which rules out other candidates too. Nothing is compiled.
"""

from __future__ import annotations

import time
from collections.abc import Iterable
from functools import partial
from typing import Any

from partition_solve.engines import make_engine
from partition_solve.engines.base import Settings, Status
from partition_solve.errors import UsageError
from partition_solve.formats.sources import Clauses
from partition_solve.formula.formula import Formula
from partition_solve.formula.names import known_literals
from partition_solve.formula.spelling import Word
from partition_solve.queries.compiling.oracle import Oracle
from partition_solve.queries.satisfiable import Part, Report, Steps, divide, limited, question_run
from partition_solve.solving.options import Options, checked_arguments, word_list
from partition_solve.solving.run import Run
from partition_solve.wording import counted
from partition_solve.workers.pool import Pool, error_of
from partition_solve.workers.scheduler import Worker, WorkerGroup

REPLY_SECONDS = 0.05


def backbone(
    formula: Clauses, only: str | Iterable[Word] | None = None, **options: Any
) -> list[int] | None:
    """The literals that are true in every model, by variable, or None if there is no model.

    With `only`, it looks at those variables alone. Raises `TimeoutError` at a time or memory limit.

    >>> backbone([[1, 2], [1, -2], [-1, -3], [2, 4]])
    [1, -3]
    """
    read, checked = checked_arguments(formula, options)
    try:
        words = None if only is None else word_list(only)
    except ValueError as error:
        raise UsageError(f"--only must be {error}") from None
    with limited():
        return backbone_with(read, checked, wanted_variables(read, words))


def wanted_variables(formula: Formula, words: Iterable[Word] | None) -> list[int] | None:
    return (
        None if words is None else sorted(set(map(abs, known_literals(formula, words, "--only"))))
    )


def backbone_with(
    formula: Formula,
    options: Options,
    only: list[int] | None = None,
    report: Report = None,
    pool: Pool | None = None,
) -> list[int] | None:
    with question_run(formula, options, pool) as run:
        if not (division := divide(run, report)):
            return None
        search, steps = _Search(run, division.parts), Steps(run, report)
        while any(search.candidates):
            search.dispatch()
            steps.take(search.progress)
        found = [
            x
            for part, own in zip(division.parts, search.proved, strict=True)
            for x in part.outward(own)
        ]
        return sorted(run.numbering.outward([*division.fixed, *found]), key=abs)


class _Search:
    """Each worker stays with one part until that is done. Several start at different literals."""

    def __init__(self, run: Run, parts: list[Part]) -> None:
        self._run, self._group = run, WorkerGroup(run.scheduler, "backbone")
        self._factory = partial(Prober, parts, run.settings("cadical"))
        self._part_of: dict[Worker, int] = {}
        self.candidates = [part.model for part in parts]
        self.proved = [set[int]() for _ in parts]

    def progress(self) -> str:
        return f"{counted(sum(map(len, self.candidates)), 'variable')} still to test"

    def dispatch(self) -> None:
        if self._group.failure:
            raise error_of(self._group.failure)
        for worker in self._group.busy():
            if not self.candidates[self._part_of[worker]]:
                del self._part_of[worker]
                worker.close()
        cores = self._run.scheduler.cores
        while len(self._group.busy()) < min(cores, sum(map(len, self.candidates))):
            worker = self._group.idle_or_new(self._factory)
            index = self._part_of[worker] = self._choose(self._part_of.pop(worker, None))
            candidates = self.candidates[index]
            start = len(candidates) * self._group.workers.index(worker) // cores
            task = index, candidates[start:] + candidates[:start], self.proved[index]
            worker.call("probe", *task, then=partial(self._replied, index))

    def _choose(self, last: int | None) -> int:
        if last is not None and self.candidates[last]:
            return last
        taken = list(self._part_of.values())
        unfinished = (index for index, candidates in enumerate(self.candidates) if candidates)
        return min(unfinished, key=lambda index: (taken.count(index), -index))

    def _replied(self, index: int, reply: tuple[list[int], list[int]]) -> None:
        self.proved[index].update(reply[0])
        untested = set(reply[1])
        self.candidates[index] = [x for x in self.candidates[index] if x in untested]


class Prober:
    """The worker. It holds an engine for one part at a time."""

    def __init__(self, parts: list[Part], settings: Settings) -> None:
        self._parts, self._settings, self._index = parts, settings, -1

    def probe(
        self, index: int, candidates: list[int], known: set[int]
    ) -> tuple[list[int], list[int]]:
        """Returns the candidates that it has proved, and those that it had no time for."""
        proved = []
        if index != self._index:
            part = self._parts[index]
            self._index, self._units = index, set[int]()
            self._engine = make_engine(part.formula, self._settings)
            proved = Oracle(part.formula, part.model).probe().tolist()
        known = known.union(proved)
        for literal in known - self._units:
            self._engine.add_clause([literal])
        self._units = known
        left = [literal for literal in candidates if literal not in known]
        deadline = time.process_time() + REPLY_SECONDS
        # A model that goes against as many candidates as it can rules out the most.
        self._engine.prefer([-literal for literal in left])
        while left and time.process_time() < deadline:
            literal = left.pop()
            answer = self._engine.solve([-literal])
            if answer.status is Status.UNSAT:
                proved.append(literal)
                self._units.add(literal)
                self._engine.add_clause([literal])
            else:
                left = [x for x in left if answer.model[abs(x) - 1] == x]
        return proved, left
