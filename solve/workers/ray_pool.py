"""Workers on the machines of a Ray cluster. One actor on each relays to local processes.

Everything travels in messages, so no shared file system is needed, and a worker's formulas go
to its machine once.
"""

from __future__ import annotations

import logging
import os
import pickle
import socket
import subprocess
import sys
import time
from collections.abc import Callable
from dataclasses import dataclass, field
from importlib.util import find_spec
from multiprocessing.connection import Pipe
from typing import Any

from partition.errors import UserError, printable
from solve.workers.pool import Call, Event, Factory, Pool, SolverError

log = logging.getLogger("solve")

# A machine that is silent for this long is lost. Ray itself takes far longer to notice.
SILENCE_SECONDS = 8.0
START_SECONDS = 60.0
CONNECT_SECONDS = 5.0


def require_ray() -> None:
    if find_spec("ray") is None:
        raise UserError('--ray needs Ray: run pip install ".[ray]" in the checkout')


def connect(address: str, limit: Callable[[], int] | None) -> Pool:
    os.environ.setdefault("RAY_USAGE_STATS_ENABLED", "0")
    require_ray()
    import ray

    ours = not ray.is_initialized()
    try:
        if ours:
            _reach(address)
            ray.init(address=address, logging_level=logging.ERROR, log_to_driver=False)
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
        command = [sys.executable, "-P", "-m", "solve.workers.relay", str(theirs.fileno())]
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
    cores: int
    receiving: Any
    heard_by: float
    sending: Any = None  # one batch at a time, because Ray keeps no order among threads
    outbox: list[tuple[Any, ...]] = field(default_factory=list)
    workers: set[int] = field(default_factory=set)
    factories: dict[int, Factory] = field(default_factory=dict)
    memory: dict[int, int] = field(default_factory=dict)


class RayPool(Pool):
    def __init__(self, ray: Any, limit: Callable[[], int] | None, ours: bool) -> None:
        from ray.util.scheduling_strategies import NodeAffinitySchedulingStrategy

        self._ray, self._limit, self._ours = ray, limit, ours
        self._machines: dict[str, _Machine] = {}
        self._places: dict[int, _Machine] = {}
        actor = ray.remote(num_cpus=0, max_concurrency=2)(_Agent)
        for node in ray.nodes():
            if node["Alive"] and (cores := int(node["Resources"].get("CPU", 0))):
                here = NodeAffinitySchedulingStrategy(node["NodeID"], soft=False)
                agent = actor.options(scheduling_strategy=here).remote()
                machine = _Machine(agent, cores, agent.receive.remote(), self.now() + START_SECONDS)
                machine.outbox.append(("log_from", log.getEffectiveLevel()))
                self._machines[node["NodeID"]] = machine

    @property
    def capacity(self) -> dict[str, int]:
        return {name: machine.cores for name, machine in self._machines.items()}

    @property
    def cores(self) -> int:
        return min(super().cores, self._limit()) if self._limit else super().cores

    def start(self, worker: int, factory: Factory) -> str:
        if not self._machines:
            raise SolverError("no machine of the Ray cluster is left to run the workers")
        name, machine = min(self._machines.items(), key=lambda m: len(m[1].workers) / m[1].cores)
        if id(factory) not in machine.factories:
            machine.factories[id(factory)] = factory
            machine.outbox.append(("define", id(factory), factory))
        machine.workers.add(worker)
        self._places[worker] = machine
        self._command("start", worker, id(factory))
        return name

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
        machines = list(self._machines.values())
        for machine in machines:
            if machine.outbox and machine.sending is None:
                machine.sending = machine.agent.send.remote(pickle.dumps(machine.outbox))
                machine.outbox = []
        pending = [m.receiving for m in machines] + [
            m.sending for m in machines if m.sending and m.outbox
        ]
        if not pending:
            time.sleep(seconds)
            return []
        self._ray.wait(pending, timeout=seconds)
        pending = [ref for m in machines for ref in (m.receiving, m.sending) if ref]
        ready = set(self._ray.wait(pending, num_returns=len(pending), timeout=0)[0])
        return [event for name in list(self._machines) for event in self._collect(name, ready)]

    def _collect(self, name: str, ready: set[Any]) -> list[Event]:
        machine = self._machines[name]
        if machine.sending in ready:
            machine.sending = None
        if machine.receiving not in ready:
            return self._lose(name) if self.now() > machine.heard_by else []
        try:
            messages = self._ray.get(machine.receiving)
        except self._ray.exceptions.RayError:
            return self._lose(name)
        machine.receiving = machine.agent.receive.remote()
        machine.heard_by = self.now() + SILENCE_SECONDS
        events = []
        for message in map(pickle.loads, messages):
            if isinstance(message, logging.LogRecord):
                log.handle(message)
            elif isinstance(message, dict):
                machine.memory = message
            else:
                events += [event for event in message if event.worker in machine.workers]
        return events

    def _lose(self, name: str) -> list[Event]:
        machine = self._machines.pop(name)
        log.info("lost machine %s, with %d workers", name[:8], len(machine.workers))
        self._ray.kill(machine.agent)
        return [
            Event(worker, failure="was on a machine that is lost") for worker in machine.workers
        ]

    def memory(self) -> dict[int, int]:
        return {
            w: size for machine in self._machines.values() for w, size in machine.memory.items()
        }

    def close(self) -> None:
        for machine in self._machines.values():
            self._ray.kill(machine.agent)
        self._machines.clear()
        if self._ours:
            self._ray.shutdown()
