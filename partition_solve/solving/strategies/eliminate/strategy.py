"""``eliminate``: pass what each subtree allows on its interface up the tree, as a BDD.

Subtrees are independent, and run side by side. At a root a model falls out, which fixes its
children's interfaces; each child is then solved under those values, and so on down.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator
from dataclasses import dataclass, field
from functools import partial
from itertools import count
from typing import Any

from partition_solve import log
from partition_solve.engines.base import REFUTED, Status
from partition_solve.partition.clustering.tree import ClusterTree
from partition_solve.partition.ordering.schedules import MAX_WIDTH
from partition_solve.solving.run import Run
from partition_solve.solving.strategies import arguments
from partition_solve.solving.strategies.base import Offer, Request, Strategy
from partition_solve.solving.strategies.eliminate.eliminator import Eliminator
from partition_solve.solving.strategies.eliminate.outcome import Nodes, Outcome
from partition_solve.workers.scheduler import Worker

FIRST_NODES = 1 << 16
NODES_PER_CLAUSE = 48
GROWTH = 4
# About 60 bytes a node.
MAX_NODES = 1 << 25
# Unless it is asked for, it gets fewer: it ends a formula at once or hardly ever.
GAMBLE_NODES = 1 << 21
GAMBLE_SECONDS = 0.3
# Below this, the narrower a formula is, the longer the gamble lasts.
PROMISING_WIDTH = 100
PROMISING_WEIGHT = 8
# Up to this width it mostly succeeds.
LIKELY_WIDTH = 50
# The cluster tree is another way to eliminate only if its BDDs are small enough to send.
MAX_RELATION_WIDTH = 24


def offers(request: Request) -> Iterator[Offer]:
    structure = request.structure
    assert structure.components is not None and structure.widths is not None
    yield from arguments.offers(request)
    # One narrow component is enough, if it is the unsatisfiable one.
    narrowest, widest = min(structure.widths), max(structure.widths)
    if request.is_asked:
        yield Offer("as asked", partial(Eliminate, tree=structure.components))
        tree = structure.clusters
        if tree and 0 < tree.width <= MAX_RELATION_WIDTH and not request.options.proof:
            start = partial(Eliminate, tree=tree)
            yield Offer("its subtrees can run side by side", start, "along the cluster tree")
    elif structure.is_random:
        yield Offer("it is not tried on clauses that look random")
    elif narrowest > MAX_WIDTH:
        yield Offer(f"the narrowest order found has width {narrowest:,}")
    else:
        yield Offer(
            f"the variables can be eliminated in an order of width {widest}"
            if widest <= MAX_WIDTH
            else f"one component can be eliminated in an order of width {narrowest}",
            partial(Eliminate, tree=structure.components, nodes=GAMBLE_NODES, width=MAX_WIDTH),
            weight=PROMISING_WEIGHT if widest <= PROMISING_WIDTH else 1,
            patience=GAMBLE_SECONDS * max(1.0, PROMISING_WIDTH / max(widest, 1)) ** 2,
            promising=widest <= PROMISING_WIDTH,
            in_doubt=widest > LIKELY_WIDTH,
        )


@dataclass(eq=False)
class _Job:
    """Successive halving: each round has more nodes for the schedules that got furthest."""

    key: int
    node: int
    problem: tuple[Any, ...]
    budget: int
    untried: list[int] | None = None  # None until the schedules are known
    progress: dict[int, float] = field(default_factory=dict)
    workers: list[Worker] = field(default_factory=list)


class Eliminate(Strategy):
    """Gives up on schedules wider than `width`, and past so many BDD `nodes`."""

    name = "eliminate"

    def __init__(
        self, run: Run, tree: ClusterTree, nodes: int | None = None, width: int = 2**31
    ) -> None:
        super().__init__(run)
        self.tree, self._max_nodes, self._max_width = tree, nodes or MAX_NODES, width
        self._keys = count()
        self._jobs: list[_Job] = []
        self._loaded: dict[Worker, set[int]] = defaultdict(set)
        self._relations: dict[int, Nodes] = {}
        self._models: dict[int, list[int]] = {}
        for index, node in reversed(list(enumerate(tree.nodes))):
            if not node.children:
                self._add_job(index, node.interface, [])

    def note(self) -> str:
        budget = max((job.budget for job in self._jobs), default=0)
        return f"trying with {budget:,} BDD nodes" if budget else ""

    def _add_job(self, index: int, keep: list[int], units: list[int]) -> None:
        node = self.tree.nodes[index]
        relations = [self._relations[child] for child in node.children if self._relations[child]]
        budget = min(max(FIRST_NODES, NODES_PER_CLAUSE * len(node.clauses)), self._max_nodes)
        self._jobs.append(
            _Job(next(self._keys), index, (node.clauses, relations, keep, units), budget)
        )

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
        worker = self.group.idle_or_new(partial(Eliminator, self.run.open_formula, self._max_width))
        if job.key not in self._loaded[worker]:
            self._loaded[worker].add(job.key)
            worker.tell("load", job.key, *job.problem)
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
        assert self.run.proof is not None
        log.info("eliminate has a refutation, and replays it for the proof")
        self._jobs.clear()
        for other in self.group.workers[:]:
            if other is not worker:
                other.close()
        self.seconds_left = 0.0  # nothing else is as likely to answer
        worker.tell("begin_proof", job.key, schedule, self.run.proof.names)
        worker.call("prove", then=partial(self._proved, worker, worker.lives))

    def _proved(self, worker: Worker, life: int, reply: tuple[bytes, float]) -> None:
        assert self.run.proof is not None
        if worker.lives != life:  # a new worker has begun again
            self.run.proof.discard(self)
        self.run.proof.add_lemmas(self, reply[0])
        self.progress = reply[1]
        if self.progress == 1:
            self.answer = REFUTED
        else:
            worker.call("prove", then=partial(self._proved, worker, worker.lives))

    def _next_round(self, job: _Job) -> None:
        ranked = sorted(job.progress, key=lambda schedule: -job.progress[schedule])
        job.untried, job.progress = ranked[: max(2, (len(ranked) + 1) // 2)], {}
        if job.budget * GROWTH > self._max_nodes:
            self._abandon(job, f"{job.budget} BDD nodes are not enough")
        job.budget *= GROWTH

    def _abandon(self, job: _Job, why: str) -> None:
        """The other jobs go on: one of them may still refute the formula."""
        log.info("eliminate leaves cluster %d: %s", job.node + 1, why)
        self._jobs.remove(job)
        self._give_up_if_idle()

    def _finish(self, job: _Job, outcome: Outcome) -> None:
        self._jobs.remove(job)
        for worker in job.workers:
            worker.close()
        nodes = self.tree.nodes
        parent = nodes[job.node].parent
        if parent is not None and job.node not in self._relations:
            self._relations[job.node] = outcome.relation or []
            if all(child in self._relations for child in nodes[parent].children):
                self._add_job(parent, nodes[parent].interface, [])
        else:
            self._models[job.node] = list(outcome.model)
            true = set(outcome.model)
            for child in nodes[job.node].children:
                self._add_job(child, [], [v if v in true else -v for v in nodes[child].interface])
        if len(self._models) == len(nodes):
            self.conclude(self._models.values())
        self._give_up_if_idle()

    def _give_up_if_idle(self) -> None:
        if not self._jobs and not self.answer:
            self.given_up = "elimination needs too many BDD nodes"
