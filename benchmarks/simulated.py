"""A pool of any size on a virtual clock, for testing schedules and predicting how they scale.

Each call really runs, here and at once. Its recorded time is then replayed: the reply arrives
when the worker has had that much time unpaused.
"""

from __future__ import annotations

import time
from collections import defaultdict
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from partition_solve.workers.pool import Call, Event, Factory, Pool, run_calls


@dataclass
class _Task:
    event: Event
    seconds_left: float


class SimulatedPool(Pool):
    """`duration` may replace the recorded time of a call, given the worker's object. A
    worker that is not paused gets the share `speed` of a core.
    """

    def __init__(
        self,
        cores: int,
        latency: float = 0.0,
        duration: Callable[[Any, float], float] = lambda _, recorded: recorded,
        speed: float = 1.0,
    ) -> None:
        self._speed = speed
        self._cpu_seconds: dict[int, float] = defaultdict(float)
        self._cores, self._latency, self._duration = cores, latency, duration
        self._targets: dict[int, Any] = {}
        self._tasks: dict[int, _Task] = {}
        self._paused: set[int] = set()
        self._clock = 0.0
        self._left_at = time.process_time()
        self.most_running = 0
        self.work_seconds = 0.0
        self.coordinator_seconds = 0.0

    @property
    def capacity(self) -> dict[str, int]:
        return {"simulated": self._cores}

    def start(self, worker: int, factory: Factory) -> str:
        self._targets[worker] = factory()
        return "simulated"

    def send(self, worker: int, calls: list[Call]) -> None:
        start = time.process_time()
        event = Event(worker, run_calls(self._targets[worker], calls))
        recorded = time.process_time() - start
        self._left_at += recorded
        seconds = self._duration(self._targets[worker], recorded) + self._latency
        self._tasks[worker] = _Task(event, seconds)

    def set_paused(self, worker: int, paused: bool) -> None:
        (self._paused.add if paused else self._paused.discard)(worker)

    def kill(self, worker: int) -> None:
        self._targets.pop(worker, None)
        self._tasks.pop(worker, None)

    def wait(self, seconds: float) -> list[Event]:
        # The coordinator's own time passes on the virtual clock too: it is the serial part.
        thinking = time.process_time() - self._left_at
        running = [task for worker, task in self._tasks.items() if worker not in self._paused]
        step = max(thinking, min([seconds, *(task.seconds_left / self._speed for task in running)]))
        self._clock += step
        self.coordinator_seconds += thinking
        self.most_running = max(self.most_running, len(running))
        for task in running:
            used = min(step * self._speed, task.seconds_left)
            self.work_seconds += used
            self._cpu_seconds[task.event.worker] += used
            task.seconds_left -= used
        done = [task.event for task in running if task.seconds_left <= 1e-12]
        for event in done:
            del self._tasks[event.worker]
        self._left_at = time.process_time()
        return done

    def cpu_seconds(self, worker: int) -> float:
        return self._cpu_seconds[worker]

    def now(self) -> float:
        return self._clock

    def close(self) -> None:
        self._targets.clear()
