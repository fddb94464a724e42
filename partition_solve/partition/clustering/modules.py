"""Finds modules: hard parts of a formula that share few variables with the rest, however large.

Bisection looks for even cuts, and so misses these. They are grown from seeds instead.
"""

from __future__ import annotations

import heapq
from array import array
from bisect import bisect_left, bisect_right
from collections import Counter
from collections.abc import Iterable, Iterator, Sequence
from itertools import chain
from operator import itemgetter
from random import Random

from partition_solve.engines import make_engine
from partition_solve.engines.base import Settings, Status
from partition_solve.formula.clauses import nearest, occurrence_counts
from partition_solve.formula.formula import Formula, Subformula, selected
from partition_solve.formula.labels import fill, identity, lookup, members, permutation
from partition_solve.partition.clustering.tree import clause_graph
from partition_solve.partition.multilevel.flow import least_side
from partition_solve.partition.multilevel.growth import flow_ends, narrow_sets, spread_over_groups
from partition_solve.partition.multilevel.hierarchy import Hierarchy, zeros
from partition_solve.partition.multilevel.hypergraph import Hypergraph
from partition_solve.partition.parities import Parities, find_parities
from partition_solve.records import Record

# A larger part is left to bisection.
MIN_CLAUSES, MAX_CLAUSES, MAX_SHARE = 100, 50_000, 0.6
# A set is refined if it has at most this cut, and this share of the cut inside it. It is a module
# if at most the last cut is left.
COARSE_CUT, NARROWING, MAX_CUT = 200, 0.7, 32
# The lemmas reach a little beyond a module.
LEMMA_CUT = 800
# A round refines the sets that look best. Each takes a pass over all clauses.
FEWEST_SETS, MOST_SETS, REFINED_CLAUSES = 7, 14, 700_000
MAX_SETS, MAX_PATCHES = 150, 2
# A round keeps only those with the narrowest cuts.
ROUND_MODULES, MAX_MODULES, THOROUGH_ROUNDS = 2, 6, 4
# A smaller formula is bisected well enough. Of a larger one, a run searches a region at a time.
MIN_FORMULA, MAX_FORMULA, REGION_CLAUSES = 2000, 1_000_000, 200_000
# A seed has this share of the lemmas' literals.
LEMMA_SHARE = 0.85
# A part that so few conflicts satisfy is no module.
EASY_CONFLICTS = 1000
# Two sets are taken for the same if they differ by this share, in size and in a sample.
TOLERANCE, SAMPLE = 0.15, 30


class Module(Record):
    clauses: array[int]
    cut: int


