"""Workers as forked processes of this machine. They inherit their formulas without a copy."""

from __future__ import annotations

import select
import sys
from collections.abc import Callable, Sequence
from contextlib import suppress
from functools import partial
from types import ModuleType
from typing import TYPE_CHECKING, Any

from partition_solve import log
from partition_solve.records import Record
from partition_solve.system import linux, process
from partition_solve.system.channel import Channel
from partition_solve.workers.pool import Call, Event, Factory, Pool
from partition_solve.workers.serving import serve

if TYPE_CHECKING:
    from partition_solve.workers.fork_server import ForkServer

# Giving back a large heap takes time that the run need not wait for, so some are reaped later.
UNREAPED = 4


class _Child(Record, mutable=True):
    pid: int
    pipe: Channel
    parent: ModuleType | ForkServer  # the module `process` stands for this process
    paused: bool = False


class LocalPool(Pool):
    def __init__(self, cores: Callable[[], int]) -> None:
        self._cores = cores
        self._children: dict[int, _Child] = {}
        self._killed: list[_Child] = []
        self._fork_server: ForkServer | None = None

    @property
    def capacity(self) -> dict[str, int]:
        return {"local": self._cores()}

    def start(self, worker: int, factory: Factory) -> str:
        ours, theirs = Channel.pair()
        order = (worker, factory, log.is_heard())
        try:
            if has_threads():
                fork_server = self._usable_fork_server()
                module = getattr(factory, "func", factory).__module__
                self._children[worker] = _Child(fork_server.fork(theirs, module), ours, fork_server)
                theirs.close()
                with suppress(OSError):  # a dead worker shows in `wait`
                    ours.send(order)
            else:
                with process.signals_blocked():  # a signal here would leave the child unrecorded
                    pid = process.fork_child(partial(serve, theirs, *order), [theirs.fileno()])
                    self._children[worker] = _Child(pid, ours, process)
        finally:
            theirs.close()
        return "local"

    def _usable_fork_server(self) -> ForkServer:
        from partition_solve.workers.fork_server import ForkServer

        if self._fork_server and not self._fork_server.usable:
            self._fork_server.end()
            self._fork_server = None
        self._fork_server = self._fork_server or ForkServer.borrow()
        return self._fork_server

    def send(self, worker: int, calls: list[Call]) -> None:
        with suppress(OSError, KeyError):  # a dead worker shows in `wait`
            self._children[worker].pipe.send(calls)

    def set_paused(self, worker: int, paused: bool) -> None:
        if child := self._children.get(worker):
            child.paused = paused
            child.parent.set_paused(child.pid, paused)

    def kill(self, worker: int) -> None:
        if child := self._children.get(worker):
            child.parent.kill(child.pid)
            self._killed.append(self._children.pop(worker))
            child.pipe.close()

    def wait(self, seconds: float, also: Sequence[Any] = ()) -> list[Event]:
        """Also returns when one of the connections `also` can be read."""
        workers = {child.pipe.fileno(): worker for worker, child in self._children.items()}
        poller = select.poll()
        for source in (*workers, *also):
            poller.register(source, select.POLLIN)
        ready = [descriptor for descriptor, _ in poller.poll(1000 * seconds)]
        self._reap(UNREAPED)
        events = [self._receive(workers[source]) for source in ready if source in workers]
        return [event for event in events if event]

    def _receive(self, worker: int) -> Event | None:
        child = self._children[worker]
        paused = child.paused
        if paused:  # it may have been stopped halfway through a message
            self.set_paused(worker, False)
        try:
            message = child.pipe.recv()
        except (EOFError, OSError):
            self._children.pop(worker).pipe.close()
            return Event(worker, failure=child.parent.reap(child.pid))
        if paused:
            self.set_paused(worker, True)
        if isinstance(message, Event):
            return message
        log.logger().handle(message)
        return None

    def _reap(self, spare: int) -> None:
        while len(self._killed) > spare:
            child = self._killed.pop(0)
            child.parent.reap(child.pid)

    def cpu_seconds(self, worker: int) -> float | None:
        child = self._children.get(worker)
        return linux.cpu_seconds(child.pid) if child else 0.0

    def pids(self) -> dict[int, int]:
        return {worker: child.pid for worker, child in self._children.items()}

    def close(self) -> None:
        for worker in list(self._children):
            self.kill(worker)
        self._reap(0)
        if self._fork_server:
            self._fork_server.give_back()
            self._fork_server = None


def has_threads() -> bool:
    return len(sys._current_frames()) > 1
