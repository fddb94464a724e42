"""The base of strategies that have one worker, and call it until it answers."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

from partition_solve.solving.problem import Problem
from partition_solve.solving.strategy import Strategy
from partition_solve.workers.pool import Factory


class SingleWorker(Strategy):
    def __init__(self, problem: Problem, factory: Factory) -> None:
        super().__init__(problem)
        self.worker, self._starts = self.group.add_worker(factory), 1

    def call(self, method: str, *arguments: Any, then: Callable[[Any], None]) -> None:
        """Unless a call is under way."""

        def replied(reply: Any) -> None:
            if self.proof and self._starts != self.worker.starts:
                self.proof.clear()  # a new process has begun its proof again
            self._starts = self.worker.starts
            then(reply)

        if not self.worker.busy:
            self.worker.call(method, *arguments, then=replied)
