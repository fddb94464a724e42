"""Child problems: their analyses, their share of the time, and what comes back from them."""

import json
import re

import pytest

from benchmarks.generators import beside, clique_colouring, pigeonhole, random_ksat
from benchmarks.simulated import SimulatedPool
from benchmarks.suite import dimacs_text, highest_variable, shuffled
from partition_solve import Formula, SolverError, solve
from partition_solve.formula.formula import Subformula
from partition_solve.queries.solver import solve_with
from partition_solve.solving.options import Options
from partition_solve.solving.planning import children
from partition_solve.solving.planning.offers import RACER, Offer
from partition_solve.solving.planning.planner import Planner
from partition_solve.solving.problem import Tie
from partition_solve.solving.strategy import Strategy
from partition_solve.workers.pool import Function
from partition_solve.workers.scheduler import Scheduler, WorkerGroup
from tests import reference
from tests.conftest import run_cli
from tests.techniques.plugin import keep_only, plug_in


def easy(seed, variables=60):
    return random_ksat(variables, 3 * variables, seed)


@pytest.mark.parametrize("proves", [False, True])
def test_a_puzzle_is_still_seen_beside_a_larger_formula(proves, tmp_path):
    clauses = shuffled(beside(clique_colouring(11, 9, 8), easy(1, 20_000)), 1)
    result = solve(clauses, jobs=2, timeout=200, proof=tmp_path / "p" if proves else None)
    assert (result.status, result.decided_by) == ("UNSAT", "components")
    if proves:
        assert reference.proof_holds(dimacs_text(clauses), (tmp_path / "p").read_text())


def linked(puzzle, size=3000):
    """The puzzle shares six variables with an easy formula."""
    other, top = easy(1, size), highest_variable(puzzle)
    names = dict(zip(range(1, 7), range(1, top, top // 6), strict=False))
    renamed = [[names.get(abs(x), abs(x) + top) * (1 if x > 0 else -1) for x in c] for c in other]
    return puzzle + renamed


def in_two_modes(puzzle):
    """Two copies on the same variables, so that no cut parts them. The last variable chooses."""
    mode, copies = highest_variable(puzzle) + 1, (puzzle, shuffled(puzzle, 1))
    return [[x, *clause] for x, copy in zip((mode, -mode), copies, strict=True) for clause in copy]


def one_of(parts):
    clauses = beside(*parts)
    top, owners = highest_variable(clauses), [n for n, part in enumerate(parts, 1) for _ in part]
    selected = [[-top - n, *clause] for n, clause in zip(owners, clauses, strict=True)]
    return [*selected, [top + n for n in range(1, len(parts) + 1)]]


MIXTURES = {
    "blocking|modules": (linked(clique_colouring(11, 9, 8)), "symmetry"),
    "cases": (one_of([clique_colouring(11, 9, 8), clique_colouring(12, 9, 8)]), "symmetry"),
    "cases (hubs)": (in_two_modes(clique_colouring(11, 9, 8)), "symmetry"),
}


@pytest.mark.parametrize("division", MIXTURES)
def test_structure_inside_a_formula_is_predicted_used_and_shown(division, write):
    clauses, method = MIXTURES[division]
    path = write(shuffled(clauses, 1))
    facts = json.loads(run_cli("stats", path, "--json", "--jobs", 2).stdout)
    names = division.split("|")  # either may be quicker
    assert any(f"The favoured strategy is {name}," in facts["verdict"] for name in names)
    assert f"{method} suits" in facts["verdict"]
    assert re.search(rf"{method}\s+is\s+favoured", run_cli("stats", path).stdout)
    result = json.loads(run_cli(path, "--json", "--jobs", 2, "--timeout", 100).stdout)
    assert result["status"] == "UNSAT" and result["decided_by"] in division
    solved = [
        part
        for part in result["run"]["parts"]
        if part["status"] == "UNSAT" and part["clauses"] > 1000
    ]
    assert solved and all(p["made_by"] in names and p["decided_by"] == method for p in solved)
    lines = run_cli(path, "--jobs", 2).stdout.replace("\nc ", " ")
    assert re.search(rf"parts .* UNSAT +by +{method}", lines)


def test_a_checkpoint_keeps_the_components_that_are_solved(tmp_path):
    formula = Formula.from_clauses(beside(easy(1), easy(2), pigeonhole(12)))
    options = Options(strategy="cubes", checkpoint=str(tmp_path / "c"), conflicts=5000)
    first, second = (solve_with(formula, options, pool=SimulatedPool(2)) for _ in range(2))
    assert first.status == second.status == "UNKNOWN"
    assert (first.statistics.get("resumed_parts", 0), second.statistics["resumed_parts"]) == (0, 2)


def test_a_checkpoint_keeps_cases_that_are_refuted_within_a_group(tmp_path):
    clauses = one_of([pigeonhole(12)] * 20)
    solve(clauses, jobs=2, checkpoint=tmp_path / "c")
    units = {c[0] for c in json.loads((tmp_path / "c").read_text())["clauses"] if len(c) == 1}
    assert units == {-x for x in clauses[-1]}
    assert Tie(one_of=[1, 2]).lifted([-1, 5]) == [[-1, 5]] and not Tie(one_of=[1, 2]).lifted([5])


def test_under_a_memory_limit_fewer_cases_run_at_once(write):
    path = write(one_of([pigeonhole(12)] * 20))
    assert run_cli(path, "--jobs", 2, "--memory-limit", "70M").returncode == 20


def test_a_child_that_gives_up_leaves_the_others_at_work(monkeypatch):
    monkeypatch.setattr("partition_solve.techniques.eliminate.strategy.MAX_NODES", 1 << 16)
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
    monkeypatch.setattr(children, "LIVE_CHILDREN_PER_CORE", 2)
    monkeypatch.setattr(children, "FIRST_TURN", 0.05)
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


def alone(monkeypatch, strategy, timeout=200):
    """Solve with nothing but this class, or with no offer at all."""
    plug_in(
        monkeypatch, "gauss", [Offer(RACER, "a test", "new.New")] * bool(strategy), New=strategy
    )
    keep_only(monkeypatch, "whole", "gauss")
    return solve(pigeonhole(3), strategy="gauss", timeout=timeout)


def test_faults_of_a_strategy_end_the_run_and_are_named(monkeypatch):
    class Endless(Strategy):
        variable = 1

        def dispatch(self):
            part = Subformula.of(Formula.from_clauses([[self.variable]]))
            self.add_child("another", part, lambda _: None)

    assert alone(monkeypatch, None).reason == "no strategy applies"
    assert "time limit" in alone(monkeypatch, Endless, timeout=1).reason
    with pytest.raises(SolverError, match="anything left to do"):
        alone(monkeypatch, Strategy)
    Endless.variable = 13
    with pytest.raises(ValueError, match="that its parent lacks"):
        alone(monkeypatch, Endless)
