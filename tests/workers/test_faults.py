import faulthandler
import os
import resource
import signal
import subprocess
import sys
from contextlib import suppress
from random import Random

import psutil
import pytest

from benchmarks.generators import modular, pigeonhole, random_ksat
from benchmarks.suite import dimacs_text
from partition_solve import Formula, SolverError, solve
from partition_solve.system import linux
from partition_solve.workers.local import LocalPool
from tests import reference
from tests.conftest import ROOT, all_ended, complaints, eventually, run_cli

pytestmark = pytest.mark.usefixtures("forked_here")


def abort(*_):
    faulthandler.disable()
    resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
    os.abort()


@pytest.fixture
def killer(monkeypatch):
    """Kills a worker before some of the pool's waits: idle, busy, paused or replying."""
    rng, wait, killed = Random(1), LocalPool.wait, []

    def wait_after_killing(pool, seconds):
        if pool.pids() and rng.random() < 0.15 and len(killed) < 6:
            killed.append(rng.choice(list(pool.pids().values())))
            with suppress(ProcessLookupError):
                os.kill(killed[-1], signal.SIGKILL)
        return wait(pool, seconds)

    monkeypatch.setattr(LocalPool, "wait", wait_after_killing)
    return killed


@pytest.mark.parametrize("strategy", ["auto", "blocking", "cubes", "whole"])
def test_killed_workers_change_no_answer_and_spoil_no_proof(killer, strategy, tmp_path):
    replaced, before = 0, psutil.Process().children()
    for seed in range(8):
        killer.clear()
        clauses = pigeonhole(6) if seed % 2 else modular(5, 100, 4, 3, seed)
        result = solve(Formula.from_clauses(clauses), strategy=strategy, proof=tmp_path / "p")
        replaced += result.statistics["workers_replaced"]
        if seed % 2:
            assert reference.proof_holds(dimacs_text(clauses), (tmp_path / "p").read_text())
            (tmp_path / "p").unlink()
        else:
            assert reference.satisfies(result.model, clauses) and not os.listdir(tmp_path)
    assert replaced or strategy in ("auto", "whole")
    assert set(psutil.Process().children()) <= set(before)


@pytest.mark.parametrize(
    ("fault", "message"), [(lambda *_: os._exit(3), "ended with code 3"), (abort, "by signal 6")]
)
def test_repeated_failure_is_an_error_not_a_guess(monkeypatch, fault, message):
    monkeypatch.setattr("partition_solve.engines.host.Host.solve", fault)
    with pytest.raises(SolverError, match=message):
        solve(Formula.from_clauses(pigeonhole(3)), strategy="blocking")


def test_a_worker_that_runs_out_of_memory_gives_no_answer(monkeypatch):
    monkeypatch.setattr("partition_solve.engines.host.Host.solve", lambda *_: bytes(1 << 60))
    result = solve(Formula.from_clauses(pigeonhole(3)), strategy="blocking")
    assert (result.status, result.reason) == ("UNKNOWN", "the memory ran out")


@pytest.mark.parametrize("engine", ["kissat", "cadical", "minisat"])
def test_an_engine_that_aborts_on_a_failed_allocation(write, engine):
    def limit():
        resource.setrlimit(resource.RLIMIT_DATA, (120 << 20, 120 << 20))

    path = write([[v, -v - 1] for v in range(1, 1_500_000, 2)])
    done = run_cli(path, "--engine", engine, "-n", preexec_fn=limit)
    assert (done.returncode, complaints(done)) == (0, "")
    assert "c the memory ran out" in done.stdout and "s UNKNOWN" in done.stdout


def test_auto_goes_on_when_one_engine_always_crashes(monkeypatch):
    monkeypatch.setattr(
        "partition_solve.engines.library.kissat.Kissat.solve", lambda *_: os._exit(3)
    )
    assert solve(Formula.from_clauses(pigeonhole(5))).status == "UNSAT"


def test_memory_limit(write):
    done = run_cli(write(random_ksat(30_000, 150_000, seed=1)), "--memory-limit", "30M")
    assert done.returncode == 0 and "memory limit" in done.stdout and "s UNKNOWN" in done.stdout


def test_unwritable_paths_are_refused_before_solving(write, tmp_path):
    path = write(random_ksat(1500, 7500, seed=1))
    for flag in ("--proof", "--checkpoint"):
        done = run_cli(path, flag, tmp_path / "absent" / "file")
        assert (done.returncode, done.stdout, done.stderr.count("\n")) == (1, "", 1)


def test_answer_is_printed_when_the_disk_fills_up(write, tmp_path):
    done = run_cli(write(pigeonhole(6)), "--proof", "/dev/full")
    assert "s UNSATISFIABLE" in done.stdout and done.returncode == 1
    assert (
        done.stderr == "partition-solve: error: cannot write /dev/full: No space left on device\n"
    )

    def small_disk():
        resource.setrlimit(resource.RLIMIT_FSIZE, (2000, 2000))

    done = run_cli(write(pigeonhole(6)), "--proof", tmp_path / "p", preexec_fn=small_disk)
    assert "s UNSATISFIABLE" in done.stdout and "cannot write" in done.stderr
    assert os.listdir(tmp_path) == ["formula.cnf"]


PAUSE_AT_ONCE_AND_DIE = """
import os, signal
from partition_solve.system.process import fork_child
for _ in range(20):
    os.kill(child := fork_child(lambda: signal.pause()), signal.SIGSTOP)
    print(child, flush=True)
input()
"""


@pytest.mark.skipif(not linux.IS_AVAILABLE, reason="the fallback needs the worker to run")
def test_a_worker_paused_at_birth_still_dies_with_its_parent():
    pipes = {"stdin": subprocess.PIPE, "stdout": subprocess.PIPE}
    with subprocess.Popen(
        [sys.executable, "-c", PAUSE_AT_ONCE_AND_DIE], cwd=ROOT, **pipes
    ) as parent:
        children = [psutil.Process(int(parent.stdout.readline())) for _ in range(20)]
        parent.kill()
    eventually(lambda: all_ended(children), 10)
