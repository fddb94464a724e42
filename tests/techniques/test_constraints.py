from itertools import combinations
from random import Random

import pytest

from benchmarks.generators import parity, pigeonhole, random_parities, sparse_pigeonhole
from benchmarks.suite import shuffled
from partition_solve import Formula, solve
from partition_solve.partition.graph import Graph
from partition_solve.partition.parities import find_parities
from partition_solve.techniques.cardinality.certificate import refutes
from partition_solve.techniques.cardinality.hall import HallViolator
from partition_solve.techniques.cardinality.matching import find_hall_violator
from partition_solve.techniques.gauss.elimination import solve_parities
from tests import reference


def test_gaussian_elimination_agrees_with_brute_force():
    answers = set()
    for seed in range(300):
        rng = Random(seed)
        sets = {frozenset(rng.sample(range(1, 11), rng.randint(2, 5))) for _ in range(10)}
        clauses = [c for row in sets for c in parity(sorted(row), rng.random() < 0.5)]
        clauses = shuffled(clauses, seed, flip=True)
        found = find_parities(Formula.from_clauses(clauses + clauses[:3]))
        assert (len(found.rows), len(found.clauses)) == (len(sets), len(clauses))
        answers.add((model := solve_parities(found.rows)) is None)
        if model is None:
            assert not reference.truth_table(clauses, 10)
        else:
            assert reference.satisfies(model, clauses)
    assert answers == {True, False}


def test_a_parity_that_lacks_a_clause_is_none():
    clauses = parity([1, 2, 3], True)
    assert not find_parities(Formula.from_clauses([*clauses[1:], clauses[1], [-1, 2, 3]])).clauses


def test_a_violator_is_found_exactly_where_pigeons_cannot_be_seated():
    answers = set()
    for seed in range(300):
        rng = Random(seed)
        pigeons = [[3 * p + 1, 3 * p + 2, 3 * p + 3] for p in range(5)]
        holes = [[] for _ in range(rng.randint(4, 5))]
        for seats in pigeons:
            for seat, hole in zip(seats, rng.sample(holes, 3), strict=True):
                hole.append(seat)
        exclusions = [[-a, -b] for hole in holes for a, b in combinations(hole, 2)]
        is_spoilt = rng.random() < 0.5
        clauses = shuffled(
            pigeons + rng.sample(exclusions, len(exclusions) - is_spoilt), seed, True
        )
        formula = Formula.from_clauses(clauses)
        answers.add(bool(violator := find_hall_violator(Graph(formula))))
        if violator:
            assert refutes(violator.certificate(formula)) and not reference.truth_table(clauses, 15)
        elif not is_spoilt:
            assert reference.truth_table(clauses, 15)
    assert answers == {True, False}


@pytest.mark.parametrize(
    ("clauses", "groups"),
    [
        ([[1, 2], [3, 4]], [[1, 3], [2, 4]]),
        ([[1, 2], [3, 4], [1, 2]], [[1, 3], [2, 4]]),
        ([[1, 2], [3, 4], [5, 6]], [[1, 3, 5], [2, 4]]),
        ([[1, 2], [3, 4], [5, 6]], [[1, 2, 3, 4, 5, 6]]),
        ([[1], [3], [5]], [[1, 3, 5]]),
    ],
)
def test_a_false_violator_is_refused(clauses, groups):
    formula = Formula.from_clauses(pigeonhole(2))
    true = HallViolator([[1, 2], [3, 4], [5, 6]], [[1, 3, 5], [2, 4, 6]])
    assert refutes(true.certificate(formula))
    assert not refutes(HallViolator(clauses, groups).certificate(formula))


@pytest.mark.parametrize(
    ("clauses", "strategy", "winner"),
    [
        (sparse_pigeonhole(300, 6, 1), "auto", "cardinality"),
        (sparse_pigeonhole(300, 6, 1), "eliminate", "cardinality"),
        (random_parities(1500, 4, 3, 1), "auto", "gauss"),
    ],
    ids=["holes", "holes as asked", "xor"],
)
def test_counting_ends_what_is_neither_narrow_nor_symmetric(clauses, strategy, winner):
    result = solve(shuffled(clauses, 1, flip=True), strategy=strategy, timeout=200)
    assert (result.status, result.decided_by) == ("UNSAT", winner)
