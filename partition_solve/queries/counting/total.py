"""Exact model counts: the product over the components, each of which is compiled.

If that takes a while, and a few inputs define all of a component, their enumeration races it.
"""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING, Any

from partition_solve.formats.sources import Clauses
from partition_solve.formula.formula import Formula, check_countable
from partition_solve.queries.compiling.compilation import Compilation
from partition_solve.queries.compiling.graph import product_of
from partition_solve.queries.satisfiable import Part, Report, Steps, divide, limited, question_run
from partition_solve.solving.options import Options, checked_arguments
from partition_solve.solving.run import Run
from partition_solve.workers.pool import Function, Pool
from partition_solve.workers.scheduler import WorkerGroup

if TYPE_CHECKING:
    from partition_solve.partition.circuit.circuit import Circuit
    from partition_solve.queries.counting.enumeration import Enumeration


def count(formula: Clauses, **options: Any) -> int:
    """The number of models, or of their distinct restrictions to the formula's projection.

    A file's multiplier is included. Raises `InputError` if its comments leave the count in
    doubt, and `TimeoutError` at a time or memory limit.

    >>> count(Formula.from_clauses([[1, 2], [-1, 3]], variables=4))
    8
    """
    with limited():
        return count_with(*checked_arguments(formula, options))


def count_with(
    formula: Formula, options: Options, report: Report = None, pool: Pool | None = None
) -> int:
    check_countable(formula)
    with question_run(formula, options, pool) as run:
        if not (division := divide(run, report)):
            return 0
        compilation = Compilation(run, division.parts, keeps_graph=False)
        race, steps = _Race(run, division.parts, compilation), Steps(run, report)
        while compilation.open:
            compilation.dispatch()
            steps.take(compilation.progress)
            race.dispatch()
        free = len(run.projection) - len(division.shown) + len(division.free)
        return product_of(compilation.counts) * formula.counting.multiplier << free


def _circuit_of(part: Part) -> Circuit | None:
    from partition_solve.queries.counting.enumeration import enumerable_circuit

    return enumerable_circuit(part.formula, set(part.determined()))


class _Race:
    """Looks for a circuit in one slow part after another, and enumerates it."""

    def __init__(self, run: Run, parts: list[Part], compilation: Compilation) -> None:
        self._run, self._parts, self._compilation = run, parts, compilation
        self._tried: set[int] = set()
        self._index: int | None = None
        self._group = WorkerGroup(run.scheduler)
        self._enumeration: Enumeration | None = None

    def dispatch(self) -> None:
        compilation, enumeration = self._compilation, self._enumeration
        if self._index in compilation.open and enumeration:
            enumeration.dispatch(self._run.scheduler.cores)
            if enumeration.is_done:
                compilation.settle(self._index, enumeration.count)
        if self._index in compilation.open and self._group.busy() and not self._group.failure:
            return
        self._group.close()
        self._enumeration = None
        self._index = min(compilation.slow() - self._tried, default=None)
        if self._index is not None:
            self._tried.add(self._index)
            self._group = WorkerGroup(self._run.scheduler, "enumerate")
            finder = partial(Function, _circuit_of, self._parts[self._index])
            self._group.add_worker(finder).call("run", then=self._found)

    def _found(self, circuit: Circuit | None) -> None:
        self._group.workers[0].close()
        if circuit:
            from partition_solve.queries.counting.enumeration import Enumeration

            self._enumeration = Enumeration(self._group, circuit, "count")
