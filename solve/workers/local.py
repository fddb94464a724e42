"""Workers as forked processes of this machine. They inherit their formulas without a copy."""

from __future__ import annotations

import gc
import logging
import os
import signal
from collections.abc import Callable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from functools import partial
from multiprocessing.connection import Connection, Pipe, wait

from solve.workers.pool import Call, Event, Factory, Pool, run_calls
from solve.workers.process import fork_child, memory_of, reap

log = logging.getLogger("solve")


@dataclass
class _Process:
    pid: int
    pipe: Connection
    paused: bool = False


class LocalPool(Pool):
    def __init__(self, cores: Callable[[], int]) -> None:
        self._cores = cores
        self._processes: dict[int, _Process] = {}
        self._killed: list[int] = []

    @property
    def capacity(self) -> dict[str, int]:
        return {"local": self._cores()}

    def start(self, worker: int, factory: Factory) -> str:
        ours, theirs = Pipe()
        with theirs:
            pid = fork_child(partial(_serve, worker, factory, theirs))
            self._processes[worker] = _Process(pid, ours)
        return "local"

    def send(self, worker: int, calls: list[Call]) -> None:
        with suppress(OSError, KeyError):  # a dead worker shows in `wait`
            self._processes[worker].pipe.send(calls)

    def set_paused(self, worker: int, paused: bool) -> None:
        if process := self._processes.get(worker):
            process.paused = paused
            with suppress(ProcessLookupError):
                os.kill(process.pid, signal.SIGSTOP if paused else signal.SIGCONT)

    def kill(self, worker: int) -> None:
        if process := self._processes.pop(worker, None):
            # Reaped later: giving back a large heap takes time that the run need not wait for.
            self._killed.append(process.pid)
            with suppress(ProcessLookupError):
                os.kill(process.pid, signal.SIGKILL)
            process.pipe.close()

    def wait(self, seconds: float, also: Sequence[Connection] = ()) -> list[Event]:
        """Also returns when one of the connections `also` can be read."""
        workers = {process.pipe: worker for worker, process in self._processes.items()}
        ready = wait([*workers, *also], seconds)
        while len(self._killed) > 4:
            reap(self._killed.pop(0))
        events = [self._receive(workers[pipe]) for pipe in workers if pipe in ready]
        return [event for event in events if event]

    def _receive(self, worker: int) -> Event | None:
        process = self._processes[worker]
        paused = process.paused
        if paused:  # it may have been stopped halfway through a message
            self.set_paused(worker, False)
        try:
            message = process.pipe.recv()
        except (EOFError, OSError):
            self._processes.pop(worker).pipe.close()
            return Event(worker, failure=reap(process.pid))
        if paused:
            self.set_paused(worker, True)
        if isinstance(message, logging.LogRecord):
            log.handle(message)
            return None
        return message

    def memory(self) -> dict[int, int]:
        return {worker: memory_of(process.pid) for worker, process in self._processes.items()}

    def close(self) -> None:
        for worker in list(self._processes):
            self.kill(worker)
        while self._killed:
            reap(self._killed.pop())


def _serve(worker: int, factory: Factory, pipe: Connection) -> None:
    gc.freeze()  # or a collection would touch, and so copy, every inherited page
    silence = os.open(os.devnull, os.O_RDWR)
    for descriptor in (0, 1, 2):
        os.dup2(silence, descriptor)
    if log.isEnabledFor(logging.INFO):
        from solve.workers.logs import log_through

        log_through(pipe, log)
    try:
        target = factory()
        while True:
            pipe.send(Event(worker, run_calls(target, pipe.recv())))
    except MemoryError:
        pipe.send(Event(worker, failure="ran out of memory"))
    except Exception as error:  # noqa: BLE001 - reported to the parent, which decides
        pipe.send(Event(worker, failure=f"raised {type(error).__name__}: {error}"))
