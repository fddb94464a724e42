"""Shares the cores among groups of workers in time slices, and replaces workers that fail.

A call of a library's engine cannot be interrupted, so a worker out of turn is paused as a process.
"""

from __future__ import annotations

import os
from collections import Counter
from collections.abc import Callable
from itertools import count
from typing import Any

from partition_solve import log
from partition_solve.system.memory import MemoryMeter
from partition_solve.system.process import OUT_OF_CPU_TIME
from partition_solve.workers.pool import Call, Event, Factory, Pool, Stopped

# Long enough to refill the caches, short enough that nobody notices.
SLICE_SECONDS = 0.03
# A group that could not use its turns has not saved them up.
MAX_CREDIT = 2 * SLICE_SECONDS
# Stands for a share of 0, which gets only the cores that no one else can use.
NO_SHARE = 1e-9
# A task that ends its worker this many times in a row is given up.
MAX_FAILURES = 8
RECENT_SECONDS = 0.25
# Of a core. A group that is due less is shown as waiting.
RUNNING_CORES = 0.05


class Worker:
    """A worker that outlives its processes: a new one is told all that the old one was."""

    def __init__(self, group: WorkerGroup, factory: Factory) -> None:
        self.group, self.factory = group, factory
        self.process: int | None = None
        self.machine = ""
        self.paused = False
        self.cpu_time = 0.0
        self.clock = 0.0  # the CPU seconds of its present process
        self.failures = 0
        self.lives = 0
        self.journal: list[Call] = []
        self.delivered = 0
        self.task: tuple[Call, Callable[[Any], None]] | None = None

    @property
    def busy(self) -> bool:
        return self.task is not None

    def tell(self, method: str, *arguments: Any) -> None:
        """A change to the worker's state, sent along with its next call."""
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
    """The workers of one strategy. When cores are short, it gets them in ratio to its `share`."""

    def __init__(self, scheduler: Scheduler, name: str = "") -> None:
        self.scheduler, self.name = scheduler, name
        self.workers: list[Worker] = []
        self.share = 1.0
        self.cpu_time = 0.0  # CPU seconds
        self.credit = 0.0  # those that it was due and did not get
        self.pace = 0.0  # the cores that it has been due lately
        self.failure: str | None = None
        scheduler.groups.append(self)

    @property
    def is_running(self) -> bool:
        return self.pace >= RUNNING_CORES and bool(self.busy())

    def add_worker(self, factory: Factory) -> Worker:
        self.workers.append(Worker(self, factory))
        return self.workers[-1]

    def idle_or_new(self, factory: Factory) -> Worker:
        return next((w for w in self.workers if not w.busy), None) or self.add_worker(factory)

    def busy(self) -> list[Worker]:
        return [worker for worker in self.workers if worker.task]

    def close(self) -> None:
        for worker in self.workers[::-1]:
            worker.close()
        if self in self.scheduler.groups:
            self.scheduler.groups.remove(self)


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
            worker.lives += 1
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
        self._account(running, due, self.pool.now() - start)
        for event in events:
            if event.worker in self._workers:
                self._handle(self._workers[event.worker], event)

    def _entitlements(self) -> dict[WorkerGroup, float]:
        """The cores that each group is due. What one cannot use goes to the others."""
        wanted = {group: count for group in self.groups if (count := len(group.busy()))}
        shares = {group: max(group.share, NO_SHARE) for group in wanted}
        due, cores = {}, float(self.cores)
        for group in sorted(wanted, key=lambda group: wanted[group] / shares[group]):
            due[group] = min(wanted[group], cores * shares[group] / sum(shares.values()))
            cores -= due[group]
            del shares[group]
        return due

    def _choose(self, due: dict[WorkerGroup, float]) -> set[Worker]:
        """Whole cores that are due first, then by credit; in a group, the least cpu_time worker."""
        claims = []
        for group, cores in due.items():
            for place, worker in enumerate(sorted(group.busy(), key=lambda w: w.cpu_time)):
                is_due = cores - place > 1 - NO_SHARE**0.5
                claims.append((is_due, cores - place + group.credit / SLICE_SECONDS, worker))
        free = Counter(self.pool.capacity)
        running: set[Worker] = set()
        cores = self.cores
        for *_, worker in sorted(claims, key=lambda claim: claim[:2], reverse=True):
            if free[worker.machine] > 0 and len(running) < cores:
                free[worker.machine] -= 1
                running.add(worker)
        return running

    def _account(self, running: set[Worker], due: dict[WorkerGroup, float], elapsed: float) -> None:
        """By the CPU time that they really got: a loaded machine changes no one's share."""
        total = 0.0
        for worker in running:
            assert worker.process is not None
            clock = self.pool.cpu_seconds(worker.process)
            used = elapsed if clock is None else max(0.0, clock - worker.clock)
            worker.clock += used
            worker.cpu_time += used
            worker.group.cpu_time += used
            worker.group.credit -= used
            total += used
        self.spent += total
        for group, cores in due.items():
            group.pace += (cores - group.pace) * min(1.0, total / self.cores / RECENT_SECONDS)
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
        if worker.failures >= MAX_FAILURES:
            worker.task = None
            worker.group.failure = f"a worker failed {MAX_FAILURES} times; the last {event.failure}"
        else:
            log.info("a worker %s; running its task again", event.failure)
            self.replaced += 1
            self.deliver(worker)
