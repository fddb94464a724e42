"""`compile_formula`, and the questions that its result answers."""

from __future__ import annotations

from array import array
from bisect import bisect_right
from collections.abc import Container, Iterable, Iterator
from functools import cached_property
from typing import Any

from partition_solve.errors import UsageError
from partition_solve.formats.sources import Clauses
from partition_solve.formula.assignment import Assignment, all_satisfy
from partition_solve.formula.formula import Formula, Subformula, check_countable
from partition_solve.formula.labels import lookup
from partition_solve.formula.naming.names import known_literals
from partition_solve.formula.reduction import propagate
from partition_solve.partition.options import integer
from partition_solve.queries.compiling.compilation import Compilation
from partition_solve.queries.compiling.graph import Graph, counts_if_true, counts_of, joined
from partition_solve.queries.compiling.oracle import Oracle
from partition_solve.queries.satisfiable import Report, Steps, divide, limited, question_run
from partition_solve.solving.options import Options, checked_arguments, checked_options
from partition_solve.workers.pool import Pool, SolverError

Assumptions = str | Iterable[int | str]
# Samples are checked in batches, of up to so many models and so many values in all.
BATCH_MODELS, BATCH_VALUES = 64, 1 << 26


def compile_formula(formula: Clauses, **options: Any) -> Compiled:
    """Do the hard work once, so that many counts and samples are cheap.

    Raises `TimeoutError` at a time or memory limit.

    >>> compiled = compile_formula([[1, 2], [-1, 3]])
    >>> compiled.count(), compiled.count(assume=[-3]), compiled.per_variable()
    (4, 1, [2, 3, 3])
    """
    with limited():
        return compile_with(*checked_arguments(formula, options))


def compile_with(
    formula: Formula, options: Options, report: Report = None, pool: Pool | None = None
) -> Compiled:
    check_countable(formula)
    with question_run(formula, options, pool) as run:
        steps, graph = Steps(run, report), None
        if division := divide(run, report):
            compilation = Compilation(run, division.parts, keeps_graph=True)
            while compilation.open:
                compilation.dispatch()
                steps.take(compilation.progress)
            items = [2 * abs(x) + (x < 0) for x in division.fixed if abs(x) in division.shown]
            items += [-v for v in division.free]
            parts = [(compilation.graphs[k], part.outer) for k, part in enumerate(division.parts)]
            graph = joined(parts, items, run.numbering.formula.variables)
        shown = {run.numbering.outer[v]: v for v in run.shown_variables()}
        return Compiled(run.input, run.numbering, shown, graph, options)


