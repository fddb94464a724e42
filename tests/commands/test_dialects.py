"""Command lines as the clients of other solvers build them."""

import os
import re
import shlex
import shutil

import pytest

from benchmarks.generators import pigeonhole, random_ksat
from benchmarks.suite import read_clauses
from tests import reference
from tests.conftest import COMMAND, DATA, printed_models, run_cli

SMALL, PIGEONS = DATA / "small.cnf", DATA / "pigeons.cnf"


@pytest.mark.parametrize(
    "words",
    [
        "-t 60 -j 1",
        "-t1m -j1",
        "--time=1.5h --threads=1",
        "--timeout 90s --seed=3 --strict",
        "-f --force --relaxed --sat --unsat --default --partial --no-color --no-colors",
        "--no-binary --binary=false --lrat --quiet=false --verbose=0 --conflicts=100000",
        "-verb=0 -cpu-lim=60 -mem-lim=2000",
        "--assume -1 --",
        "--conflicts=1e6 --time=2^10 --seed=1e3 -c 2^20 -t 1e2",
        "-t 1e-9 -t 0",
        "-t .5h -j 1 -c 100000",
        "--pedantic --stricter --relax --forced=1 --status --frat=0 --no-veripb --colours",
        "-n --witness -q --quiet=0 -v --verbose=0 -s --no-stats",
    ],
)
def test_accepted_without_a_word(words):
    done = run_cli(*words.split(), SMALL)
    assert (done.returncode, done.stderr) == (10, "")
    assert reference.satisfies(*printed_models(done.stdout), read_clauses(SMALL))


def test_standard_input_and_the_optional_subcommand():
    for words in ([], ["solve"], ["solve", "-"], ["-q"]):
        assert run_cli(*words, input=PIGEONS.read_text()).returncode == 20
    terminal, other = os.openpty()
    assert run_cli(stdin=other).returncode == 2
    os.close(terminal)
    os.close(other)


def test_what_is_printed():
    assert run_cli(SMALL, "-n", "--quiet=true").stdout == "s SATISFIABLE\n"
    assert re.search(r"^c conflicts: [1-9]", run_cli(PIGEONS, "-s", "--engine=cdcl").stdout, re.M)
    assert "starting whole" in run_cli(SMALL, "--verbose=2").stderr


@pytest.mark.parametrize("words", ["--conflicts=10", "-c 10 --engine cadical", "-t 0.01m"])
def test_limits(write, words):
    done = run_cli(write(random_ksat(1500, 7500, seed=1)), *words.split())
    assert done.returncode == 0 and "limit was reached" in done.stdout


def test_a_later_flag_overrides_an_earlier_one(write):
    proof, flawed = write(b"", "proof"), write(b"1 0\n")
    run_cli(PIGEONS, proof, "--binary", "--lrat", "--no-binary", "--lrat=false")
    assert reference.proof_holds(PIGEONS.read_text(), proof.read_text())
    assert run_cli(flawed, "--strict", "--relaxed").returncode == 10
    assert run_cli(flawed, "--relaxed", "--strict").returncode == 1


@pytest.mark.parametrize("flag", ["--banner", "--build", "--copyright", "--compiler", "--id"])
def test_questions_about_the_build(flag):
    assert run_cli(flag).stdout == run_cli("--version").stdout != ""


@pytest.mark.parametrize("words", ["-w out", "-o out", "-e out", "-r in", "--frat=1", "--range"])
def test_what_is_not_offered_says_what_is(words):
    done = run_cli(SMALL, *words.split())
    assert done.returncode == 2 and f"{words.split()[0]} is not offered: " in done.stderr


@pytest.mark.parametrize("command", ["count", "stats", "sample", "backbone", "explain"])
def test_other_commands_take_the_same_spellings(command):
    done = run_cli(command, SMALL, "-t", "1e2", "--threads=1", "--quiet=false", "-f", "--no-binary")
    assert (done.returncode, done.stderr) == (0, "")
    done = run_cli(command, SMALL, "-n", "--chrono=0", "-c", "5")
    assert done.returncode == 0 and done.stderr.count("\n") == 1


def test_stats_keeps_to_a_timeout(write):
    done = run_cli("stats", write(random_ksat(50_000, 200_000, seed=1)), "--time=0.2", "-q")
    assert done.stdout == "c no statistics: the time limit was reached\ns UNKNOWN\n"


