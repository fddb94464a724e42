from math import factorial

import pytest

from benchmarks.generators import clique_colouring, pigeonhole
from benchmarks.suite import dimacs_text, shuffled
from partition_solve import Formula, count, models, solve
from tests import reference
from tests.conftest import run_cli
from tests.formulas import symmetric
from tests.fuzz import differential


@pytest.mark.parametrize("strategy", ["symmetry", "auto"])
def test_symmetric_formulas_agree_with_brute_force(strategy):
    differential.run(range(400), draw=symmetric, strategy=strategy)


@pytest.mark.parametrize("strategy", ["symmetry", "auto"])
def test_it_ends_what_search_cannot(strategy):
    clauses = shuffled(clique_colouring(20, 14, 13), 1, flip=True)
    result = solve(Formula.from_clauses(clauses), strategy=strategy, timeout=200)
    assert (result.status, result.decided_by) == ("UNSAT", "symmetry")
    assert result.statistics["orbits_ordered"] > 10


def test_any_one_seating_can_be_assumed_and_all_are_counted():
    clauses = [c for c in pigeonhole(4) if max(map(abs, c)) <= 16]
    formula = Formula.from_clauses(clauses)
    for seat in range(1, 17):
        model = solve(formula, strategy="symmetry", assume=[seat]).model
        assert reference.satisfies(model, [*clauses, [seat]])
    assert count(formula) == len(list(models(formula, strategy="symmetry"))) == factorial(4)


def test_an_ordering_reaches_no_other_worker_and_no_checkpoint(monkeypatch, tmp_path):
    passed_on = []
    for target in (
        "sharing.exchange.Exchange.publish",
        "evidence.checkpoint.Checkpoint.add_clause",
    ):
        monkeypatch.setattr(
            f"partition_solve.solving.{target}", lambda _, clauses, *__: passed_on.append(clauses)
        )
    formula = Formula.from_clauses(clique_colouring(8, 5, 5))
    result = solve(formula, strategy="symmetry", checkpoint=tmp_path / "c")
    assert result.status == "SAT" and result.statistics["orbits_ordered"] and not passed_on


def test_the_engine_takes_over_where_a_proof_would_grow_too_large(
    monkeypatch, tmp_path, forked_here
):
    monkeypatch.setattr("partition_solve.techniques.symmetry.worker.MAX_PROOF_BYTES", 1)
    result = solve(Formula.from_clauses(pigeonhole(6)), strategy="symmetry", proof=tmp_path / "p")
    assert result.statistics["orbits_ordered"] == 1 and result.statistics["conflicts"]
    assert reference.proof_holds(dimacs_text(pigeonhole(6)), (tmp_path / "p").read_text())


def test_a_proof_needs_no_room_for_high_names_or_for_every_pair_of_a_long_clause(write, tmp_path):
    high = [[2**28 - 1, 2**28 - 2], [1 - 2**28, 2 - 2**28]]
    long = [list(range(100, 3100)), list(range(-3099, -99))]
    for more in (high, long):
        words = "--strategy=symmetry", "--memory-limit=200M", "--proof", tmp_path / "p"
        assert run_cli(write(pigeonhole(5) + more), *words).returncode == 20
        assert (tmp_path / "p").stat().st_size < 10**7
