"""A solving worker's state: one engine for each subformula, created on first use.

Calls and replies use the whole problem's variable numbers, not the subformula's.
"""

from __future__ import annotations

import time
from array import array
from collections import Counter, defaultdict
from collections.abc import Iterable, Sequence

from partition_solve import log
from partition_solve.engines import ENGINES, make_engine
from partition_solve.engines.base import Answer, Engine, Settings, Status
from partition_solve.engines.lemmas import translate
from partition_solve.formula.formula import Subformula
from partition_solve.formula.labels import lookup
from partition_solve.records import Record, field

# This many conflicts may be spent on showing that a core does not need one of its literals.
SHRINK_BUDGET = 50


class Reply(Record, mutable=True):
    answer: Answer
    seconds: float
    counters: dict[str, int]  # since the last reply
    lemmas: bytes = b""
    short_lemmas: list[list[int]] = field(default_factory=list)
    split: int | None = None
    falsified: int | None = None  # the fewest falsified clauses so far, for local search


class Tracing(Record):
    """Says what to extract from an engine's trace: proof steps, and short lemmas to share."""

    proves: bool = True
    deletions: bool = False
    share_up_to: int = 0


class Host:
    """The log calls a part by its entry in `names`, or else by the `noun`."""

    def __init__(
        self,
        parts: dict[int, Subformula],
        settings: Settings,
        tracing: Tracing,
        noun: str,
        names: dict[int, str] | None = None,
    ) -> None:
        self.parts, self._settings, self._tracing, self._noun = dict(parts), settings, tracing, noun
        self._names = names or {}
        self._engines: dict[int, Engine] = {}
        self._waiting: dict[int, list[Sequence[int]]] = defaultdict(list)
        self._reported: dict[int, dict[str, int]] = {}

    def load(self, key: int, part: Subformula) -> None:
        self.parts[key] = part

    def drop(self, key: int) -> None:
        for table in (self.parts, self._engines, self._waiting, self._reported):
            table.pop(key, None)

    def add_clauses(self, key: int, clauses: Iterable[Sequence[int]]) -> None:
        self._waiting[key] += clauses

    def solve(
        self, key: int, assumptions: Sequence[int], budget: int | None, shrink: bool = False
    ) -> Reply:
        start = time.process_time()
        part, engine = self.parts[key], self._engine(key)
        inner = engine.solve(part.inward(assumptions), budget)
        core = inner.core
        if shrink and len(core) > 1 and ENGINES[self._settings.engine].incremental:
            core = _shrunk(engine, core)
        model = lookup(part.outer, array("i", inner.model))
        answer = Answer(inner.status, model, part.outward(core))
        counters = Counter(totals := engine.counters())
        counters.subtract(self._reported.get(key, {}))
        self._reported[key] = totals
        reply = Reply(answer, 0.0, dict(counters), falsified=engine.falsified)
        if self._settings.trace:
            self._add_lemmas(reply, engine.take_trace(), part)
        reply.seconds = time.process_time() - start
        return reply

    def _engine(self, key: int) -> Engine:
        part = self.parts[key]
        if key not in self._engines:
            name = self._names.get(key, self._noun)
            log.info(
                "solving %s (%d clauses) with %s", name, len(part.formula), self._settings.engine
            )
            self._engines[key] = make_engine(part.formula, self._settings)
        for clause in self._waiting.pop(key, ()):
            self._engines[key].add_clause(part.inward(clause))
        return self._engines[key]

    def _add_lemmas(self, reply: Reply, trace: bytes, part: Subformula) -> None:
        tracing = self._tracing
        if tracing.share_up_to:
            reply.short_lemmas = translate(trace, part.outer, False, False, tracing.share_up_to)[1]
        if tracing.proves:
            reply.lemmas = translate(trace, part.outer, True, tracing.deletions, 0)[0]


def _shrunk(engine: Engine, core: Sequence[int]) -> Sequence[int]:
    """Drop each literal that the refutation can cheaply do without: shorter clauses block more."""
    for literal in list(core):
        if literal in core:
            answer = engine.solve([other for other in core if other != literal], SHRINK_BUDGET)
            if answer.status is Status.UNSAT:
                core = answer.core
    return core
