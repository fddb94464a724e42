"""The parts of a formula that can be solved as formulas of their own."""

from __future__ import annotations

from array import array
from collections.abc import Sequence

from partition_solve.formula.formula import Formula, Subformula, selected, with_clauses
from partition_solve.records import Record

# A component with fewer clauses is not worth analyses and processes of its own.
SIZEABLE_CLAUSES = 100


class Part(Record):
    """Some `clauses` of a formula, by their positions. It may also assume all the literals of
    `assume`, and one of the literals `one_of`.
    """

    name: str
    clauses: array[int]
    assume: Sequence[int] = ()
    one_of: Sequence[int] = ()
    rewritten: Formula | None = None  # it takes the place of all that

    def __len__(self) -> int:
        return len(self.rewritten or self.clauses)

    def of(self, formula: Formula) -> Subformula:
        if self.rewritten is not None:
            return Subformula.whole(self.rewritten)
        assumed = filter(None, (*([literal] for literal in self.assume), self.one_of))
        return Subformula.of(with_clauses(selected(formula, self.clauses), assumed))
