"""The backbone: the literals that are true in every model.

Each literal of a first model is a candidate. Most are ruled out by models nearby. For each of the
rest, an engine either refutes its negation, or finds a model without it. Nothing is compiled.
"""

from __future__ import annotations

import time
from collections.abc import Collection, Iterable, Sequence
from functools import partial
from typing import Any

from partition_solve.engines import make_engine
from partition_solve.engines.base import Settings, Status
from partition_solve.errors import UsageError
from partition_solve.formats.sources import Clauses
from partition_solve.formula.formula import Formula
from partition_solve.formula.naming.names import known_literals
from partition_solve.formula.naming.spelling import Word
from partition_solve.queries.compiling.oracle import Oracle
from partition_solve.queries.flipping import Flipper
from partition_solve.queries.satisfiable import Part, Report, Steps, divide, limited, question_run
from partition_solve.solving.options import Options, checked_arguments, word_list
from partition_solve.solving.run import Run
from partition_solve.wording import counted
from partition_solve.workers.pool import Pool
from partition_solve.workers.scheduler import Worker, WorkerGroup

REPLY_SECONDS = 0.05
# For each literal of a part, flipping may waste so many steps: on the first model, and later.
FIRST_WASTE, LATER_WASTE = 100, 10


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
    if words is None:
        return None
    return sorted(set(map(abs, known_literals(formula, words, "--only"))))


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
        inner = run.numbering.inner if only is not None else {}
        wanted = None if only is None else {inner[v] for v in only if v in inner}
        search, steps = _Search(run, division.parts, wanted), Steps(run, report)
        while any(search.candidates):
            search.dispatch()
            steps.take(search.progress)
        proved = (x for own in map(Part.outward, division.parts, search.proved) for x in own)
        found = [x for x in (*division.fixed, *proved) if wanted is None or abs(x) in wanted]
        return sorted(run.numbering.outward(found), key=abs)


class _Search:
    """Each worker stays with one part until that is done. Several start at different literals."""

    def __init__(self, run: Run, parts: list[Part], wanted: set[int] | None) -> None:
        self._run, self._group = run, WorkerGroup(run.scheduler, "backbone")
        self._factory = partial(Prober, parts, run.settings("cadical"))
        self._part_of: dict[Worker, int] = {}
        self.candidates = [
            [x for x in part.model if wanted is None or part.outer[abs(x)] in wanted]
            for part in parts
        ]
        self._begun: set[int] = set()
        self.proved = [set[int]() for _ in parts]

    def progress(self) -> str:
        return f"{counted(sum(map(len, self.candidates)), 'variable')} still to test"

    def dispatch(self) -> None:
        self._group.check()
        for worker in self._group.busy():
            if not self.candidates[self._part_of[worker]]:
                del self._part_of[worker]
                worker.close()
        cores = self._run.scheduler.cores
        # A first call often settles its part, so others join only after that.
        room = sum(len(c) if k in self._begun else bool(c) for k, c in enumerate(self.candidates))
        while len(self._group.busy()) < min(cores, room):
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
        self._begun.add(index)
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
        part, proved = self._parts[index], list[int]()
        if index != self._index:
            self._index, self._flipper, self._engine = index, Flipper(part.formula), None
            self._flipper.fix(known)
            candidates = self._sift(part.model, candidates, FIRST_WASTE, proved)
            proved += Oracle(part.formula).probe(candidates) if candidates else ()
        known = known.union(proved)
        if not (left := [literal for literal in candidates if literal not in known]):
            return proved, []
        if not self._engine:
            self._engine, self._units = make_engine(part.formula, self._settings), set[int]()
        deadline = time.process_time() + REPLY_SECONDS
        new: Collection[int] = known - self._units
        while left and time.process_time() < deadline:
            self._units.update(new)
            self._flipper.fix(new)
            for literal in new:
                self._engine.add_clause([literal])
            literal, before = left.pop(), len(proved)
            answer = self._engine.solve([-literal])
            if answer.status is Status.UNSAT:
                proved.append(literal)
            else:
                left = [x for x in left if answer.model[abs(x) - 1] == x]
                left = self._sift(answer.model, left, LATER_WASTE, proved)
            new = proved[before:]
        return proved, left

    def _sift(
        self, model: Sequence[int], candidates: list[int], waste: int, proved: list[int]
    ) -> list[int]:
        size = len(self._parts[self._index].formula.literals)
        found, left = self._flipper.sift(model, candidates, waste * size)
        proved += found
        return left.tolist()