class ModuleSearch:
    """The formula must be fully unit-propagated. One of the modules `found` may hold another."""

    def __init__(self, formula: Formula, seed: int, found: Sequence[Module] = ()) -> None:
        self._formula, self._graph, self._rng = formula, clause_graph(formula), Random(seed)
        self.found, self._easy = list(found), list[array]()

    def round(
        self, seeds: Iterable[array[int]] = (), lemmas: array[int] | None = None
    ) -> list[Module]:
        """Returns the new modules. `seeds` are sets of clauses that may lie within one, and
        `lemmas` has the literals of an engine's latest.
        """
        graph, before = self._graph, len(self.found)
        hierarchy = Hierarchy.of(graph, graph.weight // 16 + 1, self._rng, vertices=32)
        count, tried = hierarchy.graphs[-1].vertices, list[array]()
        coarse = hierarchy.project(identity(count))
        busy = _where_lemmas_gather(self._formula, hierarchy, lemmas) if lemmas else ()
        for seed in chain(seeds, busy, _grown(hierarchy, self._rng)):
            known = chain(tried, self._easy, (module.clauses for module in self.found))
            if not any(_are_alike(seed, other) for other in known):
                tried.append(seed)
                self._consider(_refined(graph, seed, coarse, count))
            if len(tried) >= min(MOST_SETS, max(FEWEST_SETS, REFINED_CLAUSES / graph.weight)):
                break
        self.found[before:] = sorted(self.found[before:], key=lambda m: m.cut)[:ROUND_MODULES]
        return self.found[before:]

    def _consider(self, module: Module) -> None:
        clauses, formula = module.clauses, self._formula
        is_fit = 0 < module.cut <= MAX_CUT and MIN_CLAUSES <= len(clauses) <= MAX_SHARE * len(
            formula
        )
        rivals = (other.clauses for other in self.found if other.cut <= module.cut)
        if not is_fit or clauses in self._easy or any(_are_alike(clauses, r) for r in rivals):
            return
        if is_easy(Subformula.of(selected(formula, clauses)).formula):
            self._easy.append(clauses)
        else:
            self.found.append(module)


class RegionSearch:
    """As `ModuleSearch`, but only near the lemmas, so its work hardly grows with the formula."""

    def __init__(self, formula: Formula, seed: int, found: Sequence[Module]) -> None:
        self._formula, self._seed, self._found = formula, seed, found

    def round(self, seeds: Iterable[array[int]], lemmas: array[int]) -> list[Module]:
        formula = self._formula
        places = nearest(formula.literals, formula.offsets, lemmas, REGION_CLAUSES)
        if len(places) < MIN_CLAUSES:
            return []
        inner = ModuleSearch(region := selected(formula, places), self._seed)
        found = inner.round(_parity_patches(region, find_parities(region)), lemmas)
        modules = map(self._in_whole, (lookup(places, module.clauses) for module in found))
        return [
            module
            for module in modules
            if module.cut <= MAX_CUT
            and not any(_are_alike(module.clauses, known.clauses) for known in self._found)
        ]

    def _in_whole(self, clauses: array[int]) -> Module:
        """At the region's edge, the cut is wider than it seems from within."""
        everywhere = occurrence_counts(self._formula.literals, self._formula.variables)
        inside = Counter(map(abs, selected(self._formula, clauses).literals))
        return Module(clauses, sum(count < everywhere[v] for v, count in inside.items()))


def find_modules(formula: Formula, parities: Parities, seed: int, rounds: int) -> list[Module]:
    if not MIN_FORMULA <= len(formula) <= MAX_FORMULA:
        return []
    search = ModuleSearch(formula, seed)
    search.round(_parity_patches(formula, parities))
    for _ in range(1, rounds):
        search.round()
    return search.found


def _where_lemmas_gather(
    formula: Formula, hierarchy: Hierarchy, lemmas: array[int]
) -> Iterator[array[int]]:
    """The groups of clauses with the most of the literals for their size, on two levels."""
    top = formula.variables
    counts = occurrence_counts(array("i", (x for x in lemmas if 0 < abs(x) <= top)), top)
    for level in range(3, min(5, len(hierarchy.graphs))):
        groups = _projected(hierarchy, level, identity(size := hierarchy.graphs[level].vertices))
        heat = spread_over_groups(formula, counts, groups, size)
        weights = hierarchy.graphs[level].weights(identity(size), size)
        left, chosen = LEMMA_SHARE * sum(heat), zeros(size)
        for group in sorted(range(size), key=lambda group: -heat[group] / weights[group]):
            chosen[group], left = left > 0, left - heat[group]
        own = members(blocks := lookup(chosen, groups), 2)[1]
        is_fit = MIN_CLAUSES <= len(own) <= MAX_SHARE * len(formula)
        if is_fit and hierarchy.graphs[0].cut(blocks) <= LEMMA_CUT:
            yield own


def _projected(hierarchy: Hierarchy, level: int, labels: array[int]) -> array[int]:
    for groups in reversed(hierarchy.merges[:level]):
        labels = lookup(labels, groups)
    return labels


def _refined(graph: Hypergraph, seed: array[int], coarse: array[int], count: int) -> Module:
    """A flow keeps the inner half of a set, so after a large change another may do better."""
    best = Module(seed, COARSE_CUT)
    while blocks := least_side(graph, flow_ends(graph, best.clauses, coarse, count)):
        before, best = best, Module(members(blocks, 2)[0], graph.cut(blocks))
        if (
            best.cut >= before.cut
            or best.cut <= MAX_CUT // 2
            or 2 * len(best.clauses) > graph.weight
        ):
            return min(best, before, key=lambda module: module.cut)
    return best


def _are_alike(first: array[int], second: array[int]) -> bool:
    """Both are ascending."""
    if abs(len(first) - len(second)) > TOLERANCE * len(first):
        return False
    sample = first[:: len(first) // SAMPLE + 1]
    missing = sum(bisect_left(second, c) == bisect_right(second, c) for c in sample)
    return missing <= TOLERANCE * len(sample)


def _parity_patches(formula: Formula, parities: Parities) -> list[array[int]]:
    """The largest connected sets of clauses that encode parities of three variables or more."""
    offsets = formula.offsets
    clauses = array("i", sorted(c for c in parities.clauses if offsets[c + 1] - offsets[c] > 2))
    labels, count = clause_graph(selected(formula, clauses)).components()
    largest = heapq.nlargest(MAX_PATCHES, members(labels, count), key=len)
    return [lookup(clauses, own) for own in largest if len(own) >= MIN_CLAUSES]


def is_easy(formula: Formula) -> bool:
    return make_engine(formula, Settings("cdcl")).solve((), EASY_CONFLICTS).status is Status.SAT


def _grown(hierarchy: Hierarchy, rng: Random) -> Iterator[array[int]]:
    """Sets of clauses with a narrow cut, the likeliest module first."""
    most, sets = min(MAX_CLAUSES, int(MAX_SHARE * hierarchy.graphs[0].weight)), []
    for level, graph in enumerate(hierarchy.graphs[2:], 2):
        seeds = permutation(graph.vertices, rng.getrandbits(63))
        grown = narrow_sets(graph, seeds, COARSE_CUT, MIN_CLAUSES, most)
        sets += [(s, s * w, level, own) for s, w, own in grown if 0 < s <= NARROWING]
    # The first order suits a small module, and the second a large one.
    orders = (heapq.nsmallest(MAX_SETS, sets, key=itemgetter(place)) for place in (0, 1))
    for _, _, level, own in chain.from_iterable(zip(*orders, strict=True)):
        fill(blocks := zeros(hierarchy.graphs[level].vertices), own, 1)
        yield members(_projected(hierarchy, level, blocks), 2)[1]
