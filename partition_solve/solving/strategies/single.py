"""A strategy of one worker, which has the `solve` of a `Host` and shares nothing."""

from __future__ import annotations

from partition_solve.engines import ENGINES
from partition_solve.engines.base import Answer, Status
from partition_solve.engines.host import Reply
from partition_solve.solving.run import Run
from partition_solve.solving.strategies.base import FIRST_BUDGET, Strategy, next_budget
from partition_solve.workers.pool import Factory


class SingleWorker(Strategy):
    def __init__(self, run: Run, engine: str, factory: Factory) -> None:
        super().__init__(run)
        self.engine = engine
        self._life = 1
        self._worker = self.group.add_worker(factory)
        # Calls end early only to bring counters or lemmas home.
        reports = ENGINES[engine].resumable or run.proof or run.options.conflicts is not None
        self._budget = FIRST_BUDGET if reports else None

    def dispatch(self) -> None:
        if not self._worker.busy:
            self._worker.call("solve", 0, (), self._budget, then=self.replied)

    def found(self, answer: Answer) -> None:
        self.answer = answer

    def replied(self, reply: Reply) -> None:
        if self.run.proof and self._life != self._worker.lives:
            # A new worker starts from the input's clauses, some of which the old one deleted.
            self.run.proof.discard(self)
        self._life = self._worker.lives
        self.record(reply)
        if reply.answer.status is Status.SAT:
            self.found(reply.answer)
        elif reply.answer.status is Status.UNKNOWN:
            if self._budget:
                self._budget = next_budget(self._budget, reply)
        elif ENGINES[self.engine].complete:
            self.answer = reply.answer
        else:
            self.given_up = f"{self.engine} is incomplete, and finds no model"
