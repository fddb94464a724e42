"""Shares the cores among groups of workers in time slices, and replaces workers that fail.

A call of a library's engine cannot be interrupted, so a worker out of turn is paused as a process.
"""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Callable, Iterator
from itertools import count
from typing import Any

from partition_solve import log
from partition_solve.system.memory import MemoryMeter
from partition_solve.system.process import OUT_OF_CPU_TIME, OUT_OF_MEMORY
from partition_solve.workers.pool import Call, Event, Factory, Pool, Stopped, error_of

# A slice is long enough to refill the caches, and short enough that nobody notices.
SLICE_SECONDS = 0.03
# A group that could not use its turns saves up no more than this.
MAX_CREDIT = 2 * SLICE_SECONDS
# A task that ends its worker this many times in a row is given up.
MAX_FAILURES = 8
MAX_MEMORY_FAILURES = 2
WHOLE_CORE = 0.99997  # allows for rounding
RECENT_SECONDS = 0.25
# A group that is due less than this share of a core is shown as waiting.
RUNNING_CORES = 0.05


class Worker:
    """A worker outlives its processes: a replacement gets all earlier `tell` calls again."""

    def __init__(self, group: WorkerGroup, factory: Factory) -> None:
        self.group, self.factory = group, factory
        self.process: int | None = None
        self.machine = ""
        self.paused = False
        self.cpu_time = 0.0
        self.clock = 0.0  # the CPU seconds of its present process
        self.failures = 0
        self.starts = 0  # how many processes it has had
        self.journal: list[Call] = []
        self.delivered = 0
        self.task: tuple[Call, Callable[[Any], None]] | None = None

    @property
    def busy(self) -> bool:
        return self.task is not None

    def tell(self, method: str, *arguments: Any) -> None:
        """Queue a call that changes the worker's state, to be sent with its next `call`."""
        self.journal.append((method, arguments))

    def call(self, method: str, *arguments: Any, then: Callable[[Any], None]) -> None:
        assert self.task is None
        self.task = (method, arguments), then
        self.group.scheduler.deliver(self)

    def close(self) -> None:
        self.task = None
        self.group.scheduler.end_process(self)
        self.group.workers.remove(self)


class WorkerGroup:
    """The workers of one strategy. Groups form a tree: each divides the cores that it gets among
    its subgroups, in the ratio of their `share`. Its own workers together have a share of 1.
    A group with a share of 0 gets only the cores that no one else can use.
    """

    def __init__(
        self, scheduler: Scheduler, name: str = "", parent: WorkerGroup | None = None
    ) -> None:
        self.scheduler, self.name, self.parent = scheduler, name, parent
        self.workers: list[Worker] = []
        self.share = 1.0
        self.cpu_time = 0.0  # in seconds, with that of its subgroups
        self.credit = 0.0  # CPU seconds that it was due and did not get
        self.recent_cores = 0.0  # the cores that its own workers were due lately
        self.failure: str | None = None
        scheduler.groups.append(self)

    def lineage(self) -> list[WorkerGroup]:
        """This group, and those above it."""
        return [self, *self.parent.lineage()] if self.parent else [self]

    @property
    def is_running(self) -> bool:
        below = (group for group in self.scheduler.groups if self in group.lineage())
        return sum(group.recent_cores for group in below if group.busy()) >= RUNNING_CORES

    def add_worker(self, factory: Factory) -> Worker:
        self.workers.append(Worker(self, factory))
        return self.workers[-1]

    def idle_or_new(self, factory: Factory) -> Worker:
        return next((w for w in self.workers if not w.busy), None) or self.add_worker(factory)

    def busy(self) -> list[Worker]:
        return [worker for worker in self.workers if worker.task]

    def check(self) -> None:
        """For work that nothing else can take over: raise if a task had to be given up."""
        if self.failure:
            raise error_of(self.failure)

    def close(self) -> None:
        for worker in self.workers[::-1]:
            worker.close()
        if self in self.scheduler.groups:
            self.scheduler.groups.remove(self)


def _divided(
    cores: float, claims: dict[WorkerGroup, tuple[int, float]]
) -> Iterator[tuple[WorkerGroup, float]]:
    """Divide cores by (workers, share) claims. What one group cannot use goes to the others."""
    for group in sorted(claims, key=lambda group: claims[group][0] / claims[group][1]):
        total = sum(share for _, share in claims.values())
        workers, share = claims.pop(group)
        yield group, (given := min(workers, cores * share / total))
        cores -= given


