from itertools import combinations, product
from random import Random

import pytest
from pysat.solvers import Minisat22

from benchmarks.schedules import COUNTERS, SELECTORS, Model, assignment, roster, timetable
from benchmarks.suite import shuffled
from partition_solve import Formula, solve
from partition_solve.formula.reduction import propagate
from partition_solve.techniques.cardinality.recovery.search import recover_constraints
from partition_solve.techniques.cardinality.relaxation import Relaxation

ENCODINGS = (*COUNTERS, *SELECTORS)


def recovered(clauses):
    """Each constraint, with the clauses that it is said to follow from."""
    formula = Formula.from_clauses(clauses)
    if not (reduction := propagate(formula)):
        return []
    constraints = recover_constraints(formula, reduction)
    found = (constraints[index] for index in range(len(constraints)))
    return [(c, [reduction.formula[index] for index in c.clauses]) for c in found]


def allows_more(clauses, literals, bound):
    """By trying every subset."""
    with Minisat22(bootstrap_with=clauses) as solver:
        return any(solver.solve(subset) for subset in combinations(literals, bound + 1))


def drawn(rng, encoding):
    """One constraint on literals of either sign, beside a clause that has all its variables."""
    size = rng.randint(4, 8)
    literals = [rng.choice((v, -v)) for v in rng.sample(range(1, size + 1), size)]
    bound = 1 if encoding in SELECTORS else rng.randint(1, size - 2)
    model = Model(9, encoding)
    model.add("atmost", bound, literals)
    return literals, bound, model.clauses, [list(range(1, 10))]


def bounds_on(literals, clauses):
    return [c.room for c, _ in recovered(clauses) if set(c.literals) == set(literals)]


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_an_encoding_is_recovered_with_its_true_bound(encoding):
    for seed in range(40):
        rng = Random(seed)
        literals, bound, clauses, others = drawn(rng, encoding)
        assert not allows_more(clauses, literals, bound)
        assert allows_more(clauses, literals, bound - 1)
        assert bounds_on(literals, others + clauses if seed % 2 else clauses + others) == [bound]


@pytest.mark.parametrize("encoding", ENCODINGS)
def test_a_spoilt_encoding_is_not_taken_for_the_whole_one(encoding):
    loosened = 0
    for seed in range(150):
        rng = Random(seed)
        literals, bound, clauses, others = drawn(rng, encoding)
        clause = clauses.pop(place := rng.randrange(len(clauses)))
        top = max(abs(x) for c in clauses for x in c)
        stranger = rng.choice((1, -1)) * rng.randint(1, top)
        change = rng.choice(([], [-clause[0]], [stranger], [clause[0], stranger]))
        clauses[place:place] = [change + clause[1:]] * bool(change)
        others += [[rng.choice((x, -x))] for x in literals if rng.random() < 0.1]
        if allows_more(others + clauses, literals, bound):
            loosened += 1
            assert min(bounds_on(literals, others + clauses), default=99) > bound
        for constraint, own in recovered(others + clauses):
            assert not allows_more(own, constraint.literals, constraint.room)
    assert loosened > 20


def test_whatever_is_found_in_arbitrary_clauses_follows_from_them():
    encoded = direct = 0
    for seed in range(1500):
        rng = Random(seed)
        size = rng.randint(4, 9)
        clauses = [
            [
                v if rng.random() < 0.3 else -v
                for v in rng.choices(range(1, size), k=rng.randint(2, 3))
            ]
            for _ in range(rng.randint(4, 16))
        ]
        for constraint, own in recovered(clauses):
            assert not allows_more(own, constraint.literals, constraint.room)
            is_direct = len({abs(x) for c in own for x in c}) == len(constraint.literals)
            encoded, direct = encoded + (not is_direct), direct + is_direct
    assert encoded > 5 and direct > 50


@pytest.mark.parametrize(("size", "bound"), [(4, 2), (7, 2), (6, 3), (7, 5)])
def test_all_subsets_are_a_constraint_and_fewer_are_not(size, bound):
    clauses = [[-v for v in subset] for subset in combinations(range(1, size + 1), bound + 1)]
    clauses = shuffled(clauses, size, flip=True)
    assert [(len(c.literals), c.room) for c, _ in recovered(clauses)] == [(size, bound)]
    assert all(len(c.literals) < size for c, _ in recovered(clauses[1:] + clauses[1:2]))


def kinds(clauses):
    formula = Formula.from_clauses(clauses)
    reduction = propagate(formula)
    return Relaxation(reduction.formula, recover_constraints(formula, reduction)).kinds()


def renumbered(clauses, seed):
    top = max(abs(x) for clause in clauses for x in clause)
    names = [0, *Random(seed).sample(range(1, top + 1), top)]
    return [[names[x] if x > 0 else -names[-x] for x in clause] for clause in clauses]


@pytest.mark.parametrize("encoding", COUNTERS)
def test_rows_and_columns_are_told_apart_whatever_their_numbers(encoding):
    for first, second in (("atleast", "atmost"), ("atmost", "atleast"), ("equals", "equals")):
        model = Model(42, encoding)
        for row in range(6):
            model.add(first, 3, range(7 * row + 1, 7 * row + 8))
        for column in range(1, 8):
            model.add(second, 2, range(column, 43, 7))
        words = {"atleast": "at least", "atmost": "at most", "equals": "exactly"}
        expected = {(words[first], 3, 7, True): 6, (words[second], 2, 6, True): 7}
        assert kinds(renumbered(model.clauses, 1)) == expected


@pytest.mark.parametrize(
    ("encoding", "relation"),
    [*product(COUNTERS, ("atmost", "equals")), ("totalizer", "atleast"), ("cardnetwrk", "atleast")],
)
def test_a_constraint_that_stands_alone(encoding, relation):
    model = Model(12, encoding)
    model.add(relation, 4, range(1, 13))
    assert [kind[1:] for kind in kinds(model.clauses)] == [(4, 12, True)]


@pytest.mark.parametrize("encoding", COUNTERS)
def test_one_budget_over_a_whole_vertex_cover(encoding):
    rng, model = Random(1), Model(60, encoding)
    model.clauses += [[v, rng.choice([w for w in range(1, 61) if w != v])] for v in range(1, 61)]
    model.add("atmost", 20, range(1, 61))
    assert kinds(model.clauses) == {("at most", 20, 60, True): 1}


@pytest.mark.parametrize("encoding", COUNTERS)
def test_the_order_of_the_clauses_is_not_always_needed(encoding):
    for clauses in (
        timetable(30, 8, encoding),
        assignment(12, 8, encoding),
        roster(15, 4, "totalizer"),
    ):
        assert kinds(shuffled(clauses, 1)) == kinds(clauses)


@pytest.mark.parametrize("encoding", ["seqcounter", "totalizer", "cardnetwrk", "sortnetwrk"])
def test_a_shortage_is_seen_whatever_the_order_and_the_signs(encoding):
    for clauses in (timetable(30, 8, encoding), roster(12, 7, encoding)):
        mixed = shuffled(clauses, 1, flip=True)
        assert solve(mixed, strategy="cardinality", timeout=30).status == "UNSAT"
        for found, own in recovered(mixed)[:3]:
            with Minisat22(bootstrap_with=own) as solver:
                assert not solver.solve(Random(1).sample(found.literals, found.room + 1))
