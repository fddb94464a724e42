"""The process that runs the queue. It has no threads, so it can fork a process for each job,
with the solver already imported.
"""

from __future__ import annotations

import ctypes
import mmap
import os
import select
import signal
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from functools import partial

from partition_solve.engines import engine_class
from partition_solve.service.config import Config
from partition_solve.service.jobs import store
from partition_solve.service.jobs.job import STORING_SECONDS, run_job
from partition_solve.service.jobs.store import Job, StorageError, Store
from partition_solve.system.process import fork_watched, reap

POLL_SECONDS = 0.25
MAX_CRASHES = 3
# A job watches its own time limit. One that overruns it by this much is killed.
GRACE_SECONDS = 60


def _shared_number() -> ctypes.c_int64:
    return ctypes.c_int64.from_buffer(mmap.mmap(-1, ctypes.sizeof(ctypes.c_int64)))


@dataclass
class _Running:
    """Two numbers are in memory shared with the job. Its scheduler reads `allowance`, its cores,
    before each time slice. Its time counts from `since`, which it resets while the disk is full.
    """

    job: Job
    pid: int = 0
    exited: int = -1  # a descriptor that becomes readable when the process ends
    has_exited: bool = False
    stop_by: float | None = None
    allowance: ctypes.c_int64 = field(default_factory=_shared_number)
    since: ctypes.c_int64 = field(default_factory=_shared_number)

    def cores(self) -> int:
        return max(1, self.allowance.value)

    def is_over(self) -> bool:
        """For a job that was cancelled. One that lists models first gets time to store them."""
        if self.job.lists_models and self.stop_by is None:
            self.stop_by = time.monotonic() + STORING_SECONDS
            os.kill(self.pid, signal.SIGTERM)
        return time.monotonic() >= (self.stop_by or 0)

    def renew(self) -> None:
        self.since.value = int(time.monotonic())


class Supervisor:
    def __init__(self, config: Config, wake: int, lock: int) -> None:
        self._lock = lock  # jobs hold it too, so that no new server starts beside one
        self._config, self._wake, self._store = config, wake, Store(config.data)
        self._running: list[_Running] = []
        self._unrecorded: list[Callable[[], None]] = []  # pending writes of jobs' outcomes

    def run(self) -> None:
        engine_class("kissat")
        while True:
            # Each step that the database refuses is tried again in the next round.
            for step in (self._finish_jobs, self._record, self._expire, self._start_jobs):
                with suppress(StorageError):
                    step()
            poller = select.poll()
            for descriptor in (self._wake, *(running.exited for running in self._running)):
                poller.register(descriptor, select.POLLIN)
            ready = {descriptor for descriptor, _ in poller.poll(1000 * POLL_SECONDS)}
            if self._wake in ready and not os.read(self._wake, 1 << 16):
                return
            for running in self._running:
                running.has_exited = running.exited in ready

    def _finish_jobs(self) -> None:
        for running in self._running[:]:
            job = self._store.get(running.job.id)
            overdue = time.monotonic() - running.since.value > self._config.timeout + GRACE_SECONDS
            if running.has_exited or job is None or overdue or (job.ended and running.is_over()):
                self._finish(running, job, overdue)

    def _record(self) -> None:
        while self._unrecorded:
            self._unrecorded[0]()
            del self._unrecorded[0]

    def _expire(self) -> None:
        if self._config.expire_after:
            for job in self._store.ended_before(time.time() - self._config.expire_after):
                with suppress(StorageError):  # the next one may free enough
                    self._store.delete(job.id)

    def _reserved(self, job: Job) -> int:
        return min(int(job.options.get("jobs", 1)), self._config.cores)

    def _start_jobs(self) -> None:
        """Start jobs strictly by priority. One that needs more cores holds up the rest."""
        free = self._config.cores - sum(self._reserved(running.job) for running in self._running)
        new = []
        with suppress(StorageError):  # those claimed so far must still start
            while (job := self._store.next_in_turn()) and self._reserved(job) <= free:
                if self._store.claim(job.id):
                    free -= self._reserved(job)
                    new.append(_Running(job))
        self._running += new
        self._share(free)
        for running in new:
            self._fork(running)

    def _share(self, free: int) -> None:
        """Jobs that named no number of cores divide the free ones, until others arrive."""
        flexible = sum("jobs" not in running.job.options for running in self._running)
        for running in self._running:
            extra = 0
            if "jobs" not in running.job.options:
                extra = -(-free // flexible)
                free, flexible = free - extra, flexible - 1
            running.allowance.value = self._reserved(running.job) + extra

    def _fork(self, running: _Running) -> None:
        folder = self._store.folder(running.job.id)
        for name in (store.OUTCOME, store.PROGRESS, store.RUN):
            (folder / name).unlink(missing_ok=True)
        running.renew()
        running.pid, running.exited = fork_watched(
            lambda: run_job(running.job, folder, self._config, running.cores, running.renew),
            keep=[self._lock],
        )

    def _finish(self, running: _Running, job: Job | None, overdue: bool) -> None:
        self._running.remove(running)
        ending = reap(running.pid)
        os.close(running.exited)
        if job is None:
            self._store.remove_files(running.job.id)
        else:
            self._unrecorded.append(self._ending(job, ending, overdue))

    def _ending(self, job: Job, ending: str, overdue: bool) -> Callable[[], None]:
        """Returns the database write that records what became of the job."""
        end = partial(self._store.end, job.id)
        if outcome := store.stored_json(self._store.folder(job.id) / store.OUTCOME):
            return partial(end, *outcome)
        if overdue:
            return partial(end, "failed", error="the job overran its time limit")
        if ending == "ended with code 0":  # it got the signal that is ending the server
            return partial(self._store.requeue, job.id, crashed=False)
        if job.crashes + 1 < MAX_CRASHES:
            return partial(self._store.requeue, job.id)
        cause = f"the job crashed {MAX_CRASHES} times; it last {ending}"
        return partial(end, "failed", error=cause)
