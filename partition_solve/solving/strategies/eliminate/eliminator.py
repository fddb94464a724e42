"""What a worker of the ``eliminate`` strategy holds. Its literals are the run's."""

from __future__ import annotations

from array import array
from collections.abc import Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

from partition_solve.formula.formula import Formula, Subformula, selected, with_clauses
from partition_solve.formula.labels import lookup
from partition_solve.partition.ordering.schedules import Schedule, schedules
from partition_solve.solving.strategies.eliminate.outcome import Nodes, Outcome

if TYPE_CHECKING:
    from partition_solve.solving.strategies.eliminate.replay import Replay

PROOF_CHUNK_BYTES = 1 << 20


@dataclass(frozen=True)
class _Problem:
    part: Subformula
    relations: list[Nodes]
    keep: int
    schedules: list[Schedule]


def _renamed(nodes: Nodes, name: Sequence[int] | dict[int, int]) -> Nodes:
    return [(name[variable], high, low) for variable, high, low in nodes]


class Eliminator:
    def __init__(self, formula: Formula, max_width: int) -> None:
        self._formula, self._max_width = formula, max_width
        self._problems: dict[int, _Problem] = {}
        self._replay: Replay | None = None

    def load(
        self,
        key: int,
        clauses: array[int],
        relations: list[Nodes],
        keep: list[int],
        units: list[int],
    ) -> None:
        """A problem: these clauses, `units` and `relations`, to be projected on `keep`."""
        formula = with_clauses(selected(self._formula, clauses), ([x] for x in units))
        supports = [sorted({node[0] for node in nodes}) for nodes in relations]
        part = Subformula.of(formula, [*keep, *(v for support in supports for v in support)])
        # For ordering, a relation ties its variables together as a clause would.
        shape = with_clauses(part.formula, map(part.inward, supports))
        relations = [_renamed(nodes, part.inner) for nodes in relations]
        self._problems[key] = _Problem(
            part, relations, len(keep), schedules(shape, part.inward(keep), self._max_width)
        )

    def widths(self, key: int) -> list[int]:
        return [schedule.width for schedule in self._problems[key].schedules]

    def attempt(self, key: int, schedule: int, budget: int) -> Outcome:
        from partition_solve.solving.strategies.eliminate.buckets import (
            eliminate,  # a formula that is too wide never needs oxidd
        )

        problem = self._problems[key]
        part = problem.part
        outcome = eliminate(
            part.formula, problem.relations, problem.schedules[schedule], problem.keep, budget
        )
        relation = _renamed(outcome.relation or [], part.outer)
        return replace(outcome, relation=relation, model=part.outward(outcome.model))

    def begin_proof(self, key: int, schedule: int, names: array[int]) -> None:
        """Of a problem without relations, which this schedule has refuted."""
        from partition_solve.solving.strategies.eliminate.replay import Replay

        part, order = self._problems[key].part, self._problems[key].schedules[schedule]
        self._replay = Replay(part.formula, order, lookup(names, part.outer), max(names))

    def prove(self) -> tuple[bytes, float]:
        """More of the proof, and the share of it that is done."""
        assert self._replay is not None
        return self._replay.advance(PROOF_CHUNK_BYTES), self._replay.progress()