class Scheduler:
    def __init__(self, pool: Pool) -> None:
        self.pool = pool
        self.groups: list[WorkerGroup] = []
        self.replaced = 0
        self.spent = 0.0  # CPU seconds, of all workers together
        self.running: set[Worker] = set()  # in the last time slice
        self._workers: dict[int, Worker] = {}
        self._numbers = count()

    @property
    def cores(self) -> int:
        return self.pool.cores

    def deliver(self, worker: Worker) -> None:
        assert worker.task is not None
        if worker.process is None:
            worker.process, worker.delivered, worker.paused = next(self._numbers), 0, False
            worker.starts += 1
            worker.clock = 0.0
            self._workers[worker.process] = worker
            worker.machine = self.pool.start(worker.process, worker.factory)
        self._set_paused(worker, False)
        self.pool.send(worker.process, [*worker.journal[worker.delivered :], worker.task[0]])
        worker.delivered = len(worker.journal)

    def end_process(self, worker: Worker) -> None:
        if worker.process is not None:
            self.pool.kill(worker.process)
            del self._workers[worker.process]
            worker.process = None

    def memory(self, meter: MemoryMeter) -> tuple[int, Counter[WorkerGroup]]:
        """Bytes in use by this process, and by each group."""
        pids = self.pool.pids()
        sizes = meter.read([os.getpid(), *pids.values()])
        by_process = self.pool.memory() | {process: sizes[pid] for process, pid in pids.items()}
        used: Counter[WorkerGroup] = Counter()
        for process, size in by_process.items():
            if process in self._workers:
                used[self._workers[process].group] += size
        return sizes[os.getpid()], used

    def step(self, seconds: float = SLICE_SECONDS) -> None:
        """Run one time slice, or until a worker replies, and hand out the replies."""
        due = self._entitlements()
        running = self.running = self._choose(due)
        for worker in self._workers.values():
            if worker.task and worker not in running:
                self._set_paused(worker, True)
        for worker in running:
            self._set_paused(worker, False)
        start = self.pool.now()
        events = self.pool.wait(min(seconds, SLICE_SECONDS))
        self._charge(running, due, self.pool.now() - start)
        for event in events:
            if event.worker in self._workers:
                self._handle(self._workers[event.worker], event)

    def _entitlements(self) -> dict[WorkerGroup, float]:
        """The cores that each group's own workers are due."""
        busy = {group: count for group in self.groups if (count := len(group.busy()))}
        wanted: Counter[WorkerGroup] = Counter()  # by it and its subgroups
        for group, count in busy.items():
            if all(above.share for above in group.lineage()):
                wanted.update(dict.fromkeys(group.lineage(), count))
        due: dict[WorkerGroup, float] = {}

        def hand_down(parent: WorkerGroup | None, cores: float) -> None:
            claims = {g: (count, g.share) for g, count in wanted.items() if g.parent is parent}
            if parent in busy:
                claims[parent] = busy[parent], busy[parent]
            for group, given in _divided(cores, claims):
                if group is parent:
                    due[group] = given
                else:
                    hand_down(group, given)

        hand_down(None, self.cores)
        rest = {group: (count, 1.0) for group, count in busy.items() if group not in due}
        return due | dict(_divided(max(0.0, self.cores - sum(due.values())), rest))

    def _choose(self, due: dict[WorkerGroup, float]) -> set[Worker]:
        """Choose who runs: whole cores due first, then by credit; in a group, least CPU time."""
        claims = []
        for group, cores in due.items():
            for place, worker in enumerate(sorted(group.busy(), key=lambda w: w.cpu_time)):
                is_due = cores - place > WHOLE_CORE
                claims.append((is_due, cores - place + group.credit / SLICE_SECONDS, worker))
        free = Counter(self.pool.capacity)
        running: set[Worker] = set()
        cores = self.cores
        for *_, worker in sorted(claims, key=lambda claim: claim[:2], reverse=True):
            if free[worker.machine] > 0 and len(running) < cores:
                free[worker.machine] -= 1
                running.add(worker)
        return running

    def _charge(self, running: set[Worker], due: dict[WorkerGroup, float], elapsed: float) -> None:
        """Charge the CPU time really used, so that a loaded machine changes no one's share."""
        total = 0.0
        for worker in running:
            assert worker.process is not None
            clock = self.pool.cpu_seconds(worker.process)
            used = elapsed if clock is None else max(0.0, clock - worker.clock)
            worker.clock += used
            worker.cpu_time += used
            for group in worker.group.lineage():
                group.cpu_time += used
            worker.group.credit -= used
            total += used
        self.spent += total
        for group, cores in due.items():
            blend = min(1.0, total / self.cores / RECENT_SECONDS)
            group.recent_cores += (cores - group.recent_cores) * blend
            credit = group.credit + total * cores / sum(due.values())
            group.credit = max(-MAX_CREDIT, min(credit, MAX_CREDIT))

    def _set_paused(self, worker: Worker, paused: bool) -> None:
        if worker.paused != paused and worker.process is not None:
            worker.paused = paused
            self.pool.set_paused(worker.process, paused)

    def _handle(self, worker: Worker, event: Event) -> None:
        if event.failure is None:
            assert worker.task is not None
            then, worker.task, worker.failures = worker.task[1], None, 0
            then(event.value)
            return
        self.end_process(worker)
        if event.failure == OUT_OF_CPU_TIME:  # a new process would get round the user's limit
            raise Stopped(event.failure)
        if worker.task is None:
            return
        worker.failures += 1
        if event.failure == OUT_OF_MEMORY and worker.failures >= MAX_MEMORY_FAILURES:
            worker.task, worker.group.failure = None, OUT_OF_MEMORY
        elif worker.failures >= MAX_FAILURES:
            worker.task = None
            worker.group.failure = f"a worker failed {MAX_FAILURES} times; the last {event.failure}"
        else:
            log.info("a worker failed (%s); running its task again", event.failure)
            self.replaced += 1
            self.deliver(worker)
