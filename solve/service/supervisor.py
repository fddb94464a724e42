"""The process that runs the queue. It has no threads, so it can fork a process for each job,
with the solver already imported.
"""

from __future__ import annotations

import json
import mmap
import os
import select
import time
from contextlib import suppress
from dataclasses import dataclass, field

from solve.engines import engine_class
from solve.service import store
from solve.service.config import Config
from solve.service.job import run_job
from solve.service.store import Job, Store
from solve.workers.process import fork_child, reap

POLL_SECONDS = 0.25
MAX_CRASHES = 3
# A job watches its own time limit. One that overruns it by this much is killed.
GRACE_SECONDS = 60


@dataclass
class _Running:
    """`allowance` is shared with the job, whose scheduler reads it before every time slice."""

    job: Job
    deadline: float
    pid: int = 0
    exited: int = -1  # a descriptor that becomes readable when the process ends
    allowance: mmap.mmap = field(default_factory=lambda: mmap.mmap(-1, 4))

    def cores(self) -> int:
        return max(1, int.from_bytes(self.allowance[:]))


class Supervisor:
    def __init__(self, config: Config, wake: int) -> None:
        self._config, self._wake, self._store = config, wake, Store(config.data)
        self._running: list[_Running] = []

    def run(self) -> None:
        engine_class("kissat")
        while True:
            self._start_jobs()
            poller = select.poll()
            for descriptor in (self._wake, *(running.exited for running in self._running)):
                poller.register(descriptor, select.POLLIN)
            ready = {descriptor for descriptor, _ in poller.poll(1000 * POLL_SECONDS)}
            if self._wake in ready and not os.read(self._wake, 1 << 16):
                return
            for running in self._running[:]:
                job = self._store.get(running.job.id)
                overdue = time.monotonic() > running.deadline
                if running.exited in ready or job is None or job.ended or overdue:
                    self._finish(running, job, overdue)
            if self._config.expire_after:
                for job in self._store.ended_before(time.time() - self._config.expire_after):
                    self._store.delete(job.id)

    def _reserved(self, job: Job) -> int:
        return min(int(job.options.get("jobs", 1)), self._config.cores)

    def _start_jobs(self) -> None:
        """Strictly by priority: a job that needs more cores than are free holds up the rest."""
        free = self._config.cores - sum(self._reserved(running.job) for running in self._running)
        new = []
        while (job := self._store.next_in_turn()) and self._reserved(job) <= free:
            if self._store.claim(job.id):
                free -= self._reserved(job)
                new.append(_Running(job, time.monotonic() + self._config.timeout + GRACE_SECONDS))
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
            running.allowance[:] = (self._reserved(running.job) + extra).to_bytes(4)

    def _fork(self, running: _Running) -> None:
        folder = self._store.folder(running.job.id)
        (folder / store.OUTCOME).unlink(missing_ok=True)
        running.pid = fork_child(lambda: run_job(running.job, folder, self._config, running.cores))
        running.exited = os.pidfd_open(running.pid)

    def _finish(self, running: _Running, job: Job | None, overdue: bool) -> None:
        self._running.remove(running)
        ending = reap(running.pid)
        os.close(running.exited)
        if job is None:
            self._store.remove_files(running.job.id)
            return
        with suppress(OSError, ValueError):
            self._store.end(
                job.id, *json.loads((self._store.folder(job.id) / store.OUTCOME).read_bytes())
            )
            return
        if overdue:
            self._store.end(job.id, "failed", error="the job overran its time limit")
        elif job.crashes + 1 < MAX_CRASHES:
            self._store.requeue(job.id)
        else:
            self._store.end(
                job.id, "failed", error=f"the job crashed {MAX_CRASHES} times; it last {ending}"
            )
