"""Listing the models of a formula, one at a time."""

from __future__ import annotations

import time
from array import array
from collections.abc import Callable, Iterator, Sequence
from functools import partial
from itertools import islice
from typing import Any

from partition_solve.engines import make_engine, portfolio
from partition_solve.engines.base import Engine, Settings, Status
from partition_solve.formats.sources import Clauses
from partition_solve.formula.formula import Formula, check_countable
from partition_solve.formula.naming.names import known_literals
from partition_solve.partition.circuit.circuit import Circuit
from partition_solve.partition.circuit.lowering import lower
from partition_solve.queries.counting.enumeration import Enumeration, enumerable_circuit
from partition_solve.queries.satisfiable import Report, in_worker, tallied
from partition_solve.queries.solver import decide
from partition_solve.records import Record
from partition_solve.solving.options import Options, checked_arguments
from partition_solve.solving.problem import Problem
from partition_solve.solving.result import Model, Result
from partition_solve.solving.run import Run, Stopped
from partition_solve.techniques.enumerate.ranges import QUICK_SECONDS, expected_seconds
from partition_solve.workers.pool import Pool
from partition_solve.workers.scheduler import WorkerGroup

# Each model adds a long clause that slows the engine, so a region is split at this many models.
REGION_MODELS = 512
REPLY_SECONDS = 0.1


def models(formula: Clauses, limit: int | None = None, **options: Any) -> Iterator[list[int]]:
    """Distinct models, as they are found; with a projection, distinct on its variables.

    Raises `TimeoutError` if a time or memory limit ends the list early.

    >>> sorted(models(Formula.from_clauses([[1, 2], [-1, -2]])))
    [[-1, 2], [1, -2]]
    """
    listing = Listing(*checked_arguments(formula, {"models": limit or "all", **options}))
    for model in islice(listing, limit):
        yield model.literals()
    if listing.result.reason:
        raise TimeoutError(listing.result.reason)


class Listing:
    """Yields the models. `result` is set once the first is found, and final after the last."""

    def __init__(
        self, formula: Formula, options: Options, report: Report = None, pool: Pool | None = None
    ) -> None:
        check_countable(formula)
        known_literals(formula, options.assume)
        self._formula, self._options, self._report = formula, options, report
        self._pool = pool
        self.result = Result()

    def __iter__(self) -> Iterator[Model]:
        limit = self._options.models if isinstance(self._options.models, int) else None
        with Run(self._formula, self._options, self._pool) as run:
            result = self.result = decide(run, self._report)
            result.error = run.error(result.status)
            result.statistics["models"] = 0
            if result._assignment is None:
                return
            try:
                found = islice(_all_models(run, result._assignment), limit)
                for model in tallied(found, "model", lambda: run.elapsed, self._report):
                    result.statistics["models"] += 1
                    yield model
                    run.check_time()
            except Stopped as stop:
                result.reason = str(stop)
            finally:
                result.seconds["total"] += run.elapsed - result.seconds["solve"]
                result.seconds["solve"] = run.elapsed


def _all_models(run: Run, first: Model) -> Iterator[Model]:
    yield first
    shown = run.shown_variables()
    problem = Problem(run)
    circuit = _quick_circuit(problem, shown) if run.options.named in (None, "enumerate") else None
    if circuit:
        assert problem.reduction is not None
        shown = sorted({*map(abs, problem.reduction.fixed), *circuit.names}.intersection(shown))
    used = set(run.numbering.outward(shown))

    def free() -> Iterator[int]:
        return (variable for variable in run.projection if variable not in used)

    yield from islice(_with_free(first, free), 1, None)
    outer, true = run.numbering.outer, set(first.true)
    known = [v if outer[v] in true else -v for v in shown]
    for model in _enumerated(problem, circuit, known) if circuit else _searched(run, known):
        yield from _with_free(run.checked_model(model), free)


def _quick_circuit(problem: Problem, shown: list[int]) -> Circuit | None:
    """Returns the open clauses' circuit, if enumerating its inputs is the best way to list."""
    run = problem.run
    circuit = in_worker(run, enumerable_circuit, problem.open_formula, set(shown))
    is_asked = run.options.strategy == "enumerate"
    return circuit if circuit and (is_asked or expected_seconds(circuit) <= QUICK_SECONDS) else None


