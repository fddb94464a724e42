import json
import os
import re
import signal
import subprocess

import pytest

from benchmarks.generators import random_ksat
from benchmarks.suite import read_clauses
from tests import reference
from tests.conftest import (
    DATA,
    all_ended,
    descendants,
    eventually,
    printed_models,
    run_cli,
    start_cli,
)

ENDLESS = random_ksat(1500, 7500, seed=1)


def test_competition_output_and_verify(write):
    done = run_cli(DATA / "modules.cnf")
    lines = done.stdout.splitlines()
    assert done.returncode == 10 and done.stderr == ""
    assert all(re.match("[csv] ", line) and len(line) < 80 for line in lines)
    assert [line for line in lines if line[0] == "s"] == ["s SATISFIABLE"]
    (model,) = printed_models(done.stdout)
    clauses = read_clauses(DATA / "modules.cnf")
    assert list(map(abs, model)) == list(range(1, 841)) and reference.satisfies(model, clauses)
    assert run_cli("verify", DATA / "modules.cnf", "-", input=done.stdout).returncode == 0
    refuted = run_cli(
        "verify", write([[1], [2, -1], [3]]), "-", input="s SATISFIABLE\nv 1 -2 -3 0\n"
    )
    assert refuted.returncode == 1 and "clause 2 is falsified: 2 -1 0" in refuted.stderr


@pytest.mark.parametrize("solution", ["v 1 -1 0\n", "s UNSATISFIABLE\n", "", "v one 0\n"])
def test_verify_refuses_what_is_no_model(write, solution):
    done = run_cli("verify", write([[1, -1]]), "-", input=solution)
    assert done.returncode == 1 and done.stderr.count("\n") == 1


def test_standard_input_json_and_trivial_formulas():
    answer = json.loads(run_cli("-", "--json", "--assume", "-1", input="p cnf 3 1\n1 2 0\n").stdout)
    assert (
        answer["status"] == "SAT" and answer["model"][:2] == [-1, 2] and len(answer["model"]) == 3
    )
    assert answer["seconds"].keys() == {"parse", "cluster", "solve", "total"}
    assert run_cli("-", "-q", input="p cnf 0 0\n").stdout == "s SATISFIABLE\nv 0\n"
    assert run_cli("-", input="p cnf 1 1\n0\n").returncode == 20


@pytest.mark.parametrize(
    "words",
    [
        "--threshold 2",
        "--jobs 0",
        "--clusters 1000",
        "--timeout nan",
        "--memory-limit lots",
        "--nonsense",
        "--assume x",
        "--strategy enumerate --proof p",
        "--strategy cubes --engine walksat",
        "--engine minisat --proof p",
        "--engine kissat --strategy cubes --proof p",
        "--engine dpll --branching lrb",
        f"--proof {DATA / 'small.cnf'}",
    ],
)
def test_bad_usage(words):
    done = run_cli(DATA / "small.cnf", *words.split())
    assert (done.returncode, done.stdout, done.stderr.count("\n")) == (2, "", 1)


def test_bad_input_is_one_line(write, tmp_path):
    path = write(b"p cnf 1 1\n1 \x1b[2J 0\n")
    done = run_cli(path)
    assert (done.returncode, done.stdout) == (1, "")
    assert done.stderr == f"partition-solve: error: {path}:2: '\\x1b[2J' is not an integer\n"
    assert "No such file" in run_cli(tmp_path / "absent").stderr


def test_timeout_covers_solving_and_reading(write):
    done = run_cli(write(ENDLESS), "--timeout", 0.5, "-q")
    assert (done.returncode, done.stdout) == (0, "s UNKNOWN\n")
    with start_cli("-", "--timeout", 0.2, "-q", stdin=subprocess.PIPE) as waiting:
        assert (waiting.wait(60), waiting.stdout.read()) == (0, "s UNKNOWN\n")


@pytest.mark.parametrize(
    ("kind", "code", "cause"), [("nnf", 1, "time limit"), ("cnf", 2, "only with --format nnf")]
)
def test_an_export_with_a_timeout_does_not_wait_for_its_input(kind, code, cause, tmp_path):
    words = "export", "-", "--out", tmp_path, "--format", kind, "--timeout", 0.2
    with start_cli(*words, stdin=subprocess.PIPE) as waiting:
        assert waiting.wait(60) == code and cause in waiting.stderr.read()


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_no_worker_outlives_a_signal(write, number):
    with start_cli(write(ENDLESS), "-q", "--jobs", 1, start_new_session=True) as process:
        workers = eventually(lambda: len(found := descendants(process)) > 1 and found)
        # A terminal sends Ctrl-C to the whole group.
        (os.killpg if number == signal.SIGINT else os.kill)(process.pid, number)
        printed = process.communicate(timeout=60)
    eventually(lambda: all_ended(workers))
    if number != signal.SIGKILL:
        assert (process.returncode, *printed) == (0, "s UNKNOWN\n", "")


def test_closed_pipe_and_full_disk(write):
    with start_cli(write(b"p cnf 40 0\n"), "--models", "all") as process:
        process.stdout.readline()
        process.stdout.close()
        assert process.stderr.read() == ""
    with open("/dev/full", "w") as full:
        done = run_cli(DATA / "small.cnf", stdout=full)
    assert (done.returncode, done.stderr) == (
        1,
        "partition-solve: error: No space left on device\n",
    )


def test_verbose_shows_clusters_in_different_processes():
    done = run_cli(DATA / "modules.cnf", "--strategy", "blocking", "--jobs", 8, "-v")
    assert len(set(re.findall(r"pid (\d+)\] solving cluster", done.stderr))) > 1


def test_stats_do_not_depend_on_jobs():
    one, eight = (
        json.loads(run_cli("stats", DATA / "modules.cnf", "--json", "--jobs", n).stdout)
        for n in (1, 8)
    )
    assert one["clusters"] == eight["clusters"] and one["cut_variables"] == eight["cut_variables"]
    assert re.search(r"clusters +7\n", run_cli("stats", DATA / "modules.cnf").stdout)


def test_more_jobs_than_cores_get_one_line():
    done = run_cli(DATA / "small.cnf", "--jobs", "4000")
    assert done.returncode == 10 and done.stderr.count("\n") == 1 and "not 4000" in done.stderr
    assert not run_cli(DATA / "small.cnf", "--jobs", "4000", "-q").stderr
    assert not run_cli(DATA / "small.cnf", "--jobs", "1").stderr
