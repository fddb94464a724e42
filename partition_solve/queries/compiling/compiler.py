"""The worker that compiles or counts components. The search and BDDs take turns on each."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence

from partition_solve.formula.formula import Formula, with_clauses
from partition_solve.formula.reduction import propagate
from partition_solve.partition.ordering.cliques import edges_of
from partition_solve.partition.ordering.decomposition import reaches
from partition_solve.partition.ordering.layout import narrow_layout
from partition_solve.queries.compiling.components import Components
from partition_solve.queries.compiling.diagrams.conjunction import Conjunction, Work
from partition_solve.queries.compiling.diagrams.layers import Layers
from partition_solve.queries.compiling.graph import Graph
from partition_solve.queries.compiling.oracle import Oracle
from partition_solve.queries.compiling.search import DETERMINED, HIDDEN, SHOWN, Search
from partition_solve.queries.satisfiable import Part
from partition_solve.records import Record

# Variables and edges looked at between two replies, which takes about 50 ms.
SLICE_WORK = 5_000_000
# In choosing a variable, cutting a part that is twice as large counts as so many open clauses.
CUT_WEIGHT = 300
# Beside each slice a BDD gets so many steps. That is about a tenth of the time; or as much as the
# search has, if hidden variables hamper that.
SLICE_STEPS, HIDDEN_SLICE_STEPS = 20_000, 120_000
# A BDD may have so many nodes, and so many more for each literal that it has taken in.
FREE_NODES, NODES_PER_LITERAL = 4_000_000, 100
NODE_BYTES = 80

Counts = list[tuple[bytes, int]]  # of components, by their keys
Result = int | Graph
# It yields None after each turn, and at last its result. It may also give up.
Method = Iterator[Result | None]


class Reply(Record):
    result: Result | None
    counts: Counts  # those that took long, for other workers on the part
    decisions: int
    memory: int  # the bytes of the cache and the graph


class Compiler:
    """It counts, with so many bytes for its `cache`. With None, it builds graphs."""

    def __init__(self, parts: list[Part], cache: int | None) -> None:
        self._parts, self._cache, self._index = parts, cache, -1
        self._search: Search | None = None
        self._methods: list[Method] = []

    def advance(self, index: int, variant: int, counts: Counts) -> Reply:
        """Give each method a turn on a part. `variant` is as for `Search`."""
        if index != self._index:
            self._index, self._search = index, None
            self._methods = self._methods_for(self._parts[index], variant)
        before, result = self._search.decisions if self._search else 0, None
        if self._search:
            self._search.adopt(counts)
        for method in self._methods:
            if (result := next(method, None)) is not None:
                self._methods = []
                break
        if not (search := self._search):
            return Reply(result, [], 0, 0)
        return Reply(result, search.take_counts(), search.decisions - before, search.bytes_used())

    def _methods_for(self, part: Part, variant: int) -> list[Method]:
        """In the order of how soon they tend to succeed or fail. A helper only searches."""
        search = self._searching(part, variant)
        if variant > 0:
            return [search]
        substituting = [_substituting(part, self._cache)] * _hides(part)
        return [*substituting, search, _by_buckets(part, self._cache)]

    def _searching(self, part: Part, variant: int) -> Method:
        formula, roles = part.formula, _roles(part)
        if hidden := [v for v in range(1, len(roles)) if roles[v] == HIDDEN]:
            from partition_solve.queries.compiling.forgetting import forget

            formula = yield from forget(formula, hidden)
        search = self._search = _new_search(formula, part.model, roles, self._cache, variant)
        while search.advance(SLICE_WORK) is None:
            yield None
        yield Graph(*search.graph(), formula.variables) if self._cache is None else search.result


def _hides(part: Part) -> bool:
    return len(part.shown) < part.formula.variables


def _substituting(part: Part, cache: int | None) -> Method:
    by_number = range(part.formula.variables, 0, -1)  # users number a limit's literals in a row
    return _with_diagram(part, cache, by_number, Conjunction.by_substitution)


def _by_buckets(part: Part, cache: int | None) -> Method:
    if layout := narrow_layout(part.formula, insists=_hides(part)):
        yield from _with_diagram(part, cache, layout, Conjunction.by_buckets)


def _with_diagram(
    part: Part, cache: int | None, layout: Sequence[int], build: Callable[[Conjunction], Work]
) -> Method:
    conjunction = Conjunction(part.formula, layout, part.shown)
    work, diagram = build(conjunction), conjunction.diagram

    def most_nodes() -> int:
        most = FREE_NODES + NODES_PER_LITERAL * conjunction.taken
        return most if cache is None else min(most, cache // NODE_BYTES)

    while conjunction.size() <= most_nodes():
        conjunction.begin_turn(HIDDEN_SLICE_STEPS if _hides(part) else SLICE_STEPS)
        if (root := next(work)) is None:
            yield None
        elif root >= 0 and (layers := Layers(diagram, root, layout, set(part.shown))).fill(
            most_nodes()
        ):
            yield layers.graph(part.formula.variables) if cache is None else layers.count()
        else:
            return


def _new_search(
    formula: Formula, model: list[int], roles: list[int], cache: int | None, variant: int
) -> Search:
    fixed = Oracle(formula, model).probe(model)
    reduction = propagate(with_clauses(formula, ([literal] for literal in fixed)))
    assert reduction is not None
    rest = reduction.formula
    literals, offsets, cliques = edges_of(rest.literals, rest.offsets, rest.variables)
    oracle = Oracle(with_clauses(rest, ([literal] for literal in reduction.fixed)), model)
    components = Components(Formula(literals, offsets, rest.variables), cliques)
    reach = reaches(literals, offsets, rest.variables)
    bonus = [int(CUT_WEIGHT * math.log2(size)) for size in reach]
    return Search(oracle, components, roles, bonus, cache, variant)


def _roles(part: Part) -> list[int]:
    roles = [HIDDEN] * (part.formula.variables + 1)
    for role, variables in ((DETERMINED, part.determined()), (SHOWN, part.shown)):
        for variable in variables:
            roles[variable] = role
    return roles
