"""Shares the compiling of a formula's components among workers.

A worker that has no component helps with another's, if only the count is wanted. Each counts all of
it in an order of its own, and gets the others' counts of large subproblems. So help never slows the
first worker. A graph is built by one worker, so that it is the same in every run, and so are its
samples.
"""

from __future__ import annotations

from collections import Counter
from functools import partial

from partition_solve.queries.compiling.compiler import Compiler, Counts, Reply
from partition_solve.queries.compiling.graph import Graph
from partition_solve.queries.satisfiable import Part
from partition_solve.records import Record
from partition_solve.solving.run import MEMORY_LIMIT, Run, memory_allowed
from partition_solve.system.linux import available_memory
from partition_solve.system.process import OUT_OF_MEMORY
from partition_solve.wording import counted
from partition_solve.workers.pool import Stopped
from partition_solve.workers.scheduler import Worker, WorkerGroup

# Of the memory limit, or of half of what is free, the caches of a count get this share together.
CACHE_SHARE = 0.4
SLOW_SECONDS = 0.05


class _Task(Record, mutable=True):
    """A worker's part, its `variant` of the search, and the `counts` that it has yet to get."""

    part: int
    variant: int
    counts: Counts
    is_slow: bool = False  # it has taken more than one call


class Compilation:
    """`counts` or `graphs` has the result for each part that is no longer `open`."""

    def __init__(self, run: Run, parts: list[Part], keeps_graph: bool) -> None:
        self._run, self._keeps_graph = run, keeps_graph
        self._group = WorkerGroup(run.scheduler, "compiling")
        limit = memory_allowed(run.options)
        self._memory = limit or available_memory() // 2
        self._memory_reason = MEMORY_LIMIT if limit else OUT_OF_MEMORY
        self._used: dict[Worker, int] = {}
        # A graph's cache forgets nothing, or the graph would depend on the memory at hand.
        cache = None if keeps_graph else int(CACHE_SHARE * self._memory / run.scheduler.cores)
        self._factory = partial(Compiler, parts, cache)
        self._waiting = sorted(range(len(parts)), key=lambda index: len(parts[index].formula))
        self._tasks: dict[Worker, _Task] = {}
        self._decisions = 0
        self.open = set(self._waiting)
        self.counts = [0] * len(parts)
        self.graphs: dict[int, Graph] = {}

    def slow(self) -> set[int]:
        """The parts on which a worker has been busy for a while."""
        return {t.part for w, t in self._tasks.items() if t.is_slow or w.cpu_time >= SLOW_SECONDS}

    def progress(self) -> str:
        done = f"{len(self.counts) - len(self.open)} of {counted(len(self.counts), 'component')}"
        return f"{done} compiled, {counted(self._decisions, 'decision')}"

    def dispatch(self) -> None:
        self._group.check()
        cores = self._run.scheduler.cores
        while len(self._tasks) < cores and (task := self._next_task(cores)):
            worker = self._group.idle_or_new(self._factory)
            self._tasks[worker] = task
            self._call(worker)

    def _next_task(self, cores: int) -> _Task | None:
        is_alone = self._keeps_graph or cores == 1
        if self._waiting:
            return _Task(self._waiting.pop(), -1 if is_alone else 0, [])
        helped = {t.part for t in self._tasks.values() if t.is_slow and t.variant == 0}
        if not helped:
            return None
        workers = Counter(task.part for task in self._tasks.values())
        part = min(helped, key=workers.__getitem__)
        return _Task(part, workers[part], [])

    def settle(self, index: int, result: int | Graph) -> None:
        """End the work on a part."""
        if isinstance(result, Graph):
            self.graphs[index] = result
        else:
            self.counts[index] = result
        self.open.discard(index)
        self._waiting = [part for part in self._waiting if part != index]
        for worker in [worker for worker, task in self._tasks.items() if task.part == index]:
            del self._tasks[worker]
            if worker.busy:
                worker.close()

    def _call(self, worker: Worker) -> None:
        task = self._tasks[worker]
        counts, task.counts = task.counts, []
        worker.call("advance", task.part, task.variant, counts, then=partial(self._replied, worker))

    def _replied(self, worker: Worker, reply: Reply) -> None:
        task = self._tasks[worker]
        self._decisions += reply.decisions
        self._used[worker] = reply.memory
        if self._keeps_graph and sum(self._used.values()) > self._memory:
            raise Stopped(self._memory_reason)
        if reply.result is not None:
            self.settle(task.part, reply.result)
            return
        task.is_slow = True
        for other in self._tasks.values():
            if other.part == task.part and other is not task:
                other.counts += reply.counts
        self._call(worker)
