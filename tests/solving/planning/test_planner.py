import json
import logging
import re
from collections import Counter
from contextlib import suppress
from functools import partial
from itertools import repeat

import pytest

from benchmarks.generators import modular, pigeonhole, random_ksat, tseitin_grid
from benchmarks.simulated import SimulatedPool
from benchmarks.suite import shuffled
from partition_solve import Formula
from partition_solve.engines.base import REFUTED
from partition_solve.engines.host import Host
from partition_solve.queries.solver import solve_with
from partition_solve.solving.options import Options
from partition_solve.solving.planning.eviction import evict
from partition_solve.solving.planning.loop import run_to_answer
from partition_solve.solving.planning.offers import (
    DOUBTFUL,
    ESTIMATE,
    LONG_SHOT,
    RACER,
    TRIAL,
    Offer,
)
from partition_solve.solving.planning.planner import Planner
from partition_solve.solving.problem import Problem
from partition_solve.solving.run import Run
from partition_solve.solving.strategy import Strategy
from partition_solve.workers.pool import Stopped
from tests.conftest import DATA, run_cli
from tests.techniques.plugin import keep_all_but, keep_only, plug_in


@pytest.fixture(autouse=True)
def no_counting(monkeypatch):
    """Pigeons stand for hard formulas here."""
    keep_all_but(monkeypatch, "cardinality")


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
    assert "starting blocking: the widest interface" in caplog.text
    assert min(jobs, 16) <= pool.most_running <= jobs
    assert "starting whole (cdcl)" not in caplog.text


@pytest.mark.parametrize("jobs", [8, 64])
def test_spare_cores_go_to_cubes(jobs, monkeypatch):
    monkeypatch.setattr("partition_solve.engines.portfolio.MAX_SHARING", 1)
    monkeypatch.setattr("partition_solve.techniques.cubes.strategy.FIRST_BUDGET", 2)
    monkeypatch.setattr("partition_solve.engines.host.Host.solve", partial_budget(Host.solve))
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
        2,
        duration=lambda w, _: (
            1 if not isinstance(w, Host) or w._settings.engine == "probsat" else 1e9
        ),
    )
    result = solve_with(
        Formula.from_clauses(random_ksat(150, 500, seed=1)), Options(timeout=100), pool=pool
    )
    assert result.status == "SAT" and result.statistics["flips"] > 0
    assert "as uniformly random ones do" in caplog.text


GRID = shuffled(tseitin_grid(4, 30), 1)
MIXED = [[*c, *c[:1]][: 3 + i % 2] for i, c in enumerate(modular(8, 40, 3, 2, seed=1))]


def slow_engines(worker, _):
    if isinstance(worker, Host):
        return 1e9 if "whole" in worker._noun else 0.2
    return 0.05


@pytest.mark.parametrize("jobs", [1, 2])
@pytest.mark.parametrize("clauses", [GRID, MIXED, pigeonhole(6)], ids=["grid", "mixed", "pigeons"])
def test_a_loaded_machine_leads_to_the_same_plan(clauses, jobs, caplog, monkeypatch):
    monkeypatch.setattr("partition_solve.engines.host.Host.solve", partial_budget(Host.solve))
    caplog.set_level(logging.INFO, "solve")
    plans, work = [], []
    for speed in (1, 0.1):
        caplog.clear()
        pool = SimulatedPool(jobs, duration=slow_engines, speed=speed)
        solve_with(Formula.from_clauses(clauses), Options(timeout=2000), pool=pool)
        plans.append([m for m in caplog.messages if re.match("starting|dropping|.* answers", m)])
        work.append(pool.work_seconds)
    assert plans[0] == plans[1] and "answers" in plans[0][-1]
    assert work[1] == pytest.approx(work[0], rel=0.2, abs=0.1)


class Ticking(Strategy):
    """Refutes the formula after so many calls of a tenth of a second."""

    def __init__(self, problem, calls, is_steady):
        super().__init__(problem)
        self.calls, self.done, self.is_steady = calls, 0, is_steady

    def dispatch(self):
        while len(self.group.busy()) < self.cores:
            self.group.idle_or_new(list).call("copy", then=self.replied)

    def left(self):
        return (self.calls - self.done) / 10 if self.is_steady else None

    def replied(self, _):
        self.done += 1
        self.progress, self.seconds_left = self.done / self.calls, self.left()
        self.answer = REFUTED if self.done >= self.calls else None


def with_plugin(monkeypatch, needed, role, **terms):
    """CPU seconds by offer, and the time taken, beside engines that never answer."""
    arguments = {"calls": 10 * needed, "is_steady": role is ESTIMATE}
    offer = Offer(role, "a test", "new.Ticking", arguments, **terms)
    plug_in(monkeypatch, "ticking", [offer], Ticking=Ticking)
    keep_only(monkeypatch, "whole", "ticking")
    monkeypatch.setattr("partition_solve.engines.host.Host.solve", partial_budget(Host.solve))
    pool = SimulatedPool(2, duration=lambda w, _: 1e9 if isinstance(w, Host) else 0.1)
    with Run(Formula.from_clauses(pigeonhole(6)), Options(timeout=200), pool) as run:
        planner = Planner(Problem(run))
        with suppress(Stopped):
            assert run_to_answer(planner) == REFUTED and planner.name == "ticking"
        return {str(a.offer): a.cpu_time for a in planner.attempts}, pool.now()


