"""Shares the cores among crews of workers in time slices, and replaces workers that fail.

Kissat and CaDiCaL cannot be interrupted, so a worker out of turn is paused as a process.
"""

from __future__ import annotations

import heapq
import logging
import os
from collections import Counter
from collections.abc import Callable
from itertools import count
from typing import Any

from solve.workers.memory import Meter
from solve.workers.pool import Call, Event, Factory, Pool, Stopped
from solve.workers.process import OUT_OF_CPU_TIME

log = logging.getLogger("solve")

# Long enough to refill the caches, short enough that nobody notices.
SLICE_SECONDS = 0.03
# A task that ends its worker this many times in a row is given up.
MAX_FAILURES = 8


class Worker:
    """A worker that outlives its processes: a new one is told all that the old one was."""

    def __init__(self, crew: Crew, factory: Factory) -> None:
        self.crew, self.factory = crew, factory
        self.process: int | None = None
        self.machine = ""
        self.paused = False
        self.served = 0.0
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
        self.crew.scheduler.deliver(self)

    def dismiss(self) -> None:
        self.task = None
        self.crew.scheduler.end_process(self)
        self.crew.workers.remove(self)


class Crew:
    """The workers of one strategy. When cores are short, it gets them in ratio to its `share`."""

    def __init__(self, scheduler: Scheduler) -> None:
        self.scheduler = scheduler
        self.workers: list[Worker] = []
        self.share = 1.0
        self.served = 0.0  # seconds of a core
        self.charged = 0.0  # the same, over the share: the crew that is behind goes next
        self.failure: str | None = None
        scheduler.crews.append(self)

    def hire(self, factory: Factory) -> Worker:
        self.workers.append(Worker(self, factory))
        return self.workers[-1]

    def busy(self) -> list[Worker]:
        return [worker for worker in self.workers if worker.task]

    def disband(self) -> None:
        for worker in self.workers[::-1]:
            worker.dismiss()
        if self in self.scheduler.crews:
            self.scheduler.crews.remove(self)


class Scheduler:
    def __init__(self, pool: Pool) -> None:
        self.pool = pool
        self.crews: list[Crew] = []
        self.replaced = 0
        self._workers: dict[int, Worker] = {}
        self._numbers = count()
        self._front = 0.0

    @property
    def cores(self) -> int:
        return self.pool.cores

    def deliver(self, worker: Worker) -> None:
        assert worker.task is not None
        if worker.process is None:
            worker.process, worker.delivered, worker.paused = next(self._numbers), 0, False
            worker.lives += 1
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

    def memory(self, meter: Meter) -> tuple[int, Counter[Crew]]:
        """Bytes in use by this process, and by each crew."""
        pids = self.pool.pids()
        sizes = meter.read([os.getpid(), *pids.values()])
        by_process = self.pool.memory() | {process: sizes[pid] for process, pid in pids.items()}
        used: Counter[Crew] = Counter()
        for process, size in by_process.items():
            if process in self._workers:
                used[self._workers[process].crew] += size
        return sizes[os.getpid()], used

    def step(self, seconds: float = SLICE_SECONDS) -> None:
        """Run one time slice, or until a worker replies, and hand out the replies."""
        running = self._choose()
        for worker in self._workers.values():
            if worker.task and worker not in running:
                self._set_paused(worker, True)
        for worker in running:
            self._set_paused(worker, False)
        start = self.pool.now()
        events = self.pool.wait(min(seconds, SLICE_SECONDS))
        elapsed = self.pool.now() - start
        for worker in running:
            worker.served += elapsed
            worker.crew.served += elapsed
            worker.crew.charged += elapsed / worker.crew.share
        for event in events:
            if event.worker in self._workers:
                self._handle(self._workers[event.worker], event)

    def _choose(self) -> set[Worker]:
        """Stride scheduling among crews; within a crew, the least served worker goes first."""
        waiting = [(c, sorted(c.busy(), key=lambda w: -w.served)) for c in self.crews]
        queue = []
        for index, (crew, workers) in enumerate(waiting):
            # A crew that is new, or could not use its turns, has not saved them up.
            crew.charged = max(crew.charged, self._front - 2 * SLICE_SECONDS / crew.share)
            if workers:
                queue.append((crew.charged + SLICE_SECONDS / crew.share / 2, index))
        heapq.heapify(queue)
        free = Counter(self.pool.capacity)
        running: set[Worker] = set()
        cores = self.cores
        while queue and len(running) < cores:
            turn, index = heapq.heappop(queue)
            crew, workers = waiting[index]
            worker = workers.pop()
            if free[worker.machine] > 0:
                free[worker.machine] -= 1
                running.add(worker)
            if workers:
                heapq.heappush(queue, (turn + SLICE_SECONDS / crew.share, index))
        left_out = [crew.charged for crew, workers in waiting if workers]
        self._front = min(left_out) if left_out else max([0, *(c.charged for c in self.crews)])
        return running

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
            worker.crew.failure = f"a worker failed {MAX_FAILURES} times; the last {event.failure}"
        else:
            log.info("a worker %s; running its task again", event.failure)
            self.replaced += 1
            self.deliver(worker)
