"""``whole``: one engine on the undivided formula. Several side by side are a portfolio."""

from __future__ import annotations

from functools import partial

from partition.formula.formula import Subformula
from partition.formula.labels import identity
from solve.engines import ENGINES
from solve.engines.base import Status
from solve.run import Run
from solve.strategies.base import FIRST_BUDGET, Strategy, next_budget
from solve.strategies.host import Host, Reply, Tracing


class Whole(Strategy):
    name = "whole"

    def __init__(self, run: Run, engine: str, seed: int = 0) -> None:
        super().__init__(run)
        self.engine = engine
        self._life = 1
        part = Subformula(run.formula, identity(run.formula.variables + 1))
        tracing = Tracing(run.proof.names if run.proof else None, deletions=True)
        self._worker = self.crew.hire(
            partial(Host, {0: part}, run.settings(engine, seed), tracing, "the whole formula")
        )
        # Calls end early only to bring counters or lemmas home.
        self._budget = FIRST_BUDGET if ENGINES[engine].resumable or run.proof else None

    def __str__(self) -> str:
        return f"whole ({self.engine})"

    def dispatch(self) -> None:
        if not self._worker.busy:
            self._worker.call("solve", 0, (), self._budget, then=self._replied)

    def _replied(self, reply: Reply) -> None:
        if self.run.proof and self._life != self._worker.lives:
            # A new engine starts from the input's clauses, some of which the old one deleted.
            self.run.proof.discard(self)
        self._life = self._worker.lives
        self.record(reply)
        if reply.answer.status is Status.UNSAT and not ENGINES[self.engine].complete:
            self.given_up = f"{self.engine} is incomplete, and finds no model"
        elif reply.answer.status is not Status.UNKNOWN:
            self.answer = reply.answer
        elif self._budget:
            self._budget = next_budget(self._budget, reply)
