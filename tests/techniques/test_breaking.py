from collections import Counter
from itertools import permutations, product
from random import Random

from benchmarks.generators import pigeonhole, random_ksat
from benchmarks.suite import shuffled
from partition_solve import Formula
from partition_solve.formula.reduction import propagate
from partition_solve.partition.graph import Graph
from partition_solve.techniques.symmetry.breaking import Breaker, Symmetries, survey
from partition_solve.techniques.symmetry.search import Search
from tests import reference
from tests.formulas import symmetric


def open_formulas(count, max_variables):
    for seed in range(count):
        reduction = propagate(Formula.from_clauses(*symmetric(Random(seed), max_variables)))
        if reduction and len(reduction.formula):
            yield reduction.formula


def image_of(literal, image):
    return image.get(literal, literal) if literal > 0 else -image.get(-literal, -literal)


def is_symmetry(formula, image):
    mapped = {frozenset(image_of(x, image) for x in clause) for clause in formula}
    return mapped == set(map(frozenset, formula))


def test_orbits_agree_with_trying_every_permutation(probes):
    complete = []
    for formula in open_formulas(150, 4):
        used, graph = sorted(set(map(abs, formula.literals))), Graph(formula)
        pairs = set()
        for order, signs in product(permutations(used), product((1, -1), repeat=len(used))):
            image = {v: sign * w for v, w, sign in zip(used, order, signs, strict=True)}
            assert probes.maps_to_itself(graph, image) == is_symmetry(formula, image)
            if is_symmetry(formula, image):
                pairs |= set(image.items())
        orbits = Search(graph, 10**9).orbits()
        literals = [*used, *(-v for v in used)]
        found = {
            (v, x) for v in used for x in literals if orbits[2 * v] == orbits[2 * abs(x) + (x < 0)]
        }
        assert found <= pairs
        complete.append(found == pairs)
    assert sum(complete) > 0.95 * len(complete) > 50


def test_a_map_that_is_no_permutation_is_refused(probes):
    assert not probes.maps_to_itself(Graph(Formula.from_clauses([[1, 3], [2, 3]])), {1: 2})


def test_a_mapping_swaps_two_holes_and_nothing_else():
    formula = Formula.from_clauses(pigeonhole(6))
    image = Search(Graph(formula), 10**9).mapping(1, 4)
    assert image[1] == 4 and len(image) == 2 * 7 and is_symmetry(formula, image)


def test_each_ordering_keeps_a_model():
    seen = Counter()
    for formula in open_formulas(1500, 16):
        is_satisfiable = bool(reference.truth_table(formula, formula.variables))
        breaker = Breaker(formula)
        while breaker.formula is not None and (ordering := breaker.next_ordering()):
            breaker.impose(ordering)
            seen[is_satisfiable, ordering.leader in ordering.units, bool(ordering.units)] += 1
        if breaker.formula is None:
            assert not is_satisfiable
            continue
        left = [*breaker.formula, *([x] for x in breaker.fixed)]
        models = reference.truth_table(left, formula.variables)
        assert bool(models) == is_satisfiable
        assert not models & ~reference.truth_table(formula, formula.variables)
    assert len(seen) == 6 and min(seen.values()) > 10


def test_equal_literals_are_not_ordered():
    assert (
        Breaker(
            Formula.from_clauses([[1, -2], [-1, 2], [1, 2, 3], [-1, -2, -3, 4], [3, -4]])
        ).next_ordering()
        is None
    )


def test_the_survey_sees_through_shuffling_and_repeats():
    formula = Formula.from_clauses(shuffled(pigeonhole(9) + pigeonhole(9)[:5], 1, flip=True))
    assert survey(formula, Graph(formula)) == Symmetries(
        moved=90, used=90, largest_orbit=90, reach=1
    )
    formula = Formula.from_clauses(random_ksat(100, 400, seed=1))
    assert survey(formula, Graph(formula)).moved == 0
    formula = Formula.from_clauses([*formula, range(101, 900), range(-899, -100)])
    assert survey(formula, Graph(formula)).reach == 2 / 402


def test_a_search_stops_at_its_budget():
    graph = Graph(Formula.from_clauses(pigeonhole(30)))
    cut_short, whole = Search(graph, 200_000), Search(graph, 10**9)
    assert len(set(cut_short.orbits())) > len(set(whole.orbits()))
    assert cut_short.work() < 300_000 < whole.work()
