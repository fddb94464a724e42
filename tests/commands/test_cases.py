"""Small inputs that have tripped solvers and counters, each with its right result."""

import json
import re
import resource
import signal
import subprocess
import sys

import pytest

from benchmarks.suite import read_clauses
from tests import reference
from tests.conftest import ROOT, complaints, growing_limits, run_cli, start_cli

CASES = ROOT / "tests" / "cases"


def run(name, *words, **details):
    return run_cli(*words, CASES / name, **details)


def is_error(done, *parts):
    is_one_line = done.stderr.count("\n") == 1 and done.stdout == ""
    return done.returncode in (1, 2) and is_one_line and all(part in done.stderr for part in parts)


@pytest.mark.parametrize(
    "name",
    [
        "pmc-four-number-header.cnf",
        "comment-after-number.cnf",
        "odd-ind-comment.cnf",
        "show-prose-comment.cnf",
        "w-prose-comment.cnf",
        "cubes.icnf",
        "groups.gcnf",
    ],
)
def test_satisfiable_without_a_word(name):
    done = run(name)
    assert (done.returncode, done.stderr) == (10, "")


@pytest.mark.parametrize(
    ("name", "words", "message"),
    [
        ("some-zeros-missing.cnf", [], ":2: terminators are missing"),
        ("extra-empty-clause.cnf", ["--strict"], ":4: a stray 0"),
        ("assumption-line.cnf", [], ":3: this is an 'a' line"),
        ("c-weights.cnf", ["count"], "weighted model counting is not supported"),
        ("show-above-header.cnf", ["count"], ":2: variable 9 is shown"),
        ("varnames.cnf", ["count", "--assume", "10"], "there is no variable 10"),
        ("cut-short.cnf", [], "--relaxed"),
        ("cut-short.cnf", ["count"], "--relaxed"),
        ("number-names.cnf", ["--assume", "7"], "write 7#1 for the name, or #7 for the number"),
    ],
)
def test_errors(name, words, message):
    assert is_error(run(name, *words), message)


def test_a_stray_zero_gets_a_warning():
    done = run("extra-empty-clause.cnf")
    assert done.returncode == 10 and "warning" in done.stderr and ":4:" in done.stderr


@pytest.mark.parametrize("kilobytes", range(60_000, 100_001, 10_000))
def test_a_full_arena_is_never_a_refutation(kilobytes):
    def limit():
        resource.setrlimit(resource.RLIMIT_AS, (kilobytes << 10, kilobytes << 10))

    done = run("full-arena.cnf.xz", "--engine=cdcl", "--seed=10", "-t3", "-n", preexec_fn=limit)
    assert done.returncode in (10, 0, 1) and "Traceback" not in done.stderr


@pytest.mark.parametrize("name", ["unit-chain.cnf", "repeated-literals.cnf"])
def test_proofs_survive_strict_deletion(name, tmp_path):
    assert run(name, "--proof", tmp_path / "proof").returncode == 20
    assert reference.strict_proof_holds(
        read_clauses(CASES / name), (tmp_path / "proof").read_text()
    )


@pytest.mark.parametrize(
    ("name", "expected"),
    [
        ("multiplier.cnf", 3072),
        ("ind-with-remark.cnf", 2),
        ("ind-with-commas.cnf", 3),
        ("bare-ind.cnf", 1),
        pytest.param("long-count.cnf", 2**2200, id="long-count"),
        pytest.param("count-long-clause.cnf", 2**1000 - 1, id="long-clause"),
        ("count-on-inputs.cnf", 32721),
        pytest.param("one-long-clause.cnf.xz", 2**4000 - 1, id="longer-clause"),
        ("long-chain.cnf.xz", 20_001),
        ("eight-of-24.cnf.xz", 735_471),
    ],
)
def test_counts(name, expected):
    assert run(name, "count").stdout.splitlines()[-1] == f"c s exact arb int {expected}"