@pytest.mark.parametrize(
    ("word", "message"),
    [
        ("cont", "did you mean count?"),
        ("-q count", "must come before all options"),
        ("xyzzy", "neither a command nor a file"),
    ],
)
def test_a_mistyped_command(word, message):
    done = run_cli(*word.split(), SMALL)
    assert done.returncode == 2 and message in done.stderr


def test_tuning_flags_get_one_warning():
    flags = ["--shrink=0", "--no-chrono", "--plain", "-O2", "-rnd-freq=0.02", "-no-pre"]
    done = run_cli(SMALL, *flags)
    assert done.returncode == 10 and done.stderr.count("\n") == 1
    assert done.stderr.split()[-len(flags) :] == flags


@pytest.mark.parametrize(
    ("slip", "meant"),
    [("--timout=5", "--timeout"), ("--checkpont", "--checkpoint"), ("--model=2", "--models")],
)
def test_a_slip_gets_a_suggestion(slip, meant):
    done = run_cli(SMALL, slip)
    assert done.returncode == 2 and f"did you mean {meant}?" in done.stderr


@pytest.mark.parametrize("name", ["b.cnf", "b.cnf.gz", "b"])
@pytest.mark.parametrize("content", [b"p cnf 1 1\n1 0\n", b"1 0\n0\n", b""])
def test_a_second_formula_is_never_overwritten(write, name, content):
    second = write(content, name)
    done = run_cli("-f", PIGEONS, second)
    if name != "b" or content.startswith(b"p"):
        assert done.returncode == 2 and second.read_bytes() == content
    else:  # nothing but a proof looks like that
        assert done.returncode == 20


@pytest.mark.parametrize("binary", ["true", "false"])
def test_as_lean_calls_it(write, binary):
    proof = write(b"", "proof")
    flags = "--lrat", f"--binary={binary}", "--quiet", "--unsat", "--shrink=0"
    assert run_cli(PIGEONS, proof, *flags).stdout == "s UNSATISFIABLE\n"
    content = proof.read_bytes()
    text = reference.binary_proof_as_text(content, True) if binary == "true" else content.decode()
    assert reference.lrat_holds(pigeonhole(6), text)
    witness = r"s SATISFIABLE\n(v( -?[1-9]\d*)+\n)*v( -?[1-9]\d*)* 0\n"
    assert re.fullmatch(witness, run_cli(DATA / "modules.cnf", write(b"", "proof"), *flags).stdout)
    assert proof.exists()  # Lean made it, and fails if it cannot remove it


def test_as_cbmc_calls_it(write):
    """It splits at single spaces, and wants a value for each variable of the header."""
    lines = run_cli(write(b"p cnf 90 1\n-2 3 0\n")).stdout.splitlines()
    values = [int(word) for line in lines if line[0] == "v" for word in line.split(" ")[1:]]
    assert "s SATISFIABLE" in lines and sorted(map(abs, values)) == list(range(91))


@pytest.fixture
def as_kissat(tmp_path, monkeypatch):
    (tmp_path / "kissat").write_text(f'#!/bin/sh\nexec {shlex.join(COMMAND)} "$@"\n')
    (tmp_path / "kissat").chmod(0o755)
    monkeypatch.setenv("PATH", f"{tmp_path}:{os.environ['PATH']}")
    monkeypatch.chdir(tmp_path)  # python-nnf also looks for it there
    return shutil.which("kissat")


def test_cnfgen(as_kissat):
    from cnfgen import PigeonholePrinciple

    assert PigeonholePrinciple(5, 4).solve(cmd=as_kissat, sameas="cadical") == (False, None)
    formula = PigeonholePrinciple(4, 4)
    is_satisfiable, model = formula.solve(cmd=as_kissat, sameas="cadical")
    assert is_satisfiable and reference.satisfies(model, list(formula.clauses()))


def test_python_nnf(as_kissat):
    from nnf import And, Or, Var, kissat

    a, b = Var("a"), Var("b")
    assert kissat.solve(And({Or({a, b}), Or({~a})})) == {"a": False, "b": True}
    assert kissat.solve(And({Or({a, b}), Or({~a}), Or({~b})})) is None


def test_no_status_leaves_out_the_s_line():
    for flag in ("--no-status", "--status=false"):
        done = run_cli(SMALL, "-q", flag)
        assert (done.returncode, done.stderr) == (10, "") and done.stdout.startswith("v ")
    assert run_cli(SMALL, "-q", "--no-status", "--status").stdout.startswith("s ")