class Compiled:
    """A formula as a decision-DNNF. Each question takes time linear in that graph.

    `assume` takes literals as numbers or by name. With a projection, models count as distinct
    only on its variables, and assuming any other variable compiles the formula again.
    """

    def __init__(
        self,
        formula: Formula,
        numbering: Subformula,
        inner: dict[int, int],
        graph: Graph | None,
        options: Options,
    ) -> None:
        """`inner` has the graph's number for each counted variable that is in a clause."""
        self._formula, self._numbering, self._inner = formula, numbering, inner
        self._graph, self._options = graph, options
        every = range(1, formula.variables + 1)
        self._shown = every if formula.projection is None else set(formula.projection)

    def __repr__(self) -> str:
        nodes = len(self._graph.start) - 1 if self._graph else 0
        return f"<Compiled: {self._formula.variables} variables, {nodes} nodes>"

    def count(self, assume: Assumptions = ()) -> int:
        """The number of models in which the literals `assume` are true."""
        compiled, assumed = self._prepared(assume)
        return compiled._scaled(compiled._counts(assumed)[-1], assumed)

    def per_variable(self, assume: Assumptions = ()) -> list[int | None]:
        """The count with variable 1 true, with variable 2 true, and so on.

        A variable outside the projection has None.
        """
        compiled, assumed = self._prepared(assume)
        counts = compiled._counts(assumed)
        factor = compiled._scaled(1, assumed)
        total = counts[-1] * factor
        found: list[int | None] = [None] * self._formula.variables
        half = total >> 1
        for variable in self._shown:
            found[variable - 1] = half
        if total and compiled._graph:
            inside = counts_if_true(compiled._graph, counts)
            for variable, index in compiled._inner.items():
                found[variable - 1] = inside[index] * factor
        for literal in assumed:
            found[abs(literal) - 1] = total * (literal > 0)
        return found

    def sample(
        self, n: int = 1, seed: int | None = None, assume: Assumptions = ()
    ) -> list[list[int]]:
        """`n` models, drawn uniformly and with replacement; none if there is no model.

        The same seed gives the same models. Without one, each call gives others.
        """
        try:
            n, seed = integer(0)(n), None if seed is None else integer(0)(seed)
        except ValueError as error:
            raise UsageError(f"the number of samples and the seed must each be {error}") from None
        return [model.literals() for model in self._samples(n, seed, assume)]

    def _samples(self, n: int, seed: int | None, assume: Assumptions) -> Iterator[Assignment]:
        from partition_solve.queries.compiling.sampler import Sampler

        compiled, assumed = self._prepared(assume)
        formula, counts = compiled._formula, compiled._counts(assumed)
        if not (compiled._graph and counts[-1]):
            return
        outer = compiled._numbering.outer
        sampler = Sampler(compiled._graph, counts, outer, formula.variables, assumed, seed)
        is_projected = len(self._shown) < formula.variables
        completion = _Completion(compiled._numbering, self._shown) if is_projected else None
        batch = min(BATCH_MODELS, 1 + BATCH_VALUES // (1 + formula.variables))
        for first in range(0, n, batch):
            models = [sampler.draw() for _ in range(min(batch, n - first))]
            if completion:
                for model in models:
                    completion.fill(model)
            if not all_satisfy(compiled._numbering, models):
                raise SolverError("internal error: a sample failed the check; please report this")
            yield from models

    def _nnf(self) -> tuple[bytes, list[int] | None]:
        """The text; and the input's number for each of its variables, unless they are the same.

        Other tools count over all variables that the text declares. So it has only the shown ones,
        and then some that give the multiplier, which have the number 0 in the input.
        """
        from partition_solve.queries.compiling.nnf import nnf_text

        formula = self._formula
        shown = (
            range(1, formula.variables + 1) if formula.projection is None else formula.projection
        )
        names = array("i", [0]) * len(self._numbering.outer)
        for variable, index in self._inner.items():
            names[index] = bisect_right(shown, variable)
        unused = (number for number, v in enumerate(shown, 1) if v not in self._inner)
        text, size = nnf_text(self._graph, names, unused, len(shown), formula.counting.multiplier)
        is_same = size == len(shown) == formula.variables
        return text, None if is_same else [*shown, *[0] * (size - len(shown))]

    def _prepared(self, assume: Assumptions) -> tuple[Compiled, list[int]]:
        """The compiled formula that can answer, and the literals to assume in it."""
        words = checked_options({"assume": assume}).assume
        literals = dict.fromkeys(known_literals(self._formula, words))
        shown = [literal for literal in literals if abs(literal) in self._shown]
        if hidden := [literal for literal in literals if abs(literal) not in self._shown]:
            with limited():
                return compile_with(self._formula, self._options.replace(assume=hidden)), shown
        return self, shown

    @cached_property
    def _plain_counts(self) -> list[int]:
        return counts_of(self._graph, ()) if self._graph else [0]

    def _counts(self, assumed: list[int]) -> list[int]:
        if not self._graph or len(set(map(abs, assumed))) < len(assumed):
            return [0]
        inner = self._inner
        inside = [inner[x] if x > 0 else -inner[-x] for x in assumed if abs(x) in inner]
        return counts_of(self._graph, inside, self._plain_counts) if inside else self._plain_counts

    def _scaled(self, count: int, assumed: list[int]) -> int:
        """With the variables that are in no clause, and the file's multiplier."""
        unused = len(self._shown) - len(self._inner)
        unused -= len({abs(literal) for literal in assumed}.difference(self._inner))
        return count * self._formula.counting.multiplier << unused


class _Completion:
    """Finds values of the hidden variables that fit a sample of the shown ones."""

    def __init__(self, numbering: Subformula, shown: Container[int]) -> None:
        reduction = propagate(numbering.formula)
        assert reduction is not None
        self._oracle, self._fixed = Oracle(reduction.formula), reduction.fixed
        self._numbering = numbering
        self._shown = array("i", (v for v in numbering.inner if v in shown))

    def fill(self, model: Assignment) -> None:
        self._oracle.solve([*self._fixed, *self._numbering.inward(model.of(self._shown))])
        model.update(lookup(self._numbering.outer, self._oracle.model()))
