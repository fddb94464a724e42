"""Signals and limits for a command, which owns its process."""

from __future__ import annotations

import os
import signal
import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

from partition_solve.solving.options import Options
from partition_solve.solving.run import MEMORY_LIMIT, TIME_LIMIT, memory_allowed
from partition_solve.system.linux import own_children
from partition_solve.system.memory import MemoryMeter, limit_allocation
from partition_solve.system.process import OUT_OF_CPU_TIME, cpu_limit
from partition_solve.workers.pool import Stopped, reason_of

INTERRUPTED = "interrupted"
TICK_SECONDS = 0.02
# A run stops by itself at its limits, and keeps its statistics. The watchdog is the backstop, for
# when the run is busy with something else, and so allows a little more.
GRACE_SECONDS = 0.2
GRACE_SHARE = 1.1
GRACE_BYTES = 20 << 20
# After a signal, writing the answer may take this long. Its reader may have stopped reading.
WRITING_SECONDS = 1.0

_REASONS = {
    signal.SIGINT: INTERRUPTED,
    signal.SIGTERM: INTERRUPTED,
    signal.SIGXCPU: OUT_OF_CPU_TIME,
    signal.SIGPROF: OUT_OF_CPU_TIME,
}
_SIGNALS = (*_REASONS, signal.SIGALRM)

T = TypeVar("T")


class Watchdog:
    """Turns Ctrl-C, SIGTERM and the limits into `Stopped`, wherever the main thread is.

    Python drops an exception that is raised in a destructor, and libraries drop others. So the
    watchdog raises it again and again, until the armed block has ended.
    """

    def __init__(self, options: Options, started: float, writing: float = WRITING_SECONDS) -> None:
        self.options, self.started, self._writing_seconds = options, started, writing
        allowed = memory_allowed(options)
        self._memory = allowed and int(GRACE_SHARE * allowed) + GRACE_BYTES
        # A tick cannot interrupt compiled code, so allocations must fail. Ray reserves too much.
        self._limits_allocation = bool(options.memory_limit) and not options.ray
        self._meter = MemoryMeter(0 if self._limits_allocation else self._memory or 0)
        self._armed = self._checking = False
        self._reading = True
        self._stop: str | None = None
        self._signal: int | None = None
        self._changed_at = -GRACE_SECONDS  # when it last raised, got a signal or was disarmed

    @contextmanager
    def installed(self) -> Iterator[None]:
        before = [signal.signal(number, self._signalled) for number in _SIGNALS]
        hook, sys.unraisablehook = sys.unraisablehook, _unless_stopped
        mask = signal.pthread_sigmask(signal.SIG_UNBLOCK, _SIGNALS)
        if self.options.timeout or self._memory:
            signal.setitimer(signal.ITIMER_REAL, TICK_SECONDS, TICK_SECONDS)
        if self._limits_allocation:
            os.register_at_fork(after_in_child=lambda: limit_allocation(None))
        if cpu_limit() >= 0:  # at the limit itself, the kernel kills
            left = cpu_limit() - time.process_time() - GRACE_SECONDS
            signal.setitimer(signal.ITIMER_PROF, max(left, TICK_SECONDS))
        try:
            yield
        finally:
            signal.pthread_sigmask(signal.SIG_SETMASK, {*mask, *_REASONS})
            for timer in (signal.ITIMER_REAL, signal.ITIMER_PROF):
                signal.setitimer(timer, 0)
            for number, handler in zip(_SIGNALS, before, strict=True):
                signal.signal(number, handler)
            signal.pthread_sigmask(signal.SIG_SETMASK, mask)
            sys.unraisablehook = hook

    @contextmanager
    def armed(self) -> Iterator[None]:
        """Only inside this block can a limit stop the run, so an answer is never cut off."""
        if self._stop:
            raise Stopped(self._stop)
        try:
            self._armed = True
            yield
        except Exception:
            if self._stop:  # an import, for example, turns `Stopped` into another error
                raise Stopped(self._stop) from None
            raise
        finally:
            self._armed, self._changed_at = False, self.elapsed
            if self._limits_allocation:
                limit_allocation(None)

    def watched(self, models: Iterator[T], outcome: Any) -> Iterator[T]:
        """A limit can end the models, but never within one. It then sets ``outcome.reason``."""
        try:
            while True:
                with self.armed():
                    if (model := next(models, None)) is None:
                        return
                yield model
        except (Stopped, MemoryError) as stop:
            outcome.reason = reason_of(stop)

    def check(self) -> None:
        """For a loop whose armed blocks are so short that ticks may miss them."""
        if self.options.timeout and self.elapsed > self.options.timeout:
            raise Stopped(TIME_LIMIT)

    def remaining(self) -> Options:
        """The options for a run that starts now."""
        self._reading = False
        timeout = self.options.timeout
        return self.options.replace(timeout=timeout and max(timeout - self.elapsed, 1e-9))

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self.started

    def _signalled(self, number: int, _: object) -> None:
        is_new = not self._stop
        if number in _REASONS:
            self._stop = self._stop or _REASONS[signal.Signals(number)]
            self._signal, self._changed_at = number, self.elapsed
            signal.setitimer(signal.ITIMER_REAL, TICK_SECONDS, TICK_SECONDS)
        elif self._armed and not self._stop:
            self._stop = self._limit_reached()
        waited = self.elapsed - self._changed_at
        if self._armed and self._stop and (is_new or waited > GRACE_SECONDS):
            self._changed_at = self.elapsed
            raise Stopped(self._stop)
        if not self._armed and self._signal and waited > self._writing_seconds:
            signal.signal(self._signal, signal.SIG_DFL)
            signal.raise_signal(self._signal)

    def _limit_reached(self) -> str | None:
        grace = 0 if self._reading else GRACE_SECONDS
        if self.options.timeout and self.elapsed > self.options.timeout + grace:
            return TIME_LIMIT
        if self._memory and not self._checking:  # measuring can outlast a tick
            self._checking = True
            try:
                room = self._memory - sum(self._meter.read([os.getpid(), *own_children()]).values())
                if room < 0:
                    return MEMORY_LIMIT
                if self._limits_allocation and not self._reading:  # xz reserves more than it uses
                    limit_allocation(room + self._memory // 10 + GRACE_BYTES)
            finally:
                self._checking = False
        return None


def _unless_stopped(unraisable: Any) -> None:
    if unraisable.exc_type is not Stopped:
        sys.__unraisablehook__(unraisable)
