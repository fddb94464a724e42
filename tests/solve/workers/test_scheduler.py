import logging
from functools import partial

import pytest

from benchmarks.generators import modular, pigeonhole, random_ksat
from partition import Formula
from solve.options import Options
from solve.solver import solve_with
from solve.strategies.host import Host
from solve.workers.scheduler import Crew, Scheduler
from solve.workers.simulated import SimulatedPool


def busy_crew(scheduler, share, workers):
    crew = Crew(scheduler)
    crew.share = share
    for _ in range(workers):
        crew.hire(list).call("copy", then=print)
    return crew


@pytest.mark.parametrize(
    ("cores", "crews", "expected"),
    [
        (1, [(3, 1), (1, 1)], [0.75, 0.25]),
        (2, [(100, 1), (3, 1), (1, 1)], [1, 0.75, 0.25]),
        (8, [(1, 2), (1, 20)], [2, 6]),
        (64, [(3, 64), (1, 64)], [48, 16]),
    ],
)
def test_cores_are_shared_in_ratio(cores, crews, expected):
    pool = SimulatedPool(cores, duration=lambda *_: 1e9)
    scheduler = Scheduler(pool)
    crews = [busy_crew(scheduler, *crew) for crew in crews]
    while pool.now() < 20:
        scheduler.step()
    assert [crew.served / pool.now() for crew in crews] == pytest.approx(expected, rel=0.05)
    assert pool.most_running == cores


def test_a_late_crew_has_not_saved_up_turns():
    pool = SimulatedPool(1, duration=lambda *_: 1e9)
    scheduler = Scheduler(pool)
    busy_crew(scheduler, 1, 1)
    while pool.now() < 20:
        scheduler.step()
    late = busy_crew(scheduler, 1, 1)
    while pool.now() < 24:
        scheduler.step()
    assert late.served == pytest.approx(2, rel=0.1)


def hard_as_a_whole(worker, _):
    """Task times by kind: no engine ever finishes the undivided formula."""
    if isinstance(worker, Host):
        return 1e9 if "whole" in worker._noun else 1
    return 0.1 if hasattr(worker, "analyse") else 1e9


def planned(clauses, jobs):
    pool = SimulatedPool(jobs, duration=hard_as_a_whole)
    return solve_with(Formula.from_clauses(clauses), Options(timeout=2000), pool=pool), pool


@pytest.mark.parametrize("jobs", [1, 2, 8, 64])
def test_a_good_partition_gets_the_cores(jobs, caplog):
    caplog.set_level(logging.INFO, "solve")
    clauses = [
        [*clause, *clause[:1]][: 3 + i % 2]
        for i, clause in enumerate(modular(16, 40, 3, 2, seed=1))
    ]
    result, pool = planned(clauses, jobs)
    assert (result.status, result.decided_by) == ("SAT", "blocking")
    assert "the partition is clearly good" in caplog.text
    assert min(jobs, 16) <= pool.most_running <= jobs


@pytest.mark.parametrize("jobs", [8, 64])
def test_spare_cores_go_to_cubes(jobs, monkeypatch):
    monkeypatch.setattr("solve.strategies.cubes.strategy.FIRST_BUDGET", 2)
    monkeypatch.setattr("solve.strategies.host.Host.solve", partial_budget(Host.solve))
    result, pool = planned(pigeonhole(7), jobs)
    assert (result.status, result.decided_by) == ("UNSAT", "cubes")
    assert pool.most_running == jobs


def partial_budget(solve):
    """Runs on the whole formula never end on the virtual clock, so they need not really run."""

    def limited(host, key, assumptions, budget, *rest):
        return partial(solve, host, key, assumptions)(1 if "whole" in host._noun else budget, *rest)

    return limited


def test_random_formulas_get_local_search(caplog):
    caplog.set_level(logging.INFO, "solve")
    pool = SimulatedPool(
        2, duration=lambda w, _: 1 if "probsat" in repr(vars(w).get("_settings")) else 1e9
    )
    result = solve_with(
        Formula.from_clauses(random_ksat(150, 500, seed=1)), Options(timeout=100), pool=pool
    )
    assert result.status == "SAT" and result.statistics["flips"] > 0
    assert "looks uniformly random" in caplog.text
