"""``eliminate``: bucket elimination with BDDs, on each component, in several orders."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial

from partition_solve import log
from partition_solve.engines.base import REFUTED, Status
from partition_solve.partition.clustering.tree import ClusterTree
from partition_solve.solving.problem import Problem
from partition_solve.solving.strategies.base import Strategy
from partition_solve.solving.strategies.eliminate.eliminator import Eliminator
from partition_solve.solving.strategies.eliminate.outcome import Outcome
from partition_solve.workers.scheduler import Worker

FIRST_NODES = 1 << 16
NODES_PER_CLAUSE = 48
GROWTH = 4
# About 60 bytes a node.
MAX_NODES = 1 << 25


@dataclass(eq=False)
class _Job:
    """Successive halving: each round has more nodes for the schedules that got furthest."""

    key: int  # the component
    budget: int
    untried: list[int] | None = None  # None until the schedules are known
    progress: dict[int, float] = field(default_factory=dict)
    workers: list[Worker] = field(default_factory=list)


class Eliminate(Strategy):
    """Gives up on schedules wider than `width`, and when it needs more BDD nodes than `nodes`."""

    name = "eliminate"

    def __init__(
        self, problem: Problem, tree: ClusterTree, nodes: int | None = None, width: int = 2**31
    ) -> None:
        super().__init__(problem)
        self._max_nodes, self._max_width = nodes or MAX_NODES, width
        parts = [node.clauses for node in tree.nodes]
        self._factory = partial(Eliminator, problem.open_formula, parts, width)
        budgets = (max(FIRST_NODES, NODES_PER_CLAUSE * len(clauses)) for clauses in parts)
        self._jobs = [_Job(key, min(n, self._max_nodes)) for key, n in enumerate(budgets)][::-1]
        self._models: list[Sequence[int]] = []
        self._components = len(parts)

    def note(self) -> str:
        budget = max((job.budget for job in self._jobs), default=0)
        return f"trying with {budget:,} BDD nodes" if budget else ""

    def dispatch(self) -> None:
        # Jobs with the smallest budget first, so that an easy refutation is found early.
        while len(self.group.busy()) < self.cores:
            ready = [j for j in self._jobs if j.untried or (j.untried is None and not j.workers)]
            if not ready:
                return
            self._start(
                min(ready, key=lambda job: (len(job.workers), job.budget, len(job.progress)))
            )

    def _start(self, job: _Job) -> None:
        worker = self.group.idle_or_new(self._factory)
        job.workers.append(worker)
        if job.untried is None:
            worker.call("widths", job.key, then=partial(self._measured, job))
        else:
            schedule = job.untried.pop(0)
            then = partial(self._attempted, job, worker, schedule)
            worker.call("attempt", job.key, schedule, job.budget, then=then)

    def _measured(self, job: _Job, widths: list[int]) -> None:
        job.workers.clear()
        job.untried = [i for i, width in enumerate(widths) if width <= self._max_width]
        if not job.untried:
            self._abandon(job, f"its narrowest order found has width {min(widths)}")

    def _attempted(self, job: _Job, worker: Worker, schedule: int, outcome: Outcome) -> None:
        job.workers.remove(worker)
        self.run.statistics["elimination_attempts"] += 1
        if outcome.status is Status.UNSAT and self.run.proof:
            self._begin_proof(job, worker, schedule)
        elif outcome.status is Status.UNSAT:
            self.answer = REFUTED
        elif outcome.status is Status.SAT:
            self._finish(job, outcome)
        else:
            job.progress[schedule] = outcome.progress
            self.progress = max(self.progress, outcome.progress)
            if not job.untried and not job.workers:
                self._next_round(job)

    def _begin_proof(self, job: _Job, worker: Worker, schedule: int) -> None:
        log.info("eliminate has a refutation, and replays it for the proof")
        self._jobs.clear()
        for other in self.group.workers[:]:
            if other is not worker:
                other.close()
        self.seconds_left = 0.0  # nothing else is as likely to answer
        worker.tell("begin_proof", job.key, schedule)
        worker.call("prove", then=partial(self._proved, worker, worker.starts))

    def _proved(self, worker: Worker, starts: int, reply: tuple[bytes, float]) -> None:
        if self.proof and worker.starts != starts:  # a new process has begun again
            self.proof.clear()
        self.add_steps(reply[0])
        self.progress = reply[1]
        if self.progress == 1:
            self.answer = REFUTED
        else:
            worker.call("prove", then=partial(self._proved, worker, worker.starts))

    def _next_round(self, job: _Job) -> None:
        ranked = sorted(job.progress, key=lambda schedule: -job.progress[schedule])
        job.untried, job.progress = ranked[: max(2, (len(ranked) + 1) // 2)], {}
        if job.budget * GROWTH > self._max_nodes:
            self._abandon(job, f"{job.budget} BDD nodes are not enough")
        job.budget *= GROWTH

    def _abandon(self, job: _Job, why: str) -> None:
        """The other jobs go on: one of them may still refute the formula."""
        log.info("eliminate leaves component %d: %s", job.key + 1, why)
        self._jobs.remove(job)
        self._give_up_if_idle()

    def _finish(self, job: _Job, outcome: Outcome) -> None:
        self._jobs.remove(job)
        for worker in job.workers:
            worker.close()
        self._models.append(outcome.model)
        if len(self._models) == self._components:
            self.conclude(self._models)
        self._give_up_if_idle()

    def _give_up_if_idle(self) -> None:
        if not self._jobs and not self.answer:
            self.given_up = "elimination needs too many BDD nodes"