def test_an_estimate_waits_for_the_lead_and_then_gets_every_core(monkeypatch):
    cpu_time, elapsed = with_plugin(monkeypatch, 40, ESTIMATE, seconds=40)
    assert 5 < cpu_time["whole (kissat)"] < 15 and 20 < elapsed < 30


def test_a_hopeless_estimate_gets_nothing(monkeypatch):
    cpu_time, _ = with_plugin(monkeypatch, 10**6, ESTIMATE, seconds=10**6)
    assert cpu_time["ticking"] == 0


def test_long_shots_keep_a_share_of_the_run_and_never_pause_the_lead(monkeypatch):
    # A second Kissat would wait for the lead, which never replies here.
    monkeypatch.setattr("partition_solve.engines.library.kissat.IS_STEPPED", False)
    cpu_time, elapsed = with_plugin(monkeypatch, 10**6, TRIAL, weight=LONG_SHOT, seconds=0.1)
    assert cpu_time["whole (kissat)"] == pytest.approx(elapsed, rel=0.01)
    for name in ("ticking", "whole (ddfw)"):
        assert 0.01 < cpu_time[name] / elapsed < 0.03


@pytest.mark.parametrize("is_large", [False, True])
def test_a_large_formula_has_no_more_workers_than_cores(is_large, monkeypatch):
    monkeypatch.setattr(
        "partition_solve.partition.structure.LARGE_CLAUSES", 0 if is_large else 10**9
    )
    cpu_time, _ = with_plugin(monkeypatch, 10**6, RACER, weight=DOUBTFUL)
    assert cpu_time["ticking"] > 50 and cpu_time["whole (kissat)"] > 50
    assert (sum(map(bool, cpu_time.values())) == 2) == is_large


def test_copies_that_no_strategy_reads_are_let_go(monkeypatch):
    monkeypatch.setattr("partition_solve.engines.host.Host.solve", partial_budget(Host.solve))
    for clauses, is_kept in ((random_ksat(900, 4000, seed=1), False), (pigeonhole(6), True)):
        pool = SimulatedPool(2, duration=lambda w, _: 0.1 if hasattr(w, "analyse") else 1e9)
        with Run(Formula.from_clauses(clauses), Options(timeout=60), pool) as run:
            planner = Planner(problem := Problem(run))
            with pytest.raises(Stopped):
                run_to_answer(planner)
            assert problem.structure.is_final
            circuit = problem.structure.found["enumerate"].circuit
            assert ("reduction" in vars(problem)) == bool(circuit) == is_kept


def test_a_failed_analysis_costs_only_what_needs_it(monkeypatch, forked_here):
    monkeypatch.setattr(
        "partition_solve.techniques.cardinality.detect.find_hall_violator", lambda _: bytes(1 << 60)
    )
    monkeypatch.setattr(
        "partition_solve.engines.library.kissat.Kissat.solve", lambda *_: any(repeat(False))
    )
    result = solve_with(Formula.from_clauses(pigeonhole(7)), Options(timeout=100))
    assert result.status == "UNSAT" and result.decided_by in ("eliminate", "symmetry")
    assert not result.partition or result.partition["recommended"] is None


def test_stats_and_the_planner_agree(write):
    for path, expected in (
        (write(pigeonhole(8)), "cardinality"),
        (DATA / "modules.cnf", "blocking"),
    ):
        facts = json.loads(run_cli("stats", path, "--json").stdout)
        assert facts["recommended"] == expected and expected in facts["verdict"]
        solved = json.loads(run_cli(path, "--json", "--strategy", expected).stdout)["partition"]
        assert solved is None or solved["clusters"] == facts["clusters"]


def test_only_what_holds_memory_is_evicted():
    """A strategy holds none until the process of its first worker has started."""
    pool = SimulatedPool(2, duration=hard_as_a_whole)
    with Run(Formula.from_clauses(pigeonhole(7)), Options(timeout=200), pool) as run:
        planner = Planner(Problem(run))
        planner.cores = 2
        while len({a.strategy.team for a in planner.attempts if a.strategy}) < 2:
            planner.dispatch()
            run.step()
        before = planner.attempts[:]
        assert not evict(planner, Counter()) and planner.attempts == before
        holder = next(a for a in before if a.strategy and a.offer.technique != "whole")
        assert evict(planner, Counter({holder.strategy.group: 1}))
        assert planner.attempts == [attempt for attempt in before if attempt is not holder]
        planner.close()
