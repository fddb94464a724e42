"""One solving command, from a file to its printed answer. The service's jobs run it too."""

from __future__ import annotations

from collections.abc import Callable, Iterator
from itertools import chain

from partition_solve.formula.formula import Formula
from partition_solve.queries.solver import solve_with
from partition_solve.queries.watchdog import INTERRUPTED, Watchdog
from partition_solve.solving.result import Model, Progress, Result
from partition_solve.solving.run import open_pool
from partition_solve.workers.pool import Stopped, reason_of


def run_command(
    read: Callable[[], Formula],
    watchdog: Watchdog,
    write: Callable[[Result, Iterator[Model] | None], None],
    report: Callable[[Progress], None] | None = None,
    cores: Callable[[], int] | None = None,
) -> Result:
    """Read, solve, and `write` the result, with the models if they were asked for."""
    result, listed, parsed = Result(), None, None

    def remember(progress: Progress) -> None:
        """Keep the latest summary, since a run that the watchdog stops returns none."""
        result.run = progress.account or result.run
        if report:
            report(progress)

    with watchdog.installed():
        try:
            with watchdog.armed():
                formula = read()
                parsed = watchdog.elapsed
                pool = open_pool(watchdog.options, cores) if cores else None
                if watchdog.options.models:
                    from partition_solve.queries.counting.listing import Listing

                    listing = Listing(formula, watchdog.remaining(), remember, pool)
                    first = next(models := iter(listing), None)
                    result = listing.result
                    listed = chain([first], watchdog.watched(models, result)) if first else None
                else:
                    result = solve_with(formula, watchdog.remaining(), remember, pool)
        except (Stopped, MemoryError) as stop:
            result.reason = reason_of(stop)
        result.seconds.update(parse=parsed or watchdog.elapsed, total=watchdog.elapsed)
        if result.partition:
            result.partition["seconds"]["parse"] = parsed
        if result.reason not in (None, INTERRUPTED):
            from partition_solve.queries.advice import advice

            result.advice = advice(result, watchdog.options)
        write(result, listed or (iter(()) if watchdog.options.models else None))
    return result
