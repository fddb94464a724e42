import csv

import pytest

from benchmarks.generators import modular, pigeonhole, random_ksat, tseitin_grid
from benchmarks.suite import shuffled
from partition_solve import Formula, SolverError, read_dimacs, solve
from partition_solve.engines.base import Answer, Settings, Status
from partition_solve.engines.host import Host, Tracing
from partition_solve.formula.formula import Subformula
from partition_solve.solving.options import STRATEGY_NAMES
from partition_solve.techniques.eliminate import strategy as eliminate
from tests import reference
from tests.conftest import BENCH
from tests.fuzz import differential


def beside(first, second):
    top = max(abs(x) for clause in first for x in clause)
    return first + [[x + top if x > 0 else x - top for x in clause] for clause in second]


@pytest.mark.parametrize("strategy", STRATEGY_NAMES)
def test_agrees_with_brute_force(strategy):
    given = {"task": "solve", "strategy": strategy, "engine": None, "branching": None}
    differential.run(range(200), real=False, **given)
    differential.run(range(200, 230), real=True, **given)


@pytest.mark.parametrize("strategy", ["blocking", "cubes", "whole"])
def test_agrees_with_kissat_on_larger_modular_formulas(strategy):
    answers = set()
    for seed in range(12):
        formula = Formula.from_clauses(modular(5, 70, (3.6, 3.9)[seed % 2], 6, seed, planted=False))
        answers.add(expected := solve(formula, engine="kissat").status)
        assert solve(formula, strategy=strategy, threshold=0.3).status == expected
    assert answers == {"SAT", "UNSAT"}


@pytest.mark.filterwarnings("ignore::partition.InputWarning")
def test_known_answers(bench):
    for row in csv.DictReader((BENCH / "SUITES.tsv").read_text().splitlines(), delimiter="\t"):
        if row["suite"] in ("classic", "features", "narrow"):
            formula = read_dimacs(bench(f"{row['suite']}/{row['name']}"))
            assert solve(formula, timeout=100).status == row["answer"], row["name"]


def test_blocking_learns_blocking_clauses():
    result = solve(Formula.from_clauses(tseitin_grid(3, 12)), strategy="blocking", clusters=4)
    assert (result.status, result.decided_by) == ("UNSAT", "blocking")
    assert result.statistics["blocking_clauses"] > 0


def test_easy_refutation_is_not_stuck_behind_a_hard_cluster():
    formula = Formula.from_clauses(beside(random_ksat(1500, 7500, seed=1), pigeonhole(4)))
    result = solve(formula, strategy="blocking", jobs=1, timeout=100)
    assert result.status == "UNSAT"


def test_a_hard_random_cluster_gets_local_search():
    formula = Formula.from_clauses(beside(*(random_ksat(1500, 6000, seed) for seed in (1, 2))))
    result = solve(formula, strategy="blocking", timeout=100)
    assert result.status == "SAT" and result.statistics["flips"] > 0


def test_a_part_that_is_loaded_again_counts_from_zero():
    part = Subformula.of(Formula.from_clauses(pigeonhole(4)))
    host = Host({0: part}, Settings("cdcl"), Tracing(), "a part")
    first = host.solve(0, (), None).counters
    host.drop(0)
    host.load(0, part)
    assert host.solve(0, (), None).counters == first and first["conflicts"] > 0


def test_ten_thousand_components_are_batched():
    clauses = [c for v in range(1, 20_000, 2) for c in ([v, v + 1], [-v, -v - 1])]
    result = solve(Formula.from_clauses(clauses), strategy="blocking")
    assert result.decided_by == "blocking"
    assert result.partition["cluster_count"] == 10_000 and reference.satisfies(
        result.model, clauses
    )


@pytest.mark.parametrize(
    ("clauses", "status"),
    [(tseitin_grid(6, 60), "UNSAT"), (tseitin_grid(6, 60, True), "SAT"), (pigeonhole(14), "UNSAT")],
    ids=["odd grid", "even grid", "pigeons"],
)
def test_eliminate_does_what_resolution_cannot(clauses, status):
    result = solve(Formula.from_clauses(shuffled(clauses, 1)), strategy="eliminate", timeout=100)
    assert result.status == status


def test_running_out_of_nodes_is_no_answer(monkeypatch):
    monkeypatch.setattr(eliminate, "MAX_NODES", 5000)
    result = solve(Formula.from_clauses(random_ksat(200, 700, seed=1)), strategy="eliminate")
    assert (result.status, result.decided_by) == ("UNKNOWN", None) and "nodes" in result.reason


def test_cubes_split_and_share():
    result = solve(Formula.from_clauses(pigeonhole(8)), strategy="cubes")
    assert result.status == "UNSAT" and result.statistics["cubes_closed"] > 4


def test_a_wrong_model_is_never_shown(monkeypatch, forked_here):
    monkeypatch.setattr(
        "partition_solve.engines.library.kissat.Kissat.solve",
        lambda *_: Answer(Status.SAT, [-1, -2]),
    )
    with pytest.raises(SolverError, match="failed the check"):
        solve(Formula.from_clauses([[1, 2]]), engine="kissat")
