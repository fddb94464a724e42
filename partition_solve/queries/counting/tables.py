"""A cluster's model count under each assignment of its bag, from one BDD."""

from __future__ import annotations

from oxidd.bcdd import BCDDFunction
from oxidd.util import DDMemoryError

from partition_solve.formula.formula import Formula
from partition_solve.partition.ordering.schedules import schedules
from partition_solve.solving.strategies.eliminate.diagrams import Diagrams, cofactors


def count_by_bag(
    formula: Formula, shown: list[int], bag: list[int], budget: int
) -> dict[tuple[int, ...], int] | None:
    """Counts over `shown`, which includes the bag. None if `budget` nodes are not enough."""
    inside = [v for v in schedules(formula)[0].layout if v not in bag]
    diagrams = Diagrams([*bag, *inside], min(budget, 256 * len(formula) << len(bag) // 2))
    try:
        # Clauses are conjoined from the bottom of the BDD up, so that each changes only its top.
        clauses = sorted(formula, key=lambda c: -min(diagrams.level[abs(x)] for x in c))
        function = diagrams.conjoin([diagrams.clause(clause) for clause in clauses])
        hidden = [diagrams.literal(v) for v in set(inside).difference(shown)]
        function = function.exists(diagrams.conjoin(hidden))
    except DDMemoryError:
        return None
    rows: dict[tuple[int, ...], BCDDFunction] = {(): function}
    for level in range(len(bag)):
        rows = {
            (*values, value): cofactors(row)[1 - value] if row.node_level() == level else row
            for values, row in rows.items()
            for value in (0, 1)
        }
    # sat_count is exact, unlike sat_count_float; it counts the other variables as free.
    free = len(bag) + len(hidden)
    counts = {row: row.sat_count(formula.variables) >> free for row in set(rows.values())}
    return {values: counts[row] for values, row in rows.items()}
