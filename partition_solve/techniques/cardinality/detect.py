"""Looks for a pigeonhole argument, or else for constraints that seem to be short of room."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from partition_solve.partition.facts import Facts
from partition_solve.partition.linear import Constraints
from partition_solve.partition.structure import Finding
from partition_solve.records import field
from partition_solve.techniques.cardinality.hall import HallViolator
from partition_solve.techniques.cardinality.matching import find_hall_violator
from partition_solve.techniques.cardinality.recovery.search import recover_constraints
from partition_solve.techniques.cardinality.relaxation import Relaxation
from partition_solve.wording import counted


class Shortage(Finding):
    """`constraints` is None if they were not looked for. `kinds` counts them by what they say.

    If their linear relaxation may be infeasible, that is because of its `contested` rows.
    """

    violator: HallViolator | None = None
    constraints: Constraints | None = None
    kinds: Mapping[tuple[str, int, int, bool], int] = field(default_factory=dict)
    contested: Sequence[int] = ()

    def describe(self) -> str | None:
        count = sum(self.kinds.values())
        found = [counted(count, "cardinality constraint")] * bool(count)
        return "; ".join(found + ["a pigeonhole argument"] * bool(self.violator))


def detect(facts: Facts) -> Shortage:
    if not facts.may_be_puzzle:
        return Shortage()
    violator = find_hall_violator(facts.graph)
    if not (constraints := recover_constraints(facts.whole, facts.reduction)):
        return Shortage(violator, constraints)
    relaxation = Relaxation(facts.formula, constraints)
    contested = () if violator else relaxation.contested_rows()
    return Shortage(violator, constraints, relaxation.kinds(), contested)
