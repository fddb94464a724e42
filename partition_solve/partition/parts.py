"""The parts of a formula that can be solved as formulas of their own."""

from __future__ import annotations

from array import array
from collections.abc import Sequence

from partition_solve.formula.clauses import renumber, within
from partition_solve.formula.formula import Formula, Subformula, selected, with_clauses
from partition_solve.formula.labels import fill
from partition_solve.formula.reduction import Reduction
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
            return Subformula.of(self.rewritten)
        assumed = filter(None, (*([literal] for literal in self.assume), self.one_of))
        return Subformula.of(with_clauses(selected(formula, self.clauses), assumed))


def as_written(name: str, clauses: array[int], whole: Formula, reduction: Reduction) -> Part:
    """Some open clauses, with all others on their variables, and before unit propagation. That
    tears holes into the encodings that analyses look for.
    """
    ranks = array("i", [0]) * (whole.variables + 1)
    fill(ranks, array("i", map(abs, reduction.fixed)), 1)
    fill(ranks, renumber(selected(reduction.formula, clauses).literals)[1], 2)
    own = selected(whole, within(whole.literals, whole.offsets, ranks))
    used = set(renumber(own.literals)[1])
    units = ([literal] for literal in reduction.fixed if abs(literal) in used)
    return Part(name, clauses, rewritten=with_clauses(own, units))
