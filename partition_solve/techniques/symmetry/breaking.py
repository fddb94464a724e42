"""Breaking symmetries one orbit at a time: order it, propagate, and look again at what is left.

If a model makes any literal of an orbit true, a symmetric image of it makes the first one true.
So "each implies the first" keeps a formula satisfiable, but loses models.
"""

from __future__ import annotations

from array import array

from partition_solve.formula.clauses import occurrence_counts
from partition_solve.formula.formula import Formula, with_clauses
from partition_solve.formula.propagation import simplify
from partition_solve.formula.reduction import propagate
from partition_solve.partition.graph import Graph
from partition_solve.records import Record
from partition_solve.techniques.symmetry.choice import (
    best_orbit,
    clause_in_orbit,
    moved_clauses,
    pure_literals,
)
from partition_solve.techniques.symmetry.search import Search

# One search may visit this many edges for each literal of the formula, plus FREE_WORK.
WORK_PER_LITERAL = 200
FREE_WORK = 1_000_000
# Without this limit, a chain of pure literals could take one pass over the formula for each.
PURE_PASSES = 4


class Symmetries(Record):
    """`moved` counts the variables that some symmetry moves, of those `used`.

    `reach` is their share, or that of the clauses that they are in, if that is less.
    """

    moved: int
    used: int
    largest_orbit: int
    reach: float


class Ordering(Record):
    """Each of the `followers` implies the `leader`. With that, the `units` follow."""

    leader: int
    followers: list[int]
    units: list[int]

    @property
    def implications(self) -> list[list[int]]:
        return [sorted({-follower, self.leader}) for follower in self.followers]


def _search(formula: Formula, graph: Graph) -> Search:
    return Search(graph, FREE_WORK + WORK_PER_LITERAL * len(formula.literals))


def survey(formula: Formula, graph: Graph) -> Symmetries:
    """The formula must be fully unit-propagated."""
    orbits = _search(formula, graph).orbits()
    sizes = [size for size in occurrence_counts(orbits, len(orbits)) if size > 1]
    counts = occurrence_counts(formula.literals, formula.variables)
    moved, used = sum(sizes) // 2, len(counts) - counts.count(0)
    reach = min(moved / max(used, 1), moved_clauses(graph, orbits))
    return Symmetries(moved, used, max(sizes, default=1), reach)


class Breaker:
    """The input must be fully unit-propagated. `formula` is what is left of it, or None if refuted.
    Each model of `formula`, together with the `fixed` literals, is a model of the input.
    """

    def __init__(self, formula: Formula) -> None:
        self.fixed: array[int] = array("i")
        self.formula: Formula | None = self._without_pure(formula)
        self.search: Search | None = None

    def next_ordering(self) -> Ordering | None:
        assert self.formula is not None
        self.search = _search(self.formula, graph := Graph(self.formula))
        orbits = self.search.orbits()
        if clause := clause_in_orbit(graph, orbits):
            return Ordering(clause[0], clause[1:], clause[:1])
        members, rivals = best_orbit(graph, orbits)
        if not members:
            return None
        leader, *followers = members
        if -leader in followers:
            return Ordering(leader, [-leader], [leader])
        return Ordering(leader, followers, [-rival for rival in rivals])

    def impose(self, ordering: Ordering) -> None:
        assert self.formula is not None
        added = [*ordering.implications, *([unit] for unit in ordering.units)]
        if reduction := propagate(with_clauses(self.formula, added)):
            self.fixed += reduction.fixed
        self.formula = self._without_pure(reduction.formula) if reduction else None

    def _without_pure(self, formula: Formula) -> Formula:
        """Assign pure literals. Those that an ordering leaves behind would hide symmetries."""
        top = formula.variables
        for _ in range(PURE_PASSES):
            if not (pure := array("i", pure_literals(formula.literals, top))):
                break
            self.fixed += pure
            literals, offsets, _ = simplify(formula.literals, formula.offsets, top, pure)
            formula = Formula(literals, offsets, top)
        return formula
