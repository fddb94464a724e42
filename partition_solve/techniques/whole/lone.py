"""One engine on the undivided problem, which shares nothing."""

from __future__ import annotations

import math
from functools import partial

from partition_solve.engines import ENGINES
from partition_solve.engines.base import Status
from partition_solve.engines.host import Host, Reply, Tracing
from partition_solve.formula.formula import Subformula
from partition_solve.solving.problem import Problem
from partition_solve.solving.single import SingleWorker
from partition_solve.solving.strategy import FIRST_BUDGET, next_budget
from partition_solve.wording import counted
from partition_solve.workers.pool import Factory

# Local search with one clause left shows only this progress: it gets there on UNSAT formulas too.
MAX_PROGRESS = 0.5


class LoneEngine(SingleWorker):
    def __init__(
        self, problem: Problem, engine: str, seed: int, host: Factory | None = None
    ) -> None:
        run, parts = problem.run, {0: Subformula.whole(problem.formula)}
        details = run.settings(engine, seed), Tracing(deletions=True), problem.name
        super().__init__(problem, host or partial(Host, parts, *details))
        self._engine, self._falsified = engine, 0
        # A call has a budget only if it is cheap to resume, or must report counters or lemmas.
        reports = ENGINES[engine].resumable or run.proof or run.options.conflicts is not None
        self._budget = FIRST_BUDGET if reports else None

    def note(self) -> str:
        fewest = self._falsified
        return f"at best {counted(fewest, 'clause')} falsified" if fewest else super().note()

    def dispatch(self) -> None:
        self.call("solve", 0, (), self._budget, then=self._replied)

    def _replied(self, reply: Reply) -> None:
        self.record(reply)
        if reply.falsified:
            self._falsified = min(reply.falsified, self._falsified or reply.falsified)
            self.progress = MAX_PROGRESS / math.sqrt(self._falsified)
        if reply.answer.status is Status.UNKNOWN:
            self._budget = self._budget and next_budget(self._budget, reply)
        elif reply.answer.status is Status.SAT or ENGINES[self._engine].complete:
            self.answer = reply.answer
        else:
            self.given_up = f"{self._engine} is incomplete, and finds no model"
