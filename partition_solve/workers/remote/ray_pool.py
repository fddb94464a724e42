"""Workers on the machines of a Ray cluster. One actor on each relays to local processes.

Everything travels in messages, so no shared file system is needed.
"""

from __future__ import annotations

import logging
import os
import pickle
import socket
import subprocess
import sys
from collections.abc import Callable
from concurrent.futures import Future
from contextlib import suppress
from dataclasses import dataclass, field
from importlib.util import find_spec
from multiprocessing.connection import Pipe
from queue import Empty, SimpleQueue
from typing import Any

from partition_solve import log
from partition_solve.errors import UserError, printable
from partition_solve.workers.pool import Call, Event, Factory, Pool, SolverError
from partition_solve.workers.remote.ray_cpus import Reservation
from partition_solve.workers.remote.ray_signals import aside
from partition_solve.workers.remote.shipping import Shipper

# A machine that is silent for this long is lost. Ray itself takes far longer to notice.
SILENCE_SECONDS = 8.0
START_SECONDS = 60.0
CONNECT_SECONDS = 5.0


def require_ray() -> None:
    if find_spec("ray") is None:
        raise UserError('--ray needs Ray: run pip install ".[ray]" in the checkout')


def connect(address: str, limit: Callable[[], int] | None) -> RayPool:
    os.environ.setdefault("RAY_USAGE_STATS_ENABLED", "0")
    # That handler would answer a SIGTERM with a stack trace, until ours is back.
    os.environ.setdefault("RAY_DISABLE_FAILURE_SIGNAL_HANDLER", "1")
    require_ray()
    import ray

    ours = not ray.is_initialized()
    try:
        if ours:
            _reach(address)
            aside(lambda: ray.init(address, logging_level=logging.ERROR, log_to_driver=False))
    except (OSError, ValueError, RuntimeError, ray.exceptions.RayError) as error:
        cause = str(error).strip().partition("\n")[0]
        raise UserError(printable(f"cannot reach a Ray cluster at {address}: {cause}")) from None
    return RayPool(ray, limit, ours)


def _reach(address: str) -> None:
    """Ray would retry a dead address for minutes, and for "local" start a cluster of its own."""
    if address != "auto":
        host, _, port = address.removeprefix("ray://").rpartition(":")
        if not host or not port.isdigit() or int(port) > 65535:
            raise ValueError("expected HOST:PORT, ray://HOST:PORT or auto")
        socket.create_connection((host.strip("[]"), int(port)), CONNECT_SECONDS).close()


class _Agent:
    """The actor. It only passes bytes between the driver and its machine's relay."""

    def __init__(self) -> None:
        self._pipe, theirs = Pipe()
        command = [sys.executable, "-P", "-m", f"{__package__}.relay", str(theirs.fileno())]
        self._relay = subprocess.Popen(command, pass_fds=[theirs.fileno()])
        theirs.close()

    def send(self, commands: bytes) -> None:
        self._pipe.send_bytes(commands)

    def receive(self) -> list[bytes]:
        messages = [self._pipe.recv_bytes()]
        while self._pipe.poll():
            messages.append(self._pipe.recv_bytes())
        return messages


@dataclass(eq=False)
class _Machine:
    agent: Any
    receiving: Future[list[bytes]]
    heard_by: float
    sending: Future[None] | None = None  # one at a time, because Ray keeps no order among threads
    outbox: list[tuple[Any, ...]] = field(default_factory=list)
    workers: set[int] = field(default_factory=set)
    shipper: Shipper = field(default_factory=Shipper)
    memory: dict[int, int] = field(default_factory=dict)


