from random import Random

import pytest

from benchmarks.generators import pigeonhole, random_ksat
from benchmarks.suite import dimacs_text
from partition_solve import Formula, solve
from partition_solve.engines import ENGINES, make_engine
from partition_solve.engines.base import Settings
from partition_solve.formula.shape import looks_random
from tests import reference
from tests.formulas import planted_modules

COMPLETE = [
    (name, rule)
    for name, kind in ENGINES.items()
    if kind.complete
    for rule in kind.branching or [None]
]
INCOMPLETE = [name for name, kind in ENGINES.items() if not kind.complete]


@pytest.mark.parametrize(("name", "rule"), COMPLETE)
def test_models_and_cores_agree_with_brute_force(name, rule):
    for seed in range(80):
        rng = Random(seed)
        clauses, variables = planted_modules(rng, 14)
        engine = make_engine(
            Formula.from_clauses(clauses, variables), Settings(name, branching=rule)
        )
        for _ in range(4):
            literals = [rng.choice((v, -v)) for v in rng.choices(range(1, variables + 1), k=6)]
            assumed = literals[: rng.randrange(5)]
            answer = engine.solve(assumed)
            if answer.status == "SAT":
                assert reference.satisfies(answer.model, clauses + [[x] for x in assumed])
            else:
                assert answer.status == "UNSAT" and set(answer.core) <= set(assumed)
                assert not reference.count_models(clauses + [[x] for x in answer.core], variables)
            engine.add_clause(literals[3:])
            clauses = [*clauses, literals[3:]]


@pytest.mark.parametrize(("name", "rule"), [pair for pair in COMPLETE if pair[1] != "fixed"])
def test_agrees_with_minisat_where_search_is_needed(name, rule):
    for seed in range(6):
        formula = Formula.from_clauses(random_ksat(110, 470, seed))
        engine = make_engine(formula, Settings(name, branching=rule))
        assert engine.solve().status == make_engine(formula, Settings("minisat")).solve().status


def test_cdcl_proof_survives_restarts_and_reductions():
    clauses = random_ksat(190, 870, seed=2)
    engine = make_engine(Formula.from_clauses(clauses), Settings("cdcl", trace=True))
    assert engine.solve().status == "UNSAT"
    trace = engine.take_trace().decode()
    assert "\nd " in trace and reference.proof_holds(dimacs_text(clauses), trace + "0\n")


@pytest.mark.parametrize("name", INCOMPLETE)
def test_incomplete_engine_finds_models_and_never_refutes(name):
    clauses = random_ksat(200, 760, seed=1)
    assert reference.satisfies(solve(Formula.from_clauses(clauses), engine=name).model, clauses)
    for unsatisfiable in (pigeonhole(3), [[1], [-1]]):
        assert (
            solve(Formula.from_clauses(unsatisfiable), engine=name, timeout=0.2).status == "UNKNOWN"
        )


def test_surveys_fix_most_of_a_large_random_formula():
    clauses = random_ksat(5000, 20_500, seed=1)
    engine = make_engine(Formula.from_clauses(clauses), Settings("survey"))
    assert reference.satisfies(engine.solve().model, clauses)
    assert engine.counters()["decisions"] > 500


def test_beliefs_are_exact_on_a_tree():
    from partition_solve.engines.messages.passing import Messages

    clauses = [[1, 2], [-2, 3, 4], [-4, 5]]
    messages = Messages(Formula.from_clauses(clauses), 0.0, 1)
    for _ in range(10):
        messages.sweep()
    for leaning, literal in messages.leanings():
        share = reference.count_models([*clauses, [literal]], 5) / reference.count_models(
            clauses, 5
        )
        assert leaning == pytest.approx(2 * share - 1)


def test_what_looks_random():
    from benchmarks.generators import tseitin_grid

    assert looks_random(Formula.from_clauses(random_ksat(300, 1260, seed=1)))
    assert looks_random(Formula.from_clauses(random_ksat(100, 2000, seed=1, k=5)))
    assert not looks_random(Formula.from_clauses(tseitin_grid(6, 20)))
    assert not looks_random(Formula.from_clauses(pigeonhole(8)))


@pytest.mark.parametrize("is_native", [True, False])
def test_kissat_without_its_internals(monkeypatch, is_native, tmp_path, forked_here):
    monkeypatch.setattr("partition_solve.engines.library.kissat.IS_STEPPED", False)
    monkeypatch.setattr("partition_solve.engines.library.kissat.IS_NATIVE", is_native)
    test_models_and_cores_agree_with_brute_force("kissat", None)
    clauses = pigeonhole(6)
    for proof in (None, tmp_path / "p"):
        assert solve(Formula.from_clauses(clauses), strategy="whole", proof=proof).status == "UNSAT"
    assert reference.proof_holds(dimacs_text(clauses), proof.read_text())
