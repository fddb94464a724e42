"""The incremental CDCL solvers of python-sat."""

from __future__ import annotations

import os
import re
import tempfile
from array import array
from collections.abc import Sequence
from typing import Any

import pysolvers
from pysat import solvers

from partition_solve.engines.base import MAX_BUDGET, UNKNOWN, Answer, Engine, Settings, Status
from partition_solve.engines.lemmas import binary_to_text
from partition_solve.formula.formula import Formula, selected
from partition_solve.formula.labels import permutation
from partition_solve.formula.propagation import simplify
from partition_solve.system.linux import move_to_memory

# The variants cycle through the default, no stable mode, only stable mode, and the other phase.
CADICAL_CONFIGURATIONS: Sequence[dict[str, int]] = (
    {},
    {"stabilize": 0},
    {"stabilizeonly": 1},
    {"phase": 0},
)


def reordered(formula: Formula, seed: int) -> Formula:
    """Seed 0 keeps the input's order. The solvers take no seed, but another order acts as one."""
    if not seed:
        return formula
    return selected(formula, permutation(len(formula), seed % MAX_BUDGET))


def model_of(solver: Any, variables: int) -> list[int]:
    model = (solver.get_model() or [])[:variables]
    return [*model, *range(-len(model) - 1, -variables - 1, -1)]


class _Incremental(Engine):
    library: Any

    def __init__(self, formula: Formula, settings: Settings) -> None:
        super().__init__(formula, settings)
        self._solver = self._new_solver()
        self._is_on_disk = settings.trace and not move_to_memory(self._solver.prfile.fileno())
        if settings.trace and not settings.hints:  # LRAT hints need the clauses unchanged
            # An engine would log a clause without its repeated literals and delete the original. A
            # checker takes the two for the same clause.
            literals, offsets, _ = simplify(
                formula.literals, formula.offsets, formula.variables, array("i")
            )
            formula = Formula(literals, offsets, formula.variables)
        for clause in formula if settings.hints else reordered(formula, settings.seed):
            self._solver.add_clause(clause)

    def _new_solver(self) -> Any:
        return self.library(with_proof=self.settings.trace)

    def add_clause(self, clause: Sequence[int]) -> None:
        self._solver.add_clause(list(clause))

    def solve(self, assumptions: Sequence[int] = (), budget: int | None = None) -> Answer:
        if budget:
            self._solver.conf_budget(min(budget, MAX_BUDGET))
        outcome = (self._solver.solve_limited if budget else self._solver.solve)(list(assumptions))
        if outcome:
            return Answer(Status.SAT, model_of(self._solver, self.formula.variables))
        if outcome is None:
            return UNKNOWN
        return Answer(Status.UNSAT, core=self._solver.get_core() or ())

    def counters(self) -> dict[str, int]:
        return self._solver.accum_stats()

    def take_trace(self) -> bytes:
        # Not get_proof: it keeps the whole proof in memory, and strips bytes from binary ones.
        if not self.settings.trace:
            return b""
        descriptor = self._solver.prfile.fileno()
        pysolvers.flushpr(self._solver.prfp)
        trace = os.pread(descriptor, os.fstat(descriptor).st_size, 0)
        if self._is_on_disk:  # the engine does not notice a full disk, but this write would
            os.write(descriptor, b"0")
        os.ftruncate(descriptor, 0)
        os.lseek(descriptor, 0, os.SEEK_SET)
        return trace


class Cadical(_Incremental):
    # python-sat turns off `factor`, which would invent variables that other workers lack.
    library = solvers.Cadical300

    def _new_solver(self) -> Any:
        if not self.settings.hints:
            return super()._new_solver()
        # python-sat would begin the trace before we could choose its format.
        solver, variant = self.library(), self.settings.variant
        solver.configure({"lrat": 1, "seed": self.settings.seed % MAX_BUDGET})
        solver.configure(CADICAL_CONFIGURATIONS[variant % len(CADICAL_CONFIGURATIONS)])
        solver.prfile = tempfile.TemporaryFile()  # noqa: SIM115 - the solver closes it
        solver.prfp = pysolvers.cadical300_tracepr(solver.cadical, solver.prfile)
        return solver

    def take_trace(self) -> bytes:
        trace = super().take_trace()
        return trace if self.settings.hints else binary_to_text(trace)


class Glucose(_Incremental):
    library = solvers.Glucose42

    def take_trace(self) -> bytes:
        # Glucose deletes the reasons of units that it never logs, so a checker would lose those.
        return re.sub(rb"d [^\n]*\n", b"", super().take_trace())


class Minisat(_Incremental):
    library = solvers.Minisat22
