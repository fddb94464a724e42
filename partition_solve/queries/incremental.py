"""`Solver`: PySAT's interface. One engine in the caller's process answers the easy calls."""

from __future__ import annotations

import math
import time
from array import array
from collections.abc import Iterable, Iterator
from typing import Any, Self

import pysolvers
from pysat.solvers import Cadical195

from partition_solve.errors import UsageError
from partition_solve.formats.sources import Clauses, as_formula
from partition_solve.formula.clauses import first_falsified
from partition_solve.formula.formula import Formula, checked_literals
from partition_solve.solving.options import Options, checked_options
from partition_solve.solving.result import Progress
from partition_solve.workers.pool import SolverError, Stopped

# The engine cannot be interrupted, so it runs in slices, each of twice the conflicts.
# The first has fewer on a large formula, where one conflict can take milliseconds.
FIRST_SLICE = 200
FIRST_SLICE_LITERALS = 20_000
SLICE_SECONDS = 0.02
# A call counts as hard after this long, plus this share of the last hard call's time.
EASY_SECONDS = 0.08
HARD_SHARE = 0.1
# These arguments of PySAT choose among its engines' modes, and mean nothing here.
_IGNORED = ("incr", "warm_start", "native_card")
_PER_RUN = ("assume", "models", "proof", "checkpoint", "with_proof")