class RayPool(Pool):
    """The pool takes nothing from the cluster until it is used."""

    def __init__(self, ray: Any, limit: Callable[[], int] | None, ours: bool) -> None:
        self._ray, self._limit, self._ours = ray, limit, ours
        self._actor = ray.remote(num_cpus=0, max_concurrency=2)(_Agent)
        self.reservation = Reservation(ray, limit)
        self._machines: dict[str, _Machine] = {}
        self._places: dict[int, _Machine] = {}
        self._arrivals: SimpleQueue[None] = SimpleQueue()

    @property
    def capacity(self) -> dict[str, int]:
        return self.reservation.capacity()

    @property
    def cores(self) -> int:
        return min(super().cores, self._limit()) if self._limit else super().cores

    def start(self, worker: int, factory: Factory) -> str:
        if not (capacity := self.capacity):
            raise SolverError("no machine of the Ray cluster is left to run the workers")
        load = {name: len(machine.workers) for name, machine in self._machines.items()}
        name = min(capacity, key=lambda name: load.get(name, 0) / capacity[name])
        machine = self._machines.get(name) or self._join(name)
        machine.workers.add(worker)
        self._places[worker] = machine
        self._command("start", worker, *machine.shipper.pack(worker, factory))
        return name

    def _join(self, name: str) -> _Machine:
        from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

        here = NodeAffinitySchedulingStrategy(name, soft=False)
        agent = self._actor.options(scheduling_strategy=here).remote()
        machine = _Machine(agent, self._ask(agent.receive), self.now() + START_SECONDS)
        if log.is_heard():
            machine.outbox.append(("be_verbose",))
        self._machines[name] = machine
        return machine

    def _ask(self, method: Any, *arguments: Any) -> Future[Any]:
        """Returns a future, since ``ray.wait`` and ``ray.get`` garble our signals' exceptions."""
        future = method.remote(*arguments).future()
        future.add_done_callback(lambda _: self._arrivals.put(None))
        return future

    def _command(self, name: str, worker: int, *arguments: Any) -> None:
        if worker in self._places:
            self._places[worker].outbox.append((name, worker, *arguments))

    def send(self, worker: int, calls: list[Call]) -> None:
        self._command("send", worker, calls)

    def set_paused(self, worker: int, paused: bool) -> None:
        self._command("set_paused", worker, paused)

    def kill(self, worker: int) -> None:
        self._command("kill", worker)
        if machine := self._places.pop(worker, None):
            machine.workers.remove(worker)

    def wait(self, seconds: float) -> list[Event]:
        self.reservation.update()
        capacity = self.capacity
        if given_up := [name for name in self._machines if name not in capacity]:
            failure = "was on a machine whose CPUs were given back"
            return [event for name in given_up for event in self._leave(name, failure)]
        for machine in self._machines.values():
            self._flush(machine)
        with suppress(Empty):
            self._arrivals.get(timeout=seconds)
            while True:
                self._arrivals.get_nowait()
        return [event for name in list(self._machines) for event in self._collect(name)]

    def _flush(self, machine: _Machine) -> None:
        if machine.outbox and (machine.sending is None or machine.sending.done()):
            # Arrays are dropped only now, so that a worker's replacement can still use them.
            if unused := machine.shipper.keep_only(machine.workers):
                machine.outbox.append(("forget", unused))
            machine.sending = self._ask(machine.agent.send, pickle.dumps(machine.outbox))
            machine.outbox = []

    def _collect(self, name: str) -> list[Event]:
        machine = self._machines[name]
        if not machine.receiving.done():
            return self._lose(name) if self.now() > machine.heard_by else []
        if machine.receiving.exception():
            return self._lose(name)
        messages = machine.receiving.result()
        machine.receiving = self._ask(machine.agent.receive)
        machine.heard_by = self.now() + SILENCE_SECONDS
        events = []
        for message in map(pickle.loads, messages):
            if isinstance(message, logging.LogRecord):
                log.logger().handle(message)
            elif isinstance(message, dict):
                machine.memory = message
            else:
                events += [event for event in message if event.worker in machine.workers]
        return events

    def _lose(self, name: str) -> list[Event]:
        log.info("lost machine %s, with %d workers", name[:8], len(self._machines[name].workers))
        self.reservation.shun(name)
        return self._leave(name, "was on a machine that is lost")

    def _leave(self, name: str, failure: str) -> list[Event]:
        machine = self._machines.pop(name)
        self._ray.kill(machine.agent)
        return [Event(worker, failure=failure) for worker in machine.workers]

    def memory(self) -> dict[int, int]:
        return {w: size for m in self._machines.values() for w, size in m.memory.items()}

    def close(self) -> None:
        for machine in self._machines.values():
            self._ray.kill(machine.agent)
        self._machines.clear()
        self._places.clear()
        self.reservation.close()
        if self._ours:
            aside(self._ray.shutdown)