def test_names():
    names = json.loads(run("varnames.cnf", "stats", "--json", "--variables").stdout)["names"]
    assert names == {"1": "lamp", "2": "switch_{a,1}", "3": "power"}
    done = run("varnames.cnf", "--assume", "lamp -power")
    assert done.returncode == 20 and re.search("^c core +lamp -power$", done.stdout, re.M)


@pytest.mark.parametrize(
    ("name", "words", "code"),
    [
        ("cut-short.cnf", ["--relaxed"], 10),
        ("varnames.cnf", ["--assume", "lamp", "--assume=-power"], 20),
        ("number-names.cnf", ["--assume", "7#1"], 10),
        ("number-names.cnf", ["--assume", "#7"], 20),
        ("prose-after-names.cnf", ["--assume", "cable"], 10),
        ("typed-names.cnf", ["--assume", "'Use bool arrays' BUFFER_SIZE"], 10),
        ("equals-names.cnf", ["--assume", "lamp -power"], 20),
        ("kconfig-names.cnf", ["--assume", "CONFIG_FAN -CONFIG_RPM"], 20),
    ],
)
def test_answers(name, words, code):
    assert run(name, *words).returncode == code


def test_variables_of_one_name_can_be_told_apart():
    assert "if CHOICE#1 then CHOICE#2" in run("same-names.cnf", "explain").stdout


@pytest.mark.parametrize(("name", "size"), [("easy-roster.cnf.xz", 72), ("wide-roster.cnf.xz", 0)])
def test_the_backbones_of_rosters(name, size):
    assert len(json.loads(run(name, "backbone", "--json").stdout)["backbone"]) == size


@pytest.mark.parametrize("words", ["--conflicts=1e6", "--conflicts=2^10", "-t 0"])
def test_kissat_s_numbers_and_resource_lines(words):
    done = run("varnames.cnf", *words.split())
    assert (done.returncode, done.stderr) == (10, "")
    assert re.search(r"^c process-time: +(\d+s +)?\d+\.\d\d seconds$", done.stdout, re.M)
    size = re.search(r"^c maximum-resident-set-size: +(\d+) bytes +(\d+) MB$", done.stdout, re.M)
    assert round(int(size[1]) / 2**20) == int(size[2]) > 5


def test_the_limit_ends_a_model_of_gigabytes():
    for limit in growing_limits(2):
        if (done := run("sparse-top.cnf", "-t", limit, stdout=subprocess.DEVNULL)).returncode:
            break
    warning, error = complaints(done).splitlines()
    assert "-n leaves it out" in warning and "cut off" in error and done.returncode == 1
    assert run("sparse-top.cnf", "-n", "-q").stdout == "s SATISFIABLE\n"


def test_a_signal_ends_a_model_of_gigabytes():
    with start_cli(CASES / "sparse-top.cnf") as process:
        assert "-n leaves it out" in process.stderr.readline()
        process.terminate()
        assert process.wait(60) == -signal.SIGTERM


def test_sample_warns_before_it_draws_a_model_of_gigabytes():
    with start_cli("sample", CASES / "sparse-top.cnf") as process:
        warning = process.stderr.readline()
        process.kill()
    assert "warning: a model has 268,435,450 variables" in warning


@pytest.mark.parametrize("words", [[], ["--csv"], ["--json"]])
def test_the_limit_ends_a_sample_of_gigabytes_in_little_memory(words):
    for limit in growing_limits(1):
        limits = "-t", limit, "--memory-limit", "300M"
        done = run("sparse-top.cnf", "sample", *limits, *words, stdout=subprocess.DEVNULL)
        if done.returncode:
            break
    assert "time limit was reached, so the output is cut off" in done.stderr


@pytest.mark.parametrize("name", ["phases.py", "growing_unrolling.py", "own_highs.py"])
def test_programs(name):
    """They assert their answers. benchmarks/incremental.py has the times."""
    done = subprocess.run([sys.executable, CASES / name], capture_output=True, cwd=ROOT)
    assert (done.returncode, done.stderr) == (0, b"")
