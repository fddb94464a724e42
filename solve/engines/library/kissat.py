"""Kissat, through its C interface where python-sat's library has it."""

from __future__ import annotations

from array import array
from collections.abc import Sequence

from partition.formula.formula import Formula, selected
from solve.engines.base import UNKNOWN, Answer, Engine, Settings, Status
from solve.engines.library import native

MAX_BUDGET = 2**31 - 1
IS_NATIVE = native.load()


def reordered(formula: Formula, seed: int) -> Formula:
    """Seed 0 keeps the input's order. The solvers take no seed, but another order acts as one."""
    if not seed:
        return formula
    from random import Random

    return selected(formula, array("i", Random(seed).sample(range(len(formula)), len(formula))))


class Kissat(Engine):
    """Kissat can be called only once, and takes no assumptions: each call gets a new one."""

    def __init__(self, formula: Formula, settings: Settings) -> None:
        super().__init__(formula, settings)
        self._added: list[Sequence[int]] = []
        self._spent: object = None

    def add_clause(self, clause: Sequence[int]) -> None:
        self._added.append(list(clause))

    def solve(self, assumptions: Sequence[int] = (), budget: int | None = None) -> Answer:
        more = Formula.from_clauses([*self._added, *([literal] for literal in assumptions)])
        parts = reordered(self.formula, self.settings.seed), more
        run = self._natively if IS_NATIVE else self._through_pysat
        outcome, model = run(parts, min(budget or 0, MAX_BUDGET))
        if outcome:
            return Answer(Status.SAT, model)
        return UNKNOWN if outcome is None else Answer(Status.UNSAT, core=assumptions)

    def _natively(self, parts: Sequence[Formula], budget: int) -> tuple[bool | None, Sequence[int]]:
        self._spent = None
        solver = self._spent = native.NativeKissat()  # the answer need not wait for its release
        for part in parts:
            solver.add(part.literals, part.offsets)
        outcome = solver.solve(budget)
        return outcome, solver.model(self.formula.variables) if outcome else ()

    def _through_pysat(
        self, parts: Sequence[Formula], budget: int
    ) -> tuple[bool | None, Sequence[int]]:
        from pysat.solvers import Kissat404

        from solve.engines.library.solvers import model_of

        with Kissat404() as solver:
            for clause in (clause for part in parts for clause in part):
                solver.add_clause(clause)
            if budget:
                solver.conf_budget(budget)
            outcome = solver.solve_limited() if budget else solver.solve()
            return outcome, model_of(solver, self.formula.variables) if outcome else ()

    def counters(self) -> dict[str, int]:
        return {}  # it has no way to ask for them
