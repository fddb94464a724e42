"""The interface between strategies and engines."""

from __future__ import annotations

from abc import ABC, abstractmethod
from array import array
from collections import Counter
from collections.abc import Sequence
from enum import StrEnum
from typing import Any, Protocol

from partition_solve.formula.formula import Formula, with_clauses
from partition_solve.formula.reduction import propagate
from partition_solve.records import Record


class Status(StrEnum):
    SAT = "SAT"
    UNSAT = "UNSAT"
    UNKNOWN = "UNKNOWN"


class Details(Record):
    """What a technique says about its answer: as data under a `key`, and as labelled lines."""

    key: str
    data: Any
    rows: Sequence[tuple[str, str]]


class Answer(Record):
    """`model` has true literals. `core` has assumptions that cannot all be true."""

    status: Status
    model: Sequence[int] = ()
    core: Sequence[int] = ()
    details: Details | None = None


UNKNOWN = Answer(Status.UNKNOWN)
REFUTED = Answer(Status.UNSAT)
MAX_BUDGET = 2**31 - 1  # libraries take a C int


# The variants of Kissat that need no other Kissat's simplification. Two are tuned to refute.
REFUTER, CIRCUIT_REFUTER, PLAIN, SEEKER, EAGER = -1, -2, -3, -4, -5


class Settings(Record):
    engine: str
    seed: int = 0
    trace: bool = False  # keep the lemmas, for a proof or for sharing
    branching: str | None = None
    alpha: float = 0.5
    walk_interval: int | None = None
    variant: int = 0  # selects a configuration, if the engine has several
    hints: bool = False  # the trace is CaDiCaL's own binary LRAT


class Snapshot(Record):
    """An engine's simplified formula, from which other engines start. It may have new variables.

    The last clause is a tautology on the highest variable, so that no engine reuses that number.
    """

    formula: Formula
    set_aside: array[int]  # the removed clauses, which `repair` needs to extend a model
    lemmas: array[int]  # each ended by 0


class Engine(ABC):
    """Solves one formula over the variables 1..n, again and again."""

    def __init__(self, formula: Formula, settings: Settings) -> None:
        self.formula, self.settings = formula, settings

    @abstractmethod
    def solve(self, assumptions: Sequence[int] = (), budget: int | None = None) -> Answer:
        """Returns UNKNOWN once the budget (conflicts, or equivalent work) is spent.

        A model has one literal for each variable, in order.
        """

    @abstractmethod
    def add_clause(self, clause: Sequence[int]) -> None: ...

    @abstractmethod
    def counters(self) -> dict[str, int]:
        """Totals so far: decisions, conflicts, propagations, flips, as far as they apply."""

    @property
    def falsified(self) -> int | None:
        """The fewest clauses that local search has left falsified; None for other engines."""
        return None

    def take_trace(self) -> bytes:
        """The DRAT text since the last call. Every lemma follows by unit propagation."""
        return b""


class Search(Protocol):
    """One search on a formula without unit clauses, tautologies or repeated literals."""

    def run(self, budget: int) -> bool | None:
        """Continue for `budget`. Returns True if satisfied, False if refuted, or else None."""

    def model(self) -> Sequence[int]: ...

    def counters(self) -> dict[str, int]: ...


class NonIncremental(Engine):
    """A new clause or other assumptions start a new search. The counters sum over all searches."""

    def __init__(self, formula: Formula, settings: Settings) -> None:
        super().__init__(formula, settings)
        self._added: list[Sequence[int]] = []
        self._problem: tuple[int, tuple[int, ...]] | None = None
        self._earlier: dict[str, int] = {}

    def add_clause(self, clause: Sequence[int]) -> None:
        self._added.append(list(clause))

    def _pose(self, assumptions: Sequence[int]) -> bool:
        """Returns whether clauses or assumptions changed, so that the caller must search anew."""
        if self._problem == (problem := (len(self._added), tuple(assumptions))):
            return False
        self._problem, self._earlier = problem, self.counters()
        return True

    @abstractmethod
    def _search_counters(self) -> dict[str, int]: ...

    def counters(self) -> dict[str, int]:
        total = Counter(self._earlier)
        total.update(self._search_counters())
        return dict(total)


class Restarting(NonIncremental):
    """Supports assumptions and added clauses by restarting a plain `Search` when they change."""

    _search: Search | None = None
    _fixed: Sequence[int] = ()

    @abstractmethod
    def start(self, formula: Formula) -> Search: ...

    def solve(self, assumptions: Sequence[int] = (), budget: int | None = None) -> Answer:
        if self._pose(assumptions):
            units = [[literal] for literal in assumptions]
            reduction = propagate(with_clauses(self.formula, [*self._added, *units]))
            self._search = self.start(reduction.formula) if reduction else None
            self._fixed = reduction.fixed if reduction else ()
        outcome = self._search.run(budget or 2**50) if self._search else False
        if outcome is None:
            return UNKNOWN
        if not outcome:
            return Answer(Status.UNSAT, core=assumptions)
        assert self._search is not None
        model = list(self._search.model())
        for literal in self._fixed:
            model[abs(literal) - 1] = literal
        return Answer(Status.SAT, model)

    @property
    def falsified(self) -> int | None:
        return getattr(self._search, "fewest", None)

    def _search_counters(self) -> dict[str, int]:
        return self._search.counters() if self._search else {}
