"""What is said about a formula and a run, against what happens."""

import re
from collections import Counter
from random import Random

import pytest

from benchmarks import generators
from benchmarks.circuits import commuted_miter
from benchmarks.simulated import SimulatedPool
from benchmarks.suite import shuffled
from partition_solve import Formula, solve
from partition_solve.queries.advice import advice
from partition_solve.queries.solver import solve_with
from partition_solve.report.inspection import Inspection
from partition_solve.solving.options import Options
from partition_solve.solving.planning.offers import ESTIMATE, LEAD, LIKELY, POSSIBLE, RACER, Offer
from partition_solve.solving.planning.policy import best_offer
from partition_solve.solving.timeline import MAX_CELLS, Timeline

# Kissat ends none of these within the tests' patience.
HARD = {
    "symmetry": lambda: generators.clique_colouring(16, 11, 10),
    "gauss": lambda: generators.random_parities(1500, 4, 3, seed=1),
}


def facts_of(clauses):
    return Inspection(Formula.from_clauses(clauses), Options()).statistics


@pytest.mark.parametrize("strategy", HARD)
def test_the_recommended_strategy_decides(strategy):
    clauses = shuffled(HARD[strategy](), 1)
    facts, result = facts_of(clauses), solve(clauses, timeout=200)
    assert facts["recommended"] == result.decided_by == strategy
    assert facts["verdict"].startswith("Dividing") and strategy in result.run["plan"]
    assert "with --proof" not in facts["verdict"]
    (winner,) = (a for a in result.run["activities"] if a["state"] == "answered")
    assert winner["name"].startswith(strategy)


def test_the_verdict_says_if_its_favourite_writes_no_proof():
    assert "with --proof" in facts_of(commuted_miter(8))["verdict"]


def test_no_useful_cut_is_said_only_if_nothing_divides():
    wide = facts_of(generators.random_ksat(1500, 7500, seed=1))
    assert wide["verdict"].startswith("No useful cut") and wide["recommended"] == "whole"
    assert all(o["strategy"].startswith("whole") for o in wide["offers"] if o["applies"])
    pigeons = facts_of(generators.pigeonhole(8))
    assert "No useful cut" not in pigeons["verdict"] and pigeons["symmetries"]["moved"] == 72


def test_a_long_estimate_yields_to_a_likely_offer_and_a_doubtful_one_to_the_lead():
    lead, good = Offer(LEAD, ""), Offer(RACER, "", weight=LIKELY)
    for seconds, others, wins in [(1, [good], 1), (100, [good], 0), (100, [], 1), (1e6, [], 0)]:
        estimate = Offer(ESTIMATE, "", seconds=seconds)
        assert (best_offer([lead, estimate, *others]) is estimate) == wins
    assert best_offer([Offer(RACER, "", weight=POSSIBLE), lead]) is lead


@pytest.mark.parametrize("slices", [5, 300, 20_000])
def test_the_timeline_keeps_each_name_s_time_in_a_bounded_size(slices):
    rng, timeline, truth, now = Random(slices), Timeline(), Counter(), 0.0
    names = {0: "a", 1: "b", 2: "b", 3: "c", 4: "d"}
    for _ in range(slices):
        running = {process: names[process] for process in rng.sample(range(5), 3)}
        timeline.add(running, now, now + (length := rng.uniform(0.001, 0.03)))
        now += length
        for name in running.values():
            truth[name] += length
    drawn, rows = Counter(), timeline.picture()["rows"]
    for spans in rows:
        times = [time for span in spans for time in span[:2]]
        assert times == sorted(times) and len(spans) <= 4 * MAX_CELLS
        for start, end, name in spans:
            drawn[name] += end - start
    assert timeline.workers == len(rows) == 3 and drawn == pytest.approx(truth, abs=0.01)


def test_a_waiting_estimate_says_when_it_starts_and_which_limit_would_do(monkeypatch):
    monkeypatch.setattr("partition_solve.techniques.algebra.offer.FEW_ADDERS", 10**6)
    formula = Formula.from_clauses(commuted_miter(18))
    options = Options(timeout=1.5)
    pool = SimulatedPool(2, duration=lambda *_: 0.02)
    result = solve_with(formula, options, pool=pool)
    (waiting,) = (a for a in result.run["activities"] if a["name"] == "enumerate")
    assert (waiting["state"], waiting["cpu_seconds"]) == ("waiting", 0)
    assert "once Kissat has had" in waiting["note"] and "once Kissat has had" in result.run["plan"]
    limit = int(re.match(r"--timeout (\d+), since enumerate", advice(result, options)[0])[1])
    assert waiting["seconds_left"] < limit < 3 * waiting["seconds_left"]
