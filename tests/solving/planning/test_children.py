"""Child problems: their analyses, their share of the time, and what comes back from them."""

import re
import sys
from types import SimpleNamespace

import pytest

from benchmarks.generators import beside, clique_colouring, pigeonhole, random_ksat
from benchmarks.simulated import SimulatedPool
from benchmarks.suite import dimacs_text, shuffled
from partition_solve import Formula, solve
from partition_solve.queries.solver import solve_with
from partition_solve.solving.catalogue import STRATEGIES, Kind
from partition_solve.solving.options import Options
from partition_solve.solving.planning import policy
from partition_solve.solving.planning.planner import Planner
from partition_solve.workers.pool import Function
from partition_solve.workers.scheduler import Scheduler, WorkerGroup
from tests import reference
from tests.conftest import ROOT
from tests.fuzz import differential


def easy(seed, variables=60):
    return random_ksat(variables, 3 * variables, seed)


@pytest.mark.parametrize("proves", [False, True])
def test_a_puzzle_is_still_seen_beside_a_larger_formula(proves, tmp_path):
    clauses = shuffled(beside(clique_colouring(11, 9, 8), easy(1, 20_000)), 1)
    result = solve(clauses, jobs=2, timeout=200, proof=tmp_path / "p" if proves else None)
    assert (result.status, result.decided_by) == ("UNSAT", "components")
    if proves:
        assert reference.proof_holds(dimacs_text(clauses), (tmp_path / "p").read_text())


def test_a_checkpoint_keeps_the_components_that_are_solved(tmp_path):
    formula = Formula.from_clauses(beside(easy(1), easy(2), pigeonhole(12)))
    options = Options(strategy="cubes", checkpoint=str(tmp_path / "c"), conflicts=5000)
    first, second = (solve_with(formula, options, pool=SimulatedPool(2)) for _ in range(2))
    assert first.status == second.status == "UNKNOWN"
    assert (first.statistics.get("resumed_parts", 0), second.statistics["resumed_parts"]) == (0, 2)


def test_a_child_that_gives_up_leaves_the_others_at_work(monkeypatch):
    monkeypatch.setattr("partition_solve.solving.strategies.eliminate.strategy.MAX_NODES", 1 << 16)
    wide = random_ksat(100, 400, 1)
    assert solve(beside(wide, easy(1, 40)), strategy="eliminate").status == "UNKNOWN"
    assert (
        solve(beside(wide, pigeonhole(9)[:-1], pigeonhole(6)), strategy="eliminate").status
        == "UNSAT"
    )


def test_only_a_few_children_are_live_and_hard_ones_take_turns(monkeypatch):
    live, dispatch = [], Planner.dispatch
    monkeypatch.setattr(
        Planner, "dispatch", lambda p: (live.append(p.run.live_children), dispatch(p))
    )
    monkeypatch.setattr(policy, "LIVE_CHILDREN_PER_CORE", 2)
    monkeypatch.setattr(policy, "FIRST_TURN", 0.05)
    # The largest comes last, and only it can be decided.
    formula = Formula.from_clauses(beside(*[pigeonhole(13)] * 4, random_ksat(30, 1500, 1)))
    result = solve_with(formula, Options(strategy="cubes", timeout=60), pool=SimulatedPool(1))
    assert (result.status, max(live)) == ("UNSAT", 2)


def test_shares_nest():
    scheduler = Scheduler(SimulatedPool(1, duration=lambda *_: 1e9))
    alone, parent = WorkerGroup(scheduler), WorkerGroup(scheduler)
    small, large = (WorkerGroup(scheduler, parent=parent) for _ in range(2))
    large.share = 3
    for group in (alone, small, large):
        group.add_worker(lambda: Function(int)).call("run", then=print)
    while scheduler.spent < 80:
        scheduler.step()
    times = [group.cpu_time for group in (alone, parent, small, large)]
    assert times == pytest.approx([40, 40, 10, 30], abs=1)


def test_the_strategy_in_the_docs_is_right_at_every_depth(monkeypatch):
    strategy, rule = re.findall(
        r"```python\n(.*?)```", (ROOT / "docs/development.md").read_text(), re.S
    )
    names, made = dict(vars(policy)), []
    exec(strategy + rule, names)
    module = SimpleNamespace(Halves=lambda p: made.append(p) or names["Halves"](p))
    monkeypatch.setitem(sys.modules, "partition_solve.solving.strategies.halves", module)
    monkeypatch.setitem(STRATEGIES, "halves", Kind())
    engines = policy.Rule("whole", (), lambda r: [] if r.may_divide else policy._whole(r))
    halves = policy.Rule("halves", ("shape",), names["_halves"])
    monkeypatch.setattr(policy, "RULES", [halves, engines])
    differential.run(range(1, 100), strategy="auto", engine=None, branching=None, task="prove")
    assert any(problem.parent and problem.parent.parent for problem in made)
