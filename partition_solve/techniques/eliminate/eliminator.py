"""The worker of the ``eliminate`` strategy. Its replies use the problem's variable numbers."""

from __future__ import annotations

from typing import TYPE_CHECKING

from partition_solve.formula.formula import Formula, Subformula
from partition_solve.techniques.eliminate.schedules import Outcome, schedules

if TYPE_CHECKING:
    from partition_solve.techniques.eliminate.replay import Replay

PROOF_CHUNK_BYTES = 1 << 20


class Eliminator:
    def __init__(self, formula: Formula, max_width: int) -> None:
        self._variables, self._part = formula.variables, Subformula.of(formula)
        self._schedules = schedules(self._part.formula, max_width)
        self._replay: Replay | None = None

    def widths(self) -> list[int]:
        return [schedule.width for schedule in self._schedules]

    def attempt(self, schedule: int, budget: int) -> Outcome:
        # Imported here, since a formula that is too wide never needs the BDD library.
        from partition_solve.techniques.eliminate.buckets import eliminate

        outcome = eliminate(self._part.formula, self._schedules[schedule], budget)
        return outcome.replace(model=self._part.outward(outcome.model))

    def begin_proof(self, schedule: int) -> None:
        """The schedule must have refuted the formula."""
        from partition_solve.techniques.eliminate.replay import Replay

        part = self._part
        self._replay = Replay(part.formula, self._schedules[schedule], part.outer, self._variables)

    def prove(self) -> tuple[bytes, float]:
        """Returns the next piece of the proof, and the share that is done."""
        assert self._replay is not None
        return self._replay.advance(PROOF_CHUNK_BYTES), self._replay.progress()
