from array import array
from random import Random

import pytest
from pysat.solvers import Minisat22

from benchmarks.generators import random_ksat
from partition_solve import Formula
from partition_solve.engines import make_engine
from partition_solve.engines.base import Settings
from partition_solve.engines.lemmas import additions, shortest
from partition_solve.engines.library import internals, kissat, native
from partition_solve.engines.library.snapshot import repair
from tests import reference
from tests.formulas import colouring


def test_the_installed_build_can_be_stepped():
    assert kissat.IS_STEPPED


@pytest.mark.parametrize("clauses", [random_ksat(200, 860, seed=2), colouring(Random(5), 36, 6)])
def test_pauses_and_traces_leave_the_search_as_it_is(clauses):
    formula, plain = Formula.from_clauses(clauses), native.NativeKissat()
    watcher = internals.Search(plain, False)
    plain.add(formula.literals, formula.offsets)
    expected = "SAT" if plain.solve(0) else "UNSAT"
    engine, calls = make_engine(formula, Settings("kissat")), 1
    engine.keeps_lemmas = True
    while (answer := engine.solve((), 50)).status == "UNKNOWN":
        calls += 1
    assert calls > 5 and (answer.status, engine.counters()) == (expected, watcher.counters())


def paused_engines():
    for seed in range(24):
        rng = Random(seed)
        clauses = colouring(rng, 34, 6) if seed % 3 == 0 else random_ksat(200, 840, seed)
        for gate in range(300, 330):
            x, y = rng.sample(range(1, 200), 2)
            clauses += [[gate, -x], [gate, -y], [-gate, x, y]]
        engine = make_engine(Formula.from_clauses(clauses), Settings("kissat"))
        engine.keeps_lemmas = True
        if engine.solve((), rng.choice((1, 1000, 1000))).status == "UNKNOWN":
            yield clauses, engine


def test_a_snapshot_has_the_same_answer_and_its_models_can_be_repaired():
    seen = set()
    for clauses, engine in paused_engines():
        snapshot = engine.simplified()
        simplified, set_aside = snapshot.formula, snapshot.set_aside
        answer = make_engine(simplified, Settings("minisat")).solve()
        with Minisat22(bootstrap_with=clauses) as plain:
            assert plain.solve() == (answer.status == "SAT")
        if answer.status == "SAT":
            seen.add("needs repair" * (not reference.satisfies(answer.model, clauses)))
            repair(model := array("i", answer.model), set_aside)
            assert reference.satisfies(model, clauses)
        seen |= {answer.status, "invents" * (simplified.variables > engine.formula.variables)}
    assert seen >= {"SAT", "UNSAT", "needs repair", "invents"}


def test_its_lemmas_hold_in_the_input():
    checked = 0
    for clauses, engine in paused_engines():
        lemmas = shortest(
            additions(engine.search.take_steps()[1]), engine.search.variables, 10, 150
        )
        with Minisat22(bootstrap_with=clauses) as plain:
            is_satisfiable = plain.solve()
            while lemmas and is_satisfiable:
                end = lemmas.index(0)
                assert not plain.solve([-x for x in lemmas[:end]])
                del lemmas[: end + 1]
                checked += 1
    assert checked > 50


def test_a_cube_is_followed_and_refuted_only_if_no_model_has_it():
    outcomes = set()
    for seed in range(60):
        rng, clauses = Random(seed), random_ksat(120, 490, seed)
        search = (engine := make_engine(Formula.from_clauses(clauses), Settings("kissat"))).begin()
        engine.solve((), 3)
        cube = tuple(rng.choice((v, -v)) for v in rng.sample(range(1, 124), 3))
        search.steer(cube)
        was_open, answer = search.outcome is None, engine.solve()
        with Minisat22(bootstrap_with=clauses) as plain:
            if search.refutes_cube:
                assert not plain.solve(cube)
                outcomes.add("refuted")
            elif search.lost_variable:
                outcomes.add("lost")
            elif was_open and answer.status == "SAT" and set(cube) <= set(answer.model):
                outcomes.add("followed")
            assert plain.solve() == (engine.solve().status == "SAT")
    assert outcomes == {"refuted", "lost", "followed"}


def test_adopted_clauses_bind_it():
    """Here they are not implied, so that their effect shows."""
    for seed in range(60):
        rng, clauses = Random(seed), random_ksat(60, 245, seed)
        search = (engine := make_engine(Formula.from_clauses(clauses), Settings("kissat"))).begin()
        adopted = []
        for _ in range(40):
            size = rng.choice((1, 2, 2, 3, 3, 4))
            clause = [rng.choice((v, -v)) for v in rng.choices(range(1, 63), k=size)]
            if search.adopt(array("i", [*clause, 0])):
                adopted.append(clause)
        with Minisat22(bootstrap_with=clauses + adopted) as plain:
            if engine.solve().status == "UNSAT":
                assert not plain.solve()
            else:
                assert all(
                    len(c) > 2 or reference.satisfies(engine.solve().model, [c]) for c in adopted
                )


def test_its_counters_add_up_over_new_searches():
    formula = Formula.from_clauses(random_ksat(150, 660, seed=1))
    engine, expected = make_engine(formula, Settings("kissat")), 0
    for assumptions in ([1], [1, 2, 3, 4], [-1]):
        fresh = make_engine(formula, Settings("kissat"))
        fresh.solve(assumptions)
        engine.solve(assumptions)
        expected += fresh.counters()["conflicts"]
        assert engine.counters()["conflicts"] == expected > 0