class Solver:
    """As ``pysat.solvers.Solver``. `name` is ignored; the `options` are those of `solve`.

    >>> with Solver(bootstrap_with=[[1, 2], [-1]]) as solver:
    ...     solver.solve(assumptions=[-2]), solver.get_core(), solver.solve(), solver.get_model()
    (False, [-2], True, [-1, 2])
    """

    def __init__(
        self,
        name: str | None = None,
        bootstrap_with: Clauses | None = None,
        use_timer: bool = False,
        **options: Any,
    ) -> None:
        if not isinstance(name, str | None):
            raise TypeError("the first argument is a solver's name; pass clauses as bootstrap_with")
        for key in (*_IGNORED, *_PER_RUN):
            if options.pop(key, None) and key in _PER_RUN:
                raise UsageError(f"Solver takes no {key}; use solve() or models() for that")
        self._options: Options = checked_options(options)
        self._engine: Any = Cadical195()
        self._literals, self._offsets = array("i"), array("q", [0])
        self._status: bool | None = None
        self._model: list[int] | None = None
        self._core: list[int] | None = None
        self._budgets = {"conflicts": math.inf, "propagations": math.inf}
        self._is_interrupted = False
        self._seconds = self._total_seconds = self._hard_seconds = 0.0
        if bootstrap_with is not None:
            self.append_formula(bootstrap_with)

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.delete()

    def delete(self) -> None:
        self._engine.delete()
        self._literals, self._offsets = array("i"), array("q", [0])

    def add_clause(self, clause: Iterable[int], no_return: bool = True) -> bool | None:
        """Unless `no_return`, returns False if the engine sees a contradiction at once."""
        literals = checked_literals(clause, f"clause {len(self._offsets)}")
        self._literals.extend(literals)
        self._offsets.append(len(self._literals))
        return self._engine.add_clause(literals, no_return)

    def append_formula(self, formula: Clauses, no_return: bool = True) -> bool | None:
        is_consistent = True
        for clause in as_formula(formula):
            is_consistent &= self.add_clause(clause, no_return) is not False
        return None if no_return else is_consistent

    def solve(self, assumptions: Iterable[int] = ()) -> bool:
        """Raises `TimeoutError` at a limit, since a returned None could be taken for UNSAT."""
        if (status := self._call(assumptions, is_limited=False)) is None:
            raise TimeoutError(self._reason)
        return status

    def solve_limited(
        self, assumptions: Iterable[int] = (), expect_interrupt: bool = False
    ) -> bool | None:
        """Returns None at a budget, a limit or an `interrupt`."""
        return self._call(assumptions, is_limited=True)

    def conf_budget(self, budget: int = -1) -> None:
        """Limit the conflicts of each later `solve_limited`. 0 or less means no limit."""
        self._budgets["conflicts"] = budget if budget > 0 else math.inf

    def prop_budget(self, budget: int = -1) -> None:
        self._budgets["propagations"] = budget if budget > 0 else math.inf

    def interrupt(self) -> None:
        """End each `solve_limited` until `clear_interrupt`. Any thread may call this."""
        self._is_interrupted = True

    def clear_interrupt(self) -> None:
        self._is_interrupted = False

    def get_status(self) -> bool | None:
        return self._status

    def get_model(self) -> list[int] | None:
        return None if self._model is None else self._model[:]

    def get_core(self) -> list[int] | None:
        """Assumptions that cannot all hold; None if the clauses alone cannot, as in PySAT."""
        return self._core[:] if self._core else None

    def enum_models(self, assumptions: Iterable[int] = ()) -> Iterator[list[int]]:
        """As in PySAT, each model stays excluded afterwards."""
        assumptions = list(assumptions)
        while self.solve(assumptions):
            model = self.get_model() or []
            self.add_clause([-literal for literal in model])
            yield model

    def propagate(
        self, assumptions: Iterable[int] = (), phase_saving: int = 0
    ) -> tuple[bool, list[int]]:
        return self._engine.propagate(checked_literals(assumptions, "assumptions"), phase_saving)

    def set_phases(self, literals: Iterable[int] = ()) -> None:
        self._engine.set_phases(checked_literals(literals, "phases"))

    def supports_atmost(self) -> bool:
        return False

    def nof_vars(self) -> int:
        return self._engine.nof_vars()

    def nof_clauses(self) -> int:
        return len(self._offsets) - 1

    def accum_stats(self) -> dict[str, int]:
        """Returns the counters of the engine in this process, without those of the workers."""
        return self._engine.accum_stats()

    def time(self) -> float:
        """Wall-clock seconds of the last call."""
        return self._seconds

    def time_accum(self) -> float:
        return self._total_seconds

    def _call(self, assumptions: Iterable[int], is_limited: bool) -> bool | None:
        if not self._engine.cadical:
            raise UsageError("the solver has been deleted")
        literals, started = checked_literals(assumptions, "assumptions"), time.monotonic()
        self._status = self._model = self._core = None
        has_budget = is_limited and min(self._budgets.values()) < math.inf
        easy_seconds = self._options.timeout or math.inf
        if not has_budget:  # a budget counts one engine's steps, so no workers start
            easy_seconds = min(easy_seconds, EASY_SECONDS + HARD_SHARE * self._hard_seconds)
        self._search_here(literals, started + easy_seconds, is_limited)
        if self._status is None and not has_budget and not (is_limited and self._is_interrupted):
            self._search_in_workers(literals, started, is_limited)
        if self._model is not None:
            self._check(self._model, literals)
        self._seconds = time.monotonic() - started
        self._total_seconds += self._seconds
        return self._status

    def _search_here(self, literals: list[int], deadline: float, is_limited: bool) -> None:
        engine = self._engine
        conflicts = max(1, FIRST_SLICE // (1 + len(self._literals) // FIRST_SLICE_LITERALS))
        left = self._budgets["conflicts"] if is_limited else math.inf
        last = self._budgets["propagations"] if is_limited else math.inf
        if last < math.inf:
            last += engine.accum_stats()["propagations"]
        while left > 0 and not (is_limited and self._is_interrupted):
            started = time.monotonic()
            engine.conf_budget(min(conflicts, left))
            # This call bypasses PySAT's Ctrl-C handler, which would leave the engine unusable.
            sign = pysolvers.cadical195_solve_lim(engine.cadical, literals, False)
            engine.status, engine.prev_assumps = sign > 0 if sign else None, literals
            if (status := engine.status) is not None:
                self._status = status
                if status:
                    self._model = engine.get_model() or []
                else:
                    self._core = engine.get_core()
                return
            left -= conflicts
            if (now := time.monotonic()) > deadline or engine.accum_stats()["propagations"] > last:
                return
            conflicts *= 1 + (now - started < SLICE_SECONDS)

    def _search_in_workers(self, literals: list[int], started: float, is_limited: bool) -> None:
        from partition_solve.queries.solver import solve_with

        def watch(_: Progress) -> None:
            if is_limited and self._is_interrupted:
                raise Stopped("interrupted")

        formula = Formula(self._literals[:], self._offsets[:], self.nof_vars())
        timeout = self._options.timeout
        left = timeout and max(timeout - (time.monotonic() - started), 1e-9)
        result = solve_with(formula, self._options.replace(assume=literals, timeout=left), watch)
        self._status, self._model, self._core = result.satisfiable, result.model, result.core
        self._reason, self._hard_seconds = result.reason, time.monotonic() - started
        # The engine gets the result, since the next call is often much the same.
        if result.model:
            self._engine.set_phases(result.model)
        elif result.satisfiable is False:
            self._engine.add_clause([-literal for literal in result.core or ()])

    def _check(self, model: list[int], assumptions: list[int]) -> None:
        falsified = first_falsified(self._literals, self._offsets, array("i", model))
        if falsified >= 0 or any(model[abs(x) - 1] != x for x in assumptions):
            self._status = self._model = None
            raise SolverError("an engine's model failed the check against the clauses")
