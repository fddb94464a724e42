"""An order of a formula's variables in which one BDD of all its clauses stays narrow."""

from __future__ import annotations

from array import array
from itertools import pairwise

from partition_solve.formula.formula import Formula, selected
from partition_solve.partition.ordering.cliques import edges_of
from partition_solve.partition.ordering.decomposition import tree_walk
from partition_solve.partition.ordering.orders import Incidence

# A clause or an at-most-one group needs only one bit at each level, so a long one may lie anyhow.
MAX_EDGE = 16


def narrow_layout(formula: Formula, insists: bool) -> array[int] | None:
    """Unless it `insists`, it gives None for a formula that is wide."""
    size = formula.variables
    edges = Formula(*edges_of(formula.literals, formula.offsets, size)[:2], size)
    short = (e for e, (start, end) in enumerate(pairwise(edges.offsets)) if end - start <= MAX_EDGE)
    edges = selected(edges, array("i", short))
    if not (walk := tree_walk(edges.literals, edges.offsets, size, insists)):
        return None
    # That suits a formula like a tree. On one like a band, a sweep from an end is narrower.
    graph = Incidence(edges.literals, edges.offsets, size)
    sweep = graph.breadth_first([graph.breadth_first([1])[-1]])
    return min(walk, sweep, key=lambda layout: graph.width(layout[::-1]))
