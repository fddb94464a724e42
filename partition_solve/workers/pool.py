"""The interface to a pool of workers, wherever they run."""

from __future__ import annotations

import time
from abc import ABC, abstractmethod
from collections.abc import Callable
from typing import Any

from partition_solve.errors import UserError
from partition_solve.records import Record
from partition_solve.system.process import OUT_OF_MEMORY

Factory = Callable[[], Any]
Call = tuple[str, tuple[Any, ...]]


class SolverError(UserError):
    """The workers could not finish the task."""


class Stopped(BaseException):
    """A limit or a signal ends the run without an answer."""


def error_of(failure: str) -> BaseException:
    """What to raise when workers have failed. Running out of memory is a limit, not a fault."""
    return Stopped(failure) if failure == OUT_OF_MEMORY else SolverError(failure)


def reason_of(stop: Stopped | MemoryError) -> str:
    return str(stop) if isinstance(stop, Stopped) else OUT_OF_MEMORY


class Event(Record):
    """A worker's reply, or the `failure` that ended it."""

    worker: int
    value: Any = None
    failure: str | None = None


class Pool(ABC):
    """A worker holds one object, made by its factory, and runs calls of its methods."""

    @property
    @abstractmethod
    def capacity(self) -> dict[str, int]:
        """How many workers can run at once on each machine."""

    @property
    def cores(self) -> int:
        """How many workers may run at once on all machines. This can change during a run."""
        return max(1, sum(self.capacity.values()))

    @abstractmethod
    def start(self, worker: int, factory: Factory) -> str:
        """Returns the machine that the worker is on."""

    @abstractmethod
    def send(self, worker: int, calls: list[Call]) -> None:
        """The worker must be idle and not paused. It replies with the last call's value."""

    @abstractmethod
    def set_paused(self, worker: int, paused: bool) -> None: ...

    @abstractmethod
    def kill(self, worker: int) -> None:
        """End the worker, if it is there. No event of it follows."""

    @abstractmethod
    def wait(self, seconds: float) -> list[Event]:
        """Returns at the first event, or after `seconds`."""

    @abstractmethod
    def close(self) -> None: ...

    def cpu_seconds(self, worker: int) -> float | None:
        """Returns the worker's CPU time. With None, the time it was not paused counts instead."""
        return None

    def pids(self) -> dict[int, int]:
        """The process of each worker on this machine."""
        return {}

    def memory(self) -> dict[int, int]:
        """Returns the bytes in use by each worker on another machine."""
        return {}

    def now(self) -> float:
        return time.monotonic()


class Function:
    """The object of a worker that only calls one function."""

    def __init__(self, function: Callable[..., Any], *arguments: Any) -> None:
        self.run = lambda: function(*arguments)


def run_calls(target: Any, calls: list[Call]) -> Any:
    return [getattr(target, method)(*arguments) for method, arguments in calls][-1]
