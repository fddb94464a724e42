"""What a run gives back."""

from __future__ import annotations

from array import array
from bisect import bisect_left
from collections.abc import Iterator
from functools import cached_property
from typing import Any, TypedDict

from partition_solve.engines.base import Details, Status
from partition_solve.formula.formula import Formula
from partition_solve.records import Record, field

# The least time between two reports of progress.
PROGRESS_SECONDS = 0.2


class Model(Record):
    """An assignment to the variables 1..`variables`, stored as the `true` ones, ascending."""

    true: array[int]
    variables: int

    def chunks(self, size: int = 1 << 16) -> Iterator[list[int]]:
        """All literals in order, some at a time: there may be far more than the clauses use."""
        for first in range(1, self.variables + 1, size):
            end = min(first + size, self.variables + 1)
            chunk = list(range(-first, -end, -1))
            for variable in self.true[bisect_left(self.true, first) : bisect_left(self.true, end)]:
                chunk[variable - first] = variable
            yield chunk

    def literals(self) -> list[int]:
        return [literal for chunk in self.chunks() for literal in chunk]


class Activity(TypedDict):
    """Of one strategy, or of the analyses. `done` is a share, known to those with an estimate."""

    name: str
    state: str  # running, waiting, ended or answered
    cpu_seconds: float
    note: str
    done: float | None
    seconds_left: float | None  # of CPU time


class PartSummary(TypedDict):
    """A part of a formula, which the offer `made_by` divides. The last three tell of a run."""

    name: str
    made_by: str
    variables: int
    clauses: int
    findings: list[str]
    favoured: str | None  # None if nothing is likelier to answer than Kissat
    parts: list[PartSummary]
    status: str | None
    decided_by: str | None
    cpu_seconds: float


def unsolved_part(name: str, formula: Formula) -> PartSummary:
    return {
        "name": name,
        "made_by": "",
        "variables": formula.variables,
        "clauses": len(formula),
        "findings": [],
        "favoured": None,
        "parts": [],
        "status": None,
        "decided_by": None,
        "cpu_seconds": 0.0,
    }


class RunSummary(TypedDict):
    """What a run has found, planned and done. `workers` is the most that ran at once."""

    variables: int
    clauses: int
    findings: list[str]
    is_analysed: bool
    plan: str | None
    notes: list[str]
    activities: list[Activity]
    parts: list[PartSummary]
    workers: int
    peak_memory: int
    timeline: dict[str, Any]


def decided(status: Status, reason: str | None) -> Status:
    """For a truth value. UNKNOWN has none, since either would be taken for an answer."""
    if status == Status.UNKNOWN:
        raise TimeoutError(f"the status is UNKNOWN, which is neither true nor false: {reason}")
    return Status(status)


class Result(Record, mutable=True):
    """`status` equals "SAT", "UNSAT" or "UNKNOWN"; then `reason` names the limit that was hit.
    It is true if it is SAT, and false if it is UNSAT.

    `error` says why a proof or checkpoint could not be written; the answer holds all the same.
    If it is UNSAT under assumptions, `core` has some of them that cannot all be true, and
    `core_names` has those by name.
    """

    status: Status = Status.UNKNOWN
    decided_by: str | None = None
    reason: str | None = None
    error: str | None = None
    seconds: dict[str, float] = field(
        default_factory=lambda: dict.fromkeys(("parse", "cluster", "solve", "total"), 0.0)
    )
    partition: dict[str, Any] | None = field(default=None, repr=False)
    statistics: dict[str, int] = field(default_factory=dict)
    _assignment: Model | None = field(default=None, repr=False)
    core: list[int] | None = None
    run: RunSummary | None = field(default=None, repr=False, compare=False)
    advice: list[str] = field(default_factory=list, repr=False)
    details: Details | None = field(default=None, repr=False, compare=False)
    core_names: list[str] = field(default_factory=list, repr=False, compare=False)
    assumed: list[str] = field(default_factory=list, repr=False, compare=False)  # by name
    _clusters: Any = field(default=None, repr=False, compare=False)  # as `Clusters.partition`

    @property
    def satisfiable(self) -> bool | None:
        return None if self.status == Status.UNKNOWN else self.status == Status.SAT

    @property
    def bottleneck(self) -> dict[str, Any] | None:
        """What is short, if counting has refuted the formula."""
        return self.details.data if self.details and self.details.key == "bottleneck" else None

    def __bool__(self) -> bool:
        return decided(self.status, self.reason) is Status.SAT

    @cached_property
    def model(self) -> list[int] | None:
        """One literal for each variable, in order, checked against every clause."""
        return self._assignment.literals() if self._assignment else None


class Progress(Record):
    """`clusters` has a letter for each: w for waiting, r for running, s for solved."""

    seconds: float
    strategies: list[str]
    clusters: str
    blocking_clauses: int
    cubes_closed: int
    account: RunSummary | None = None


def progress_text(seconds: float, text: str) -> Progress:
    """For work that has no strategies to list."""
    return Progress(seconds, [text], "", 0, 0)
