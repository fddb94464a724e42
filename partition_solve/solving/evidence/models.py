"""No model is shown before it is checked against the input's own clauses."""

from __future__ import annotations

from array import array
from collections.abc import Iterable

from partition_solve.formula.formula import Formula, Subformula
from partition_solve.solving.result import Model
from partition_solve.workers.pool import SolverError


def checked_model(formula: Formula, numbering: Subformula, literals: Iterable[int]) -> Model:
    """Check a model and renumber it to the input's variables. Unmentioned ones are false."""
    outer = numbering.outer
    true = {outer[literal] for literal in literals if literal > 0}
    if formula.first_falsified(v if v in true else -v for v in outer[1:]) is not None:
        raise SolverError("internal error: a model failed the check; please report this")
    return Model(array("i", sorted(true)), formula.variables)