def _enumerated(problem: Problem, circuit: Circuit, known: list[int]) -> Iterator[Sequence[int]]:
    """Yields all models but the `known` one, by enumerating the circuit's inputs."""
    assert problem.reduction is not None
    run, true = problem.run, set(known)
    skipped = [v if circuit.names[v] in true else -v for v in range(1, circuit.inputs + 1)]
    group = WorkerGroup(run.scheduler)
    enumeration, network = Enumeration(group, circuit, "models"), lower(circuit)
    while not enumeration.is_done:
        enumeration.dispatch(run.scheduler.cores)
        run.step()
        group.check()
        while enumeration.inputs:
            if list(inputs := enumeration.inputs.pop()) != skipped:
                values = circuit.numbering.outward(network.evaluate(inputs))
                yield [*problem.reduction.fixed, *values]


def _searched(run: Run, known: list[int]) -> Iterator[Sequence[int]]:
    """Yields all models but the `known` one, by search with blocking clauses."""
    shown = [abs(literal) for literal in known]
    regions = [Region((), [known])] if known else []
    group = WorkerGroup(run.scheduler)
    settings = run.settings(run.options.engine or portfolio.LISTING_ENGINE, trace=False)
    found: list[Sequence[int]] = []

    def replied(reply: tuple[list[Sequence[int]], list[Region]]) -> None:
        found.extend(reply[0])
        regions.extend(reply[1])

    while regions or group.busy():
        while regions and len(group.busy()) < run.scheduler.cores:
            worker = group.idle_or_new(partial(Lister, run.numbering.formula, shown, settings))
            worker.call("explore", regions.pop(), then=replied)
        run.step()
        group.check()
        while found:
            yield found.pop()


def _with_free(model: Model, free: Callable[[], Iterator[int]]) -> Iterator[Model]:
    """Yields the model with every assignment of the `free` variables, by binary counting."""
    true, flipped = set(model.true), set[int]()
    while True:
        yield Model(array("i", sorted(true ^ flipped)), model.variables)
        for variable in free():
            flipped ^= {variable}
            if variable in flipped:
                break
        else:
            return


class Region(Record):
    """The assignments that extend `cube`, less those `known`, on the shown variables."""

    cube: tuple[int, ...]
    known: list[list[int]]


class Lister:
    """The worker."""

    def __init__(self, formula: Formula, shown: list[int], settings: Settings) -> None:
        self._formula, self._shown, self._settings = formula, shown, settings
        self._last: tuple[Region, Engine] | None = None

    def explore(self, region: Region) -> tuple[list[Sequence[int]], list[Region]]:
        """Some new models in the region, and the regions that hold all the rest."""
        engine = self._engine(region)
        known, models = list(region.known), list[Sequence[int]]()
        deadline = time.process_time() + REPLY_SECONDS
        while len(known) < REGION_MODELS:
            answer = engine.solve()
            if answer.status is Status.UNSAT:
                return models, []
            models.append(array("i", answer.model))
            known.append([answer.model[v - 1] for v in self._shown])
            engine.add_clause([-literal for literal in known[-1]])
            if time.process_time() > deadline:
                self._last = Region(region.cube, known), engine
                return models, [self._last[0]]
        return models, _halves(region.cube, known)

    def _engine(self, region: Region) -> Engine:
        if self._last and self._last[0] == region:
            return self._last[1]
        engine = make_engine(self._formula, self._settings)
        for clause in (*([x] for x in region.cube), *([-x for x in k] for k in region.known)):
            engine.add_clause(clause)
        return engine


def _halves(cube: tuple[int, ...], known: list[list[int]]) -> list[Region]:
    """Split on the variable that divides the known models most evenly."""
    columns = list(zip(*known, strict=True))
    place = min(range(len(columns)), key=lambda i: abs(sum(columns[i]) // columns[i][0]))
    literal = known[0][place]
    return [Region((*cube, x), [k for k in known if k[place] == x]) for x in (literal, -literal)]
