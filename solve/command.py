"""One solving command, from a file to its printed answer. The service's jobs run it too."""

from __future__ import annotations

import os
import signal
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import replace
from itertools import chain

from partition.formula import Formula
from solve.options import Options
from solve.result import Model, Progress, Result
from solve.run import MEMORY_CHECK_SECONDS, MEMORY_LIMIT, TIME_LIMIT, Stopped, open_pool
from solve.solver import solve_with
from solve.workers.pool import Pool
from solve.workers.process import memory_of

INTERRUPTED = "interrupted"
# A run stops by itself at its time limit, and keeps its statistics; the alarm is the backstop.
GRACE_SECONDS = 0.2
_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGALRM)


class Watch:
    """Turns Ctrl-C, SIGTERM and the limits into `Stopped`, wherever the main thread is."""

    def __init__(self, options: Options, started: float) -> None:
        self.options, self.started = options, started
        self._armed = False
        self._stop: str | None = None
        self._reading = True

    @contextmanager
    def installed(self) -> Iterator[None]:
        before = [signal.signal(number, self._signalled) for number in _SIGNALS]
        if self.options.timeout or self.options.memory_limit:
            signal.setitimer(signal.ITIMER_REAL, MEMORY_CHECK_SECONDS, MEMORY_CHECK_SECONDS)
        try:
            yield
        finally:
            signal.setitimer(signal.ITIMER_REAL, 0)
            for number, handler in zip(_SIGNALS, before, strict=True):
                signal.signal(number, handler)

    @contextmanager
    def armed(self) -> Iterator[None]:
        """Only in here can a signal stop the run: an answer is never cut off halfway."""
        if self._stop:
            raise Stopped(self._stop)
        self._armed = True
        try:
            yield
        finally:
            self._armed = False

    def remaining(self) -> Options:
        """The options for a run that starts now. It watches its memory itself."""
        self._reading = False
        timeout = self.options.timeout
        return replace(self.options, timeout=timeout and max(timeout - self.elapsed, 1e-9))

    @property
    def elapsed(self) -> float:
        return time.monotonic() - self.started

    def _signalled(self, number: int, _: object) -> None:
        limit = self.options.memory_limit
        grace = 0 if self._reading else GRACE_SECONDS
        if number != signal.SIGALRM:
            self._stop = INTERRUPTED
        elif self.options.timeout and self.elapsed > self.options.timeout + grace:
            self._stop = TIME_LIMIT
        elif limit and self._reading and memory_of(os.getpid()) > limit:
            self._stop = MEMORY_LIMIT
        if self._stop and self._armed:
            self._armed = False
            raise Stopped(self._stop)


def run_command(
    read: Callable[[], Formula],
    watch: Watch,
    write: Callable[[Result, Iterator[Model] | None], None],
    report: Callable[[Progress], None] | None = None,
    cores: Callable[[], int] | None = None,
) -> Result:
    """Read, solve, and `write` the result, with the models if they were asked for."""
    result, listed, parsed = Result(), None, None
    with watch.installed():
        try:
            with watch.armed():
                formula = read()
                parsed = watch.elapsed
                pool = open_pool(watch.options, cores) if cores else None
                if watch.options.models:
                    result, listed = _first_of_many(formula, watch, report, pool)
                else:
                    result = solve_with(formula, watch.remaining(), report, pool)
        except Stopped as stop:
            result.reason = str(stop)
        except MemoryError:
            result.reason = "the memory ran out"
        result.seconds.update(parse=parsed or watch.elapsed, total=watch.elapsed)
        if result.partition:
            result.partition["seconds"]["parse"] = parsed
        write(result, listed or (iter(()) if watch.options.models else None))
    return result


def _first_of_many(
    formula: Formula, watch: Watch, report: Callable[[Progress], None] | None, pool: Pool | None
) -> tuple[Result, Iterator[Model]]:
    from solve.listing import Listing

    listing = Listing(formula, watch.remaining(), report, pool)
    models = iter(listing)
    first = next(models, None)

    def rest() -> Iterator[Model]:
        try:
            while True:
                with watch.armed():
                    model = next(models, None)
                if model is None:
                    return
                yield model
        except Stopped as stop:
            listing.result.reason = str(stop)

    return listing.result, chain([first], rest()) if first else iter(())
