"""``eliminate``: bucket elimination with BDDs, in several orders.

The orders compete by successive halving: each round has more nodes, for those that got furthest.
"""

from __future__ import annotations

from functools import partial

from partition_solve import log
from partition_solve.engines.base import REFUTED, Status
from partition_solve.solving.problem import Problem
from partition_solve.solving.strategy import Strategy
from partition_solve.techniques.eliminate.eliminator import Eliminator
from partition_solve.techniques.eliminate.schedules import Outcome
from partition_solve.workers.scheduler import Worker

FIRST_NODES = 1 << 16
NODES_PER_CLAUSE = 48
GROWTH = 4
# About 60 bytes a node.
MAX_NODES = 1 << 25


class Eliminate(Strategy):
    """Gives up on schedules wider than `width`, and when it needs more BDD nodes than `nodes`."""

    def __init__(self, problem: Problem, nodes: int | None = None, width: int = 2**31) -> None:
        super().__init__(problem)
        self._max_nodes, self._max_width = nodes or MAX_NODES, width
        self._factory = partial(Eliminator, problem.open_formula, width)
        budget = max(FIRST_NODES, NODES_PER_CLAUSE * len(problem.open_formula))
        self._budget = min(budget, self._max_nodes)
        self._untried: list[int] = []  # the schedules that are still to come in this round
        self._tried: dict[int, float] = {}  # how far each of the others got
        self.group.add_worker(self._factory).call("widths", then=self._measured)

    def note(self) -> str:
        return f"trying with {self._budget:,} BDD nodes"

    def dispatch(self) -> None:
        while self._untried and len(self.group.busy()) < self.cores:
            worker, schedule = self.group.idle_or_new(self._factory), self._untried.pop(0)
            then = partial(self._attempted, worker, schedule)
            worker.call("attempt", schedule, self._budget, then=then)

    def _measured(self, widths: list[int]) -> None:
        self._untried = [i for i, width in enumerate(widths) if width <= self._max_width]
        if not self._untried:
            self.given_up = f"the narrowest order found has width {min(widths)}"

    def _attempted(self, worker: Worker, schedule: int, outcome: Outcome) -> None:
        self.run.statistics["elimination_attempts"] += 1
        if outcome.status is Status.UNSAT and self.proof:
            self._begin_proof(worker, schedule)
        elif outcome.status is Status.UNSAT:
            self.answer = REFUTED
        elif outcome.status is Status.SAT:
            self.conclude([outcome.model])
        else:
            self._tried[schedule] = outcome.progress
            self.progress = max(self.progress, outcome.progress)
            if not (self._untried or self.group.busy()):
                self._next_round()

    def _next_round(self) -> None:
        ranked = sorted(self._tried, key=lambda schedule: -self._tried[schedule])
        self._untried, self._tried = ranked[: max(2, (len(ranked) + 1) // 2)], {}
        self._budget *= GROWTH
        if self._budget > self._max_nodes:
            self.given_up = "elimination needs too many BDD nodes"

    def _begin_proof(self, worker: Worker, schedule: int) -> None:
        log.info("eliminate has a refutation, and replays it for the proof")
        self._untried.clear()
        for other in self.group.workers[:]:
            if other is not worker:
                other.close()
        self.seconds_left = 0.0  # nothing else is as likely to answer
        worker.tell("begin_proof", schedule)
        worker.call("prove", then=partial(self._proved, worker, worker.starts))

    def _proved(self, worker: Worker, starts: int, reply: tuple[bytes, float]) -> None:
        if self.proof and worker.starts != starts:  # a new process has begun the proof again
            self.proof.clear()
        self.add_steps(reply[0])
        self.progress = reply[1]
        if self.progress == 1:
            self.answer = REFUTED
        else:
            worker.call("prove", then=partial(self._proved, worker, worker.starts))
