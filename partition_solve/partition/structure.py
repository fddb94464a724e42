"""What the analyses have found out about one problem, as its planner holds it."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

from partition_solve.records import Record
from partition_solve.wording import counted

# From here on a worker's copy of the formula weighs more than its brief work can gain.
LARGE_CLAUSES = 1_000_000
# Any formula has some gates.
GATES_PER_INPUT = 3
# The analyses that belong to no technique. The first comes before theirs, and the second is slow.
CIRCUIT, CLUSTERS = "circuit", "clusters"


class Finding(Record):
    """What one analysis has found in the clauses that unit propagation leaves open."""

    def describe(self) -> str | None:
        """For the output, unless it is not worth a word."""
        return None


class Gates(Finding):
    gates: int
    inputs: int
    constraints: int = 0

    @property
    def is_mostly_gates(self) -> bool:
        return self.gates > GATES_PER_INPUT * self.inputs

    def describe(self) -> str | None:
        words = f"{counted(self.gates, 'gate')} on {counted(self.inputs, 'input')}"
        return words if self.gates else None


class Clusters(Finding):
    """`statistics` and `partition` are of the input, which the latter is sent without."""

    statistics: dict[str, Any]
    partition: Any
    cut: Sequence[int] = ()
    width: int = 0  # of the widest interface

    def describe(self) -> str:
        clusters = counted(self.statistics["cluster_count"], "cluster")
        cut = counted(self.statistics["cut_variable_count"], "cut variable")
        return f"{clusters} with {cut}, widest interface {self.width:,}"


class Structure:
    """`found` has a finding for each analysis that has ended, by its name."""

    def __init__(self, clauses: int = 0, variables: int = 0) -> None:
        self.clauses, self.variables = clauses, variables
        self.found: dict[str, Any] = {}
        self.is_surveyed = False  # only the slow analyses are still to come
        self.is_final = False

    @property
    def circuit(self) -> Gates | None:
        return self.found.get(CIRCUIT)

    @property
    def clusters(self) -> Clusters | None:
        return self.found.get(CLUSTERS)

    @property
    def is_large(self) -> bool:
        return self.clauses > LARGE_CLAUSES

    def described(self) -> list[str]:
        """The latest first."""
        return [words for found in reversed(self.found.values()) if (words := found.describe())]
