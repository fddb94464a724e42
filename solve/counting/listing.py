"""Listing the models of a formula, one at a time."""

from __future__ import annotations

from array import array
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import islice
from typing import Any

from partition.formula.formula import Formula, check_countable
from solve.counting.lister import Lister, Region
from solve.engines import portfolio
from solve.options import Options
from solve.result import Model, Progress, Result
from solve.run import Run, Stopped
from solve.solver import checked_options, decide
from solve.workers.pool import Pool, SolverError
from solve.workers.scheduler import Crew


def models(formula: Formula, limit: int | None = None, **options: Any) -> Iterator[list[int]]:
    """Distinct models, as they are found; with a projection, distinct on its variables.

    Raises `TimeoutError` if a time or memory limit ends the list early.

    >>> sorted(models(Formula.from_clauses([[1, 2], [-1, -2]])))
    [[-1, 2], [1, -2]]
    """
    listing = Listing(formula, checked_options(formula, {"models": limit or "all", **options}))
    for model in islice(listing, limit):
        yield model.literals()
    if listing.result.reason:
        raise TimeoutError(listing.result.reason)


class Listing:
    """Iterating gives the models. `result` is set from the first on, and final after the last."""

    def __init__(
        self,
        formula: Formula,
        options: Options,
        report: Callable[[Progress], None] | None = None,
        pool: Pool | None = None,
    ) -> None:
        check_countable(formula)
        self._formula, self._options, self._report = formula, options, report
        self._pool = pool
        self.result = Result()

    def __iter__(self) -> Iterator[Model]:
        wanted = self._options.models
        with Run(self._formula, self._options, self._pool) as run:
            result = self.result = decide(run, self._report)
            result.error = run.error(result.status)
            result.statistics["models"] = 0
            if result._assignment is None:
                return
            try:
                found = _all_models(run, result._assignment)
                for model in islice(found, wanted if isinstance(wanted, int) else None):
                    result.statistics["models"] += 1
                    yield model
                    run.check_time()
            except Stopped as stop:
                result.reason = str(stop)
            finally:
                result.seconds["total"] += run.elapsed - result.seconds["solve"]
                result.seconds["solve"] = run.elapsed


def _all_models(run: Run, first: Model) -> Iterator[Model]:
    shown = run.shown_variables()
    used = set(run.numbering.outward(shown))

    def free() -> Iterator[int]:
        return (variable for variable in run.projection if variable not in used)

    yield from _with_free(first, free)
    if not shown:
        return
    outer, true = run.numbering.outer, set(first.true)
    # The first model is the root region's only known one; regions split as they fill up.
    regions = [Region((), [[v if outer[v] in true else -v for v in shown]])]
    crew = Crew(run.scheduler)
    settings = run.settings(run.options.engine or portfolio.LISTING_ENGINE, trace=False)
    found: list[Sequence[int]] = []

    def replied(reply: tuple[list[Sequence[int]], list[Region]]) -> None:
        found.extend(reply[0])
        regions.extend(reply[1])

    while regions or crew.busy():
        while regions and len(crew.busy()) < run.scheduler.cores:
            worker = crew.idle_or_new(partial(Lister, run.formula, shown, settings))
            worker.call("explore", regions.pop(), then=replied)
        run.step()
        if crew.failure:
            raise SolverError(crew.failure)
        while found:
            yield from _with_free(run.checked_model(found.pop()), free)


def _with_free(model: Model, free: Callable[[], Iterator[int]]) -> Iterator[Model]:
    """The model with every choice for the variables that are in no clause: binary counting."""
    true, flipped = set(model.true), set[int]()
    while True:
        yield Model(array("i", sorted(true ^ flipped)), model.variables)
        for variable in free():
            flipped ^= {variable}
            if variable in flipped:
                break
        else:
            return
