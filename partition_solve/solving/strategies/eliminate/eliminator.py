"""The worker of the ``eliminate`` strategy. Its replies use the problem's variable numbers."""

from __future__ import annotations

from array import array
from typing import TYPE_CHECKING

from partition_solve.formula.formula import Formula, Subformula, selected
from partition_solve.partition.ordering.schedules import Schedule, schedules
from partition_solve.solving.strategies.eliminate.outcome import Outcome

if TYPE_CHECKING:
    from partition_solve.solving.strategies.eliminate.replay import Replay

PROOF_CHUNK_BYTES = 1 << 20


class Eliminator:
    """`components` lists each component's clauses, by their positions in the formula."""

    def __init__(self, formula: Formula, components: list[array[int]], max_width: int) -> None:
        self._formula, self._components, self._max_width = formula, components, max_width
        self._prepared: dict[int, tuple[Subformula, list[Schedule]]] = {}
        self._replay: Replay | None = None

    def _prepare(self, key: int) -> tuple[Subformula, list[Schedule]]:
        if key not in self._prepared:
            part = Subformula.of(selected(self._formula, self._components[key]))
            self._prepared[key] = part, schedules(part.formula, self._max_width)
        return self._prepared[key]

    def widths(self, key: int) -> list[int]:
        return [schedule.width for schedule in self._prepare(key)[1]]

    def attempt(self, key: int, schedule: int, budget: int) -> Outcome:
        from partition_solve.solving.strategies.eliminate.buckets import (
            eliminate,  # a formula that is too wide never needs oxidd
        )

        part, orders = self._prepare(key)
        outcome = eliminate(part.formula, orders[schedule], budget)
        return outcome.replace(model=part.outward(outcome.model))

    def begin_proof(self, key: int, schedule: int) -> None:
        """Start the proof for a component that this schedule has refuted."""
        from partition_solve.solving.strategies.eliminate.replay import Replay

        part, orders = self._prepare(key)
        self._replay = Replay(part.formula, orders[schedule], part.outer, self._formula.variables)

    def prove(self) -> tuple[bytes, float]:
        """Returns the next piece of the proof, and the share that is done."""
        assert self._replay is not None
        return self._replay.advance(PROOF_CHUNK_BYTES), self._replay.progress()
