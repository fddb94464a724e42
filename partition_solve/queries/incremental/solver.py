"""`Solver`: PySAT's interface. One engine runs in the caller's process; workers join long calls."""

from __future__ import annotations

import math
import time
from array import array
from collections.abc import Iterable, Iterator, Mapping
from functools import partial
from typing import Any, NoReturn, Self

import pysolvers
from pysat import solvers
from pysat.solvers import Cadical195, Minisat22

from partition_solve.errors import UsageError
from partition_solve.formats.sources import Clauses, as_formula
from partition_solve.formula.clauses import first_falsified
from partition_solve.formula.formula import Formula, checked_literals
from partition_solve.solving.options import Options, checked_options
from partition_solve.solving.result import Result
from partition_solve.solving.run import CONFLICT_LIMIT, TIME_LIMIT, local_cores
from partition_solve.workers.local import LocalPool
from partition_solve.workers.pool import Function, SolverError

# The engine cannot be interrupted, so it runs in slices. Each restarts its search, so they grow
# quickly to about SLICE_SECONDS. The first has fewer conflicts on a large formula, where one can
# take milliseconds.
FIRST_SLICE, MAX_SLICE, MAX_GROWTH = 1000, 1 << 20, 4
FIRST_SLICE_LITERALS = 10_000
SLICE_SECONDS = 0.2
POLL_SECONDS = 0.02
# Workers join a call once it has taken several times as long as they need to start.
JOIN_SECONDS, JOIN_SECONDS_PER_LITERAL = 0.25, 1e-6
# With one core they take turns: each has this share of the call's time so far, and the next comes
# when that time has grown by this factor.
TURN_SHARE, TURN_GROWTH = 0.25, 3
# These arguments of PySAT choose among its engines' modes, and mean nothing here.
_IGNORED = ("incr", "warm_start", "native_card")
# What to do in place of the options that belong to a single run.
_PER_RUN = {
    "assume": "pass assumptions to its method solve",
    "models": "use its method enum_models",
    "checkpoint": "call solve(clauses, checkpoint=PATH) instead",
    "proof": "call solve(clauses, proof=PATH) instead",
}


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
        if options.pop("with_proof", None):
            raise NotImplementedError(f"Solver takes no with_proof; {_PER_RUN['proof']}")
        for key in (*_IGNORED, *_PER_RUN):
            if options.pop(key, None) and key in _PER_RUN:
                raise UsageError(f"Solver takes no {key}; {_PER_RUN[key]}")
        self._options: Options = checked_options(options)
        self._engine: Any = Cadical195()
        self._literals, self._offsets = array("i"), array("q", [0])
        # The engine leaves out the variables that its search has fixed or eliminated.
        self._propagator: Any = None
        self._is_refuted = False
        self._status: bool | None = None
        self._model: list[int] | None = None
        self._core: list[int] | None = None
        self._budgets = {"conflicts": math.inf, "propagations": math.inf}
        self._is_interrupted = False
        self._seconds = self._total_seconds = 0.0
        self._background: BackgroundRun | None = None
        self._reason: str | None = None
        self._has_phases = False
        self._activities: dict[int, float] = {}
        if bootstrap_with is not None:
            self.append_formula(bootstrap_with)

    def __getattr__(self, name: str) -> Any:
        """PySAT's other methods fail when they are called, as they do on its default solver."""
        if name.startswith("_") or not hasattr(solvers.Solver, name):
            raise AttributeError(f"'Solver' object has no attribute '{name}'")

        def refuse(*_: Any, **__: Any) -> NoReturn:
            raise NotImplementedError(f"{name} is not supported by partition_solve.Solver")

        return refuse

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.delete()

    def new(self, *arguments: Any, **options: Any) -> None:
        """After `delete`, start again with the arguments of the constructor."""
        if not self._engine.cadical:
            Solver.__init__(self, *arguments, **options)

    def delete(self) -> None:
        self._engine.delete()
        self._propagator = None
        self._literals, self._offsets = array("i"), array("q", [0])

    def add_clause(self, clause: Iterable[int], no_return: bool = True) -> bool | None:
        """Unless `no_return`, returns False if unit propagation now finds a contradiction."""
        literals = checked_literals(clause, f"clause {len(self._offsets)}")
        self._literals.extend(literals)
        self._offsets.append(len(self._literals))
        self._engine.add_clause(literals)
        if self._propagator:
            self._propagator.add_clause(literals)
        return None if no_return else self._engine.propagate([])[0]

    def append_formula(self, formula: Clauses, no_return: bool = True) -> bool | None:
        for clause in as_formula(formula, self._options.strict, self._options.relaxed):
            self.add_clause(clause)
        return None if no_return else self._engine.propagate([])[0]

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

    def enum_models(
        self, assumptions: Iterable[int] = (), projection: Iterable[int] | None = ()
    ) -> Iterator[list[int]]:
        """As in PySAT, each model stays excluded afterwards, and has only the `projection`."""
        assumptions = list(assumptions)
        shown = checked_literals(() if projection is None else projection, "projection")
        if min(shown, default=1) < 0 or len(set(shown)) < len(shown):
            raise UsageError("the projection must have distinct, positive variables")
        while self.solve(assumptions):
            model = self.get_model() or []
            if max(shown, default=0) > len(model):
                raise UsageError(f"variable {max(shown)} of the projection is not in the formula")
            model = [model[v - 1] for v in shown] or model
            self.add_clause([-literal for literal in model])
            yield model

    def propagate(
        self, assumptions: Iterable[int] = (), phase_saving: int = 0
    ) -> tuple[bool, list[int]]:
        self._check_alive()
        self._declare(literals := checked_literals(assumptions, "assumptions"))
        if not self._propagator:
            self._propagator = Minisat22(bootstrap_with=iter(self._formula()))
        return (False, []) if self._is_refuted else self._propagator.propagate(literals)

    def set_phases(self, literals: Iterable[int] = (), hard: bool = False) -> None:
        """From now on, a variable gets this value unless the values before it force the other.

        So every phase is `hard`, as PySAT calls that.
        """
        if not (wishes := checked_literals(literals, "phases")):
            return
        if not self._has_phases:
            # These would choose values without looking at the phases.
            self._engine.configure(dict.fromkeys(("elim", "decompose", "ilb", "ilbassumptions"), 0))
            self._has_phases = True
        self._declare(wishes)
        self._engine.set_phases(wishes)

    def configure(self, parameters: Mapping[str, Any]) -> None:
        """Set options of the CaDiCaL in this process. Those of other solvers are ignored."""
        self._engine.configure({k: int(v) for k, v in parameters.items() if isinstance(v, int)})

    def start_mode(self, warm: bool = False) -> None:
        """It has no effect: the engine always keeps what it has learnt."""

    def set_activities(self, activities: Mapping[int, float] | None = None) -> None:
        """They are only stored, since CaDiCaL cannot take them."""
        self._activities.update(activities or {})

    def get_activities(self, variables: Iterable[int] = ()) -> dict[int, float]:
        return {variable: float(self._activities.get(variable, 0)) for variable in variables}

    def supports_atmost(self) -> bool:
        return False

    def nof_vars(self) -> int:
        return self._engine.nof_vars() or 0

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

    def _formula(self) -> Formula:
        return Formula(self._literals, self._offsets, self.nof_vars())

    def _declare(self, literals: list[int]) -> None:
        """CaDiCaL ignores a variable that no clause has had."""
        if (top := max(map(abs, literals), default=0)) > self.nof_vars():
            self._engine.add_clause([top, -top])

    def _check_alive(self) -> None:
        if not self._engine.cadical:
            raise UsageError("the solver has been deleted")

    def _call(self, assumptions: Iterable[int], is_limited: bool) -> bool | None:
        self._check_alive()
        literals, started = checked_literals(assumptions, "assumptions"), time.monotonic()
        self._status = self._model = self._core = None
        try:
            self._search(literals, started, is_limited)
        finally:
            self._end_background()
        if self._model is not None:
            self._check(self._model, literals)
        self._is_refuted |= self._status is False and not self._core
        self._seconds = time.monotonic() - started
        self._total_seconds += self._seconds
        return self._status

    def _search(self, literals: list[int], started: float, is_limited: bool) -> None:
        conflicts = max(1, FIRST_SLICE // (1 + len(self._literals) // FIRST_SLICE_LITERALS))
        left = self._budgets["conflicts"] if is_limited else math.inf
        last = self._budgets["propagations"] if is_limited else math.inf
        join = JOIN_SECONDS + JOIN_SECONDS_PER_LITERAL * len(self._literals)
        if min(left, last) < math.inf:
            join = math.inf  # a budget counts one engine's steps
            last += self._engine.accum_stats()["propagations"]
        before, timeout, self._reason = 0.0, self._options.timeout or math.inf, None
        while left > 0 and not (is_limited and self._is_interrupted):
            if self._search_here(literals, min(conflicts, left)):
                return
            left, spent = left - conflicts, time.monotonic() - started
            growth = SLICE_SECONDS / max(spent - before, SLICE_SECONDS / MAX_GROWTH)
            conflicts = min(MAX_SLICE, math.ceil(conflicts * growth))
            if spent > timeout or self._engine.accum_stats()["propagations"] > last:
                self._reason = TIME_LIMIT
                return
            if spent >= join:
                turn = min(TURN_SHARE * spent, timeout - spent)
                if (result := self._ask_workers(literals, turn, is_limited)) is None:
                    join *= 1 if self._background else TURN_GROWTH
                elif self._can_take(result):
                    self._take(result)
                    return
                else:  # the workers are of no use, but the engine can go on
                    self._end_background()
                    join = math.inf
            before = time.monotonic() - started

    def _search_here(self, literals: list[int], conflicts: float) -> bool:
        """Whether the engine has an answer within so many conflicts."""
        engine = self._engine
        engine.conf_budget(conflicts)
        # This call bypasses PySAT's Ctrl-C handler, which would leave the engine unusable.
        sign = pysolvers.cadical195_solve_lim(engine.cadical, literals, False)
        engine.status, engine.prev_assumps = sign > 0 if sign else None, literals
        self._status = engine.status
        if sign > 0:
            self._model = engine.get_model() or []
        elif sign:
            self._core = engine.get_core()
        return bool(sign)

    def _ask_workers(self, literals: list[int], turn: float, is_limited: bool) -> Result | None:
        """They get the cores that the engine leaves. If it leaves none, it waits for a `turn`."""
        options = self._options
        jobs = options.jobs if options.ray else local_cores(options) - 1
        if not self._background:
            options = options.replace(assume=literals, jobs=1 if jobs == 0 else jobs, timeout=None)
            self._background = BackgroundRun(self._formula(), options)
        if jobs != 0:
            return self._background.result()
        end, result = time.monotonic() + turn, None
        while (
            result is None and time.monotonic() < end and not (is_limited and self._is_interrupted)
        ):
            result = self._background.result(POLL_SECONDS)
        self._end_background()
        return result

    def _end_background(self) -> None:
        if self._background:
            self._background.close()
            self._background = None

    def _can_take(self, result: Result) -> bool:
        """The workers know no phases, and programs rely on those for minimal models."""
        if result.satisfiable is None:
            return result.reason == CONFLICT_LIMIT
        return not (result.satisfiable and self._has_phases)

    def _take(self, result: Result) -> None:
        """The engine learns the result too, since the next call is often much the same."""
        if result.model:
            self._search_here(result.model, FIRST_SLICE)
        elif result.satisfiable is False:
            self._engine.add_clause([-literal for literal in result.core or ()])
        self._status, self._model, self._core = result.satisfiable, result.model, result.core
        self._reason = result.reason

    def _check(self, model: list[int], assumptions: list[int]) -> None:
        falsified = first_falsified(self._literals, self._offsets, array("i", model))
        if falsified >= 0 or any(model[abs(x) - 1] != x for x in assumptions):
            self._status = self._model = None
            raise SolverError("an engine's model failed the check against the clauses")


class BackgroundRun:
    """A run of `solve` in another process, so that its caller can go on searching meanwhile.

    Its workers end with their coordinator, which `close` kills.
    """

    def __init__(self, formula: Formula, options: Options) -> None:
        from partition_solve.queries.solver import solve_with

        self._pool = LocalPool(lambda: 1)
        self._pool.start(0, partial(Function, solve_with, formula, options))
        self._pool.send(0, [("run", ())])

    def result(self, seconds: float = 0) -> Result | None:
        """Waits for at most so long. A run that fails is UNKNOWN."""
        for event in self._pool.wait(seconds):
            return Result(reason=event.failure) if event.failure else event.value
        return None

    def close(self) -> None:
        self._pool.close()
