"""Kissat, through its C interface where python-sat's library has it."""

from __future__ import annotations

from collections.abc import Sequence

from partition_solve.engines.base import (
    CIRCUIT_REFUTER,
    EAGER,
    MAX_BUDGET,
    PLAIN,
    REFUTER,
    SEEKER,
    UNKNOWN,
    Answer,
    NonIncremental,
    Settings,
    Snapshot,
    Status,
)
from partition_solve.engines.library import guard, internals, native
from partition_solve.fallbacks import is_forced
from partition_solve.formula.formula import Formula

IS_NATIVE = native.load()
FAULT = guard.fault() if IS_NATIVE else "it does not export its functions"
IS_STEPPED = not FAULT and not is_forced("kissat")

# The positive variants start from the snapshot of variant 0, and must keep its variables.
FOLLOWER = {"preprocess": 0, "congruence": 0, "factor": 0, "eliminate": 0}
# These refute sooner than the defaults: Kissat stays in stable mode, restarts often, and does not
# steer towards a model.
REFUTING = {
    **dict.fromkeys(("target", "rephase", "reorder", "sweep"), 0),
    **{"stable": 2, "reluctantint": 64},
}
# The variants cycle through those, the defaults, the other phase, and Kissat's --sat and --unsat.
CONFIGURATIONS: Sequence[dict[str, int]] = (
    REFUTING,
    {},
    {"phase": 0},
    {"target": 2, "restartint": 50},
    {"stable": 0},
)
# A circuit is refuted sooner in focused mode, with the probing left to another Kissat, and with
# variables eliminated earlier, but only where that adds no clauses.
REFUTING_CIRCUITS = {
    **dict.fromkeys(("stable", "probe", "factor", "reorder", "rephase", "randec", "lucky"), 0),
    **{"eliminateinit": 200, "eliminateint": 250, "eliminatebound": 0, "eliminaterounds": 4},
}
# Kissat's --plain, which answers some satisfiable formulas before the others have simplified them.
WITHOUT_EXTRAS = {
    **dict.fromkeys(("bumpreasons", "chrono", "compact", "eagersubsume", "jumpreasons", "otfs"), 0),
    **dict.fromkeys(("preprocess", "reorder", "rephase", "restartreusetrail", "simplify"), 0),
    **{"tumble": 0, "stable": 2},
}
OWN_CONFIGURATIONS = {
    REFUTER: REFUTING,
    CIRCUIT_REFUTER: REFUTING_CIRCUITS,
    PLAIN: WITHOUT_EXTRAS,
    SEEKER: {"stable": 2, "target": 2, "phase": 0},
    EAGER: {"target": 2, "restartint": 50},
}


class Kissat(NonIncremental):
    """Kissat is not incremental, so new assumptions or clauses start a new instance.

    Resuming after a budget, counters, traces and sharing are available only if `IS_STEPPED`.
    """

    def __init__(self, formula: Formula, settings: Settings) -> None:
        super().__init__(formula, settings)
        self._solver: native.NativeKissat | None = None
        self.search: internals.Search | None = None
        self.keeps_lemmas = False

    def solve(self, assumptions: Sequence[int] = (), budget: int | None = None) -> Answer:
        budget = min(budget or 0, MAX_BUDGET)
        if IS_STEPPED:
            search = self.begin(assumptions)
            search.run(budget or 2**50, self.keeps_lemmas)
            outcome, model = search.outcome, self._model(search.outcome)
        elif IS_NATIVE:
            outcome = self._load(self._new_solver(), assumptions).solve(budget)
            model = self._model(outcome)
        else:
            outcome, model = self._through_pysat(self._parts(assumptions), budget)
        if outcome:
            return Answer(Status.SAT, model)
        return UNKNOWN if outcome is None else Answer(Status.UNSAT, core=assumptions)

    def begin(self, assumptions: Sequence[int] = ()) -> internals.Search:
        """Returns the search under these assumptions, starting a new one if necessary."""
        if self._pose(assumptions) or self.search is None:
            self.search = None
            solver = self._new_solver()
            self.search = internals.Search(solver, self.settings.trace)
            self._load(solver, assumptions)
            self.search.begin()
            if self._configuration.get("stable") == 2:
                self.search.enter_stable_mode()
        return self.search

    def simplified(self) -> Snapshot:
        from partition_solve.engines.library import snapshot

        assert self.search is not None
        literals, offsets, lemmas = snapshot.clauses(self._solver)
        variables = self.search.census()[0]
        literals.extend((variables, -variables))
        offsets.append(len(literals))
        formula = Formula(literals, offsets, variables)
        return Snapshot(formula, snapshot.witnesses(self._solver), lemmas)

    @property
    def _configuration(self) -> dict[str, int]:
        variant = self.settings.variant
        options = FOLLOWER | CONFIGURATIONS[(variant - 1) % len(CONFIGURATIONS)] if variant else {}
        return {**OWN_CONFIGURATIONS.get(variant, options), "seed": self.settings.seed % MAX_BUDGET}

    def _new_solver(self) -> native.NativeKissat:
        self._solver = None
        solver = self._solver = native.NativeKissat()  # freeing it would delay the answer
        for name, value in self._configuration.items():
            solver.set_option(name.encode(), value)
        return solver

    def _parts(self, assumptions: Sequence[int]) -> list[Formula]:
        more = Formula.from_clauses([*self._added, *([literal] for literal in assumptions)])
        return [self.formula, more]

    def _load(self, solver: native.NativeKissat, assumptions: Sequence[int]) -> native.NativeKissat:
        for part in self._parts(assumptions):
            solver.add(part.literals, part.offsets)
        return solver

    def _model(self, outcome: bool | None) -> Sequence[int]:
        return self._solver.model(self.formula.variables) if outcome and self._solver else ()

    def _through_pysat(
        self, parts: Sequence[Formula], budget: int
    ) -> tuple[bool | None, Sequence[int]]:
        from pysat.solvers import Kissat404

        from partition_solve.engines.library.solvers import model_of

        with Kissat404() as solver:
            for clause in (clause for part in parts for clause in part):
                solver.add_clause(clause)
            if budget:
                solver.conf_budget(budget)
            outcome = solver.solve_limited() if budget else solver.solve()
            return outcome, model_of(solver, self.formula.variables) if outcome else ()

    def _search_counters(self) -> dict[str, int]:
        return self.search.counters() if self.search else {}
