"""What is left of a formula after unit propagation."""

from __future__ import annotations

from array import array

from partition_solve.formula.formula import Formula
from partition_solve.formula.propagation import implied_literals, simplify
from partition_solve.records import Record


class Reduction(Record):
    """`formula` has the open clauses, without false literals; `clauses` are their old numbers."""

    fixed: array[int]
    formula: Formula
    clauses: array[int]


def propagate(formula: Formula) -> Reduction | None:
    """None if unit propagation refutes the formula. Memory follows ``formula.variables``."""
    top = formula.variables
    literals, offsets, clauses = simplify(formula.literals, formula.offsets, top, array("i"))
    fixed = implied_literals(literals, offsets, top)
    if not isinstance(fixed, array):
        return None
    if fixed:
        literals, offsets, clauses = simplify(formula.literals, formula.offsets, top, fixed)
    return Reduction(fixed, Formula(literals, offsets, top, given=formula.given), clauses)
