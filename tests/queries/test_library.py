import json
import subprocess
import sys
import threading
from random import Random

import psutil
import pytest
from pysat.formula import CNF

from benchmarks.generators import pigeonhole, random_ksat
from partition_solve import (
    InputError,
    InputWarning,
    Solver,
    SolverError,
    UsageError,
    cluster,
    count,
    models,
    solve,
)
from tests import reference
from tests.conftest import DATA, ROOT, run_cli
from tests.formulas import planted_modules

ENDLESS = random_ksat(1500, 7500, seed=1)


def test_lists_paths_and_pysat_objects(write):
    clauses = [[1, 2], [-1, 3]]
    for source in (clauses, write(clauses), str(write(clauses)), CNF(from_clauses=clauses)):
        assert solve(source).satisfiable and count(source) == len(list(models(source))) == 4
        assert sorted(c for part in cluster(source).clusters for c in part) == [0, 1]
    with pytest.raises(InputError, match="No such file"):
        solve("absent.cnf")


def test_a_core_leaves_out_what_is_not_needed():
    assert solve([[-10, 2000], [-2000, -30]], assume=[7, 10, 8, 30]).core == [10, 30]
    done = run_cli(DATA / "small.cnf", "--json", "--assume", "25 30 -30")
    assert json.loads(done.stdout)["core"] == [30, -30]


@pytest.mark.parametrize("is_hard", [False, True])
def test_incremental_calls_agree_with_brute_force(is_hard, monkeypatch):
    if is_hard:
        monkeypatch.setattr(Solver, "_search_here", lambda *_: None)
        monkeypatch.setattr("partition_solve.queries.incremental.solver.JOIN_SECONDS", 0)
    for seed in range(12 if is_hard else 200):
        rng = Random(seed)
        clauses, variables = planted_modules(rng)
        with Solver() as solver:
            for end in range(0, len(clauses), 7):
                solver.append_formula(clauses[end : end + 7])
                assumed = [rng.choice((v, -v)) for v in rng.choices(range(1, variables + 1), k=3)]
                given = clauses[: end + 7]
                if solver.solve(assumptions=assumed):
                    assert reference.satisfies(solver.get_model(), given + [[x] for x in assumed])
                    assert solver.get_core() is None
                else:
                    assert set(core := solver.get_core() or []) <= set(assumed)
                    assert not reference.truth_table(given + [[x] for x in core], variables)
                    assert solver.get_model() is None


def test_only_a_hard_call_starts_workers(monkeypatch):
    started = []
    take = Solver._take
    monkeypatch.setattr(Solver, "_take", lambda *a: started.append(take(*a)))
    with Solver(bootstrap_with=[[*clause, -999] for clause in pigeonhole(20)]) as solver:
        assert solver.solve() and not started
        for _ in range(2):
            assert not solver.solve([999]) and solver.get_core() == [999]
    assert len(started) == 1


@pytest.mark.parametrize("jobs", [1, 2])
def test_the_engine_goes_on_beside_the_workers_and_keeps_the_phases(jobs):
    clauses = [[*clause, -999] for clause in pigeonhole(20)] + [[1001, 1002]]
    with Solver(bootstrap_with=clauses, jobs=jobs) as solver:
        solver.set_phases([-1001, 1002])
        assert not solver.solve([999]) and solver.accum_stats()["conflicts"] > 1000
        assert solver.solve() and solver.get_model()[-2:] == [-1001, 1002]


def test_the_engine_s_answer_ends_the_workers(monkeypatch):
    pids = []
    monkeypatch.setattr("partition_solve.queries.incremental.solver.JOIN_SECONDS", 0)

    def never(run, seconds=0):
        pids.extend(run._pool.pids().values())

    monkeypatch.setattr("partition_solve.queries.incremental.solver.BackgroundRun.result", never)
    with Solver(bootstrap_with=pigeonhole(7)) as solver:
        assert solver.solve() is False
    assert pids and not any(map(psutil.pid_exists, pids))


def test_the_engine_goes_on_if_the_workers_cannot(monkeypatch):
    monkeypatch.setattr("partition_solve.queries.incremental.solver.JOIN_SECONDS", 0)
    with Solver(bootstrap_with=pigeonhole(8), memory_limit="1M") as solver:
        assert solver.solve() is False


def test_enumeration():
    with Solver(bootstrap_with=[[1, 2], [-1, 3]]) as solver:
        assert sorted(solver.enum_models([2])) == [[-1, 2, -3], [-1, 2, 3], [1, 2, 3]]
    assert list(Solver().enum_models()) == [[]]
    with pytest.raises(UsageError, match="deleted"):
        solver.solve()


def test_budgets_limits_and_interrupts():
    solver = Solver(bootstrap_with=ENDLESS)
    for limit in (solver.conf_budget, solver.prop_budget):
        limit(1000)
        assert solver.solve_limited() is None
        limit(-1)
    threading.Timer(0.5, solver.interrupt).start()
    assert solver.solve_limited(expect_interrupt=True) is None
    solver.add_clause([1])
    assert solver.solve_limited([-1]) is None
    solver.clear_interrupt()
    assert solver.solve_limited([-1]) is False
    with pytest.raises(TimeoutError):
        Solver(bootstrap_with=ENDLESS, timeout=0.3).solve()


def test_it_can_be_used_after_ctrl_c():
    script = """
import os, signal, threading
from benchmarks.generators import random_ksat
from partition_solve import Solver, InputError, InputWarning, SolverError
from benchmarks.generators import random_ksat
signal.signal(signal.SIGINT, signal.default_int_handler)
solver = Solver(bootstrap_with=random_ksat(1500, 7500, seed=1))
solver.conf_budget(10**9)
try:
    threading.Timer(0.2, os.kill, (os.getpid(), signal.SIGINT)).start()
    solver.solve_limited()
except KeyboardInterrupt:
    solver.add_clause([1])
    print(solver.solve([-1]))
"""
    done = subprocess.run([sys.executable, "-c", script], cwd=ROOT, capture_output=True)
    assert (done.stdout, done.stderr) == (b"False\n", b"")


def test_a_wrong_model_is_never_given(monkeypatch):
    monkeypatch.setattr(
        "partition_solve.queries.incremental.solver.Cadical195.get_model", lambda _: [-1, -2]
    )
    with pytest.raises(SolverError):
        Solver(bootstrap_with=[[1, 2]]).solve()


def test_a_result_is_true_only_if_it_is_satisfiable():
    assert solve([[1]]) and not (refuted := solve([[1], [-1]]))
    assert refuted.satisfiable is False and refuted.core is None
    assert solve(ENDLESS, conflicts=1).satisfiable is None
    with pytest.raises(TimeoutError, match=r"UNKNOWN.*time limit"):
        bool(solve(random_ksat(1500, 7500, seed=1), timeout=0.1))


def test_a_file_that_is_cut_short_is_read_only_if_relaxed(write):
    path = write(b"p cnf 2 3\n1 0\n")
    with pytest.raises(InputError, match="cut short"):
        solve(path)
    with pytest.warns(InputWarning, match="declares 3 clauses"):
        assert solve(path, relaxed=True)


def test_a_library_s_failure_is_not_taken_for_no_result(monkeypatch, forked_here):
    monkeypatch.setattr("highspy.Highs.run", lambda _: None)
    with pytest.raises(SolverError, match="HiGHS failed"):
        solve(DATA / "exams.cnf", strategy="cardinality")
