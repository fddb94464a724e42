"""Schedules for bucket elimination. No one order suits all formulas, so there are several."""

from __future__ import annotations

from array import array
from collections.abc import Sequence

from partition_solve.engines.base import Status
from partition_solve.formula.formula import Formula, selected
from partition_solve.partition.ordering.orders import Incidence
from partition_solve.records import Record

# No formula that is wider than this has been seen to yield to elimination.
MAX_WIDTH = 400


class Schedule(Record):
    """Variables are eliminated in `order`. `layout` is their order in the BDDs, top first."""

    order: Sequence[int]
    layout: Sequence[int]
    width: int


class Outcome(Record):
    """Of a schedule. UNKNOWN means out of nodes, after the share `progress` of the variables."""

    status: Status
    model: Sequence[int] = ()
    progress: float = 1.0


def _incidence(formula: Formula) -> Incidence:
    return Incidence(formula.literals, formula.offsets, formula.variables)


def schedules(formula: Formula, max_width: int = 2**31) -> list[Schedule]:
    """Returns distinct schedules, the most promising first."""
    if not formula.variables:
        return [Schedule([], [], 0)]
    graph = _incidence(formula)
    # Two breadth-first searches find the ends of a long path through the formula.
    far = graph.breadth_first([1])[-1]
    back = graph.breadth_first([far])[::-1]
    if (width := graph.width(back)) > 2 * max_width:
        return [Schedule(back, back, width)]  # hopeless; the others would not be so much better
    orders = [array("i", range(1, formula.variables + 1))]
    for end in ([far], [back[0]]):
        for order in (graph.breadth_first(end), graph.greedy(end, 0)):
            orders += [order[::-1], order]
    distinct = {order.tobytes(): order for order in orders}.values()
    found = sorted((Schedule(o, o, graph.width(o)) for o in distinct), key=lambda s: s.width)
    if crossed := _crossed(formula, graph):
        found.insert(1, crossed)
    return found


def _crossed(formula: Formula, graph: Incidence) -> Schedule | None:
    """For matchings: eliminate along the binary clauses, with the long ones together in the BDD.

    Pigeons by rows and holes by columns keep the BDDs polynomial, where any single order is
    exponential.
    """
    ends = formula.offsets
    binary = array("i", (c for c in range(len(formula)) if ends[c + 1] - ends[c] == 2))
    if not len(formula) / 2 < len(binary) < len(formula):
        return None
    longer = array("i", (c for c in range(len(formula)) if ends[c + 1] - ends[c] > 2))
    order = _incidence(selected(formula, binary)).breadth_first([])
    layout = _incidence(selected(formula, longer)).breadth_first([])
    return Schedule(order, layout, graph.width(order))
