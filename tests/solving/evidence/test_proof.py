import os
import select
from itertools import count

import pytest

from benchmarks.generators import pigeonhole, random_ksat, tseitin_grid
from benchmarks.suite import dimacs_text, shuffled
from partition_solve import Formula, solve
from partition_solve.solving.diagrams.adding import Adder
from partition_solve.techniques.eliminate.eliminator import Eliminator
from partition_solve.techniques.symmetry.worker import SymmetryWorker
from tests import reference
from tests.conftest import descendants, eventually, run_cli, start_cli
from tests.fuzz import differential
from tests.techniques.plugin import keep_only

FORMULAS = {
    "pigeons": pigeonhole(6),
    "grid": shuffled(tseitin_grid(3, 8), 1),
    "units and gaps": [[900], [-900, 901]] + [[-901, *(7 * x for x in c)] for c in pigeonhole(5)],
    "propagation": [[1], [-1, 2], [-2, -1]],
    "chain of units": [[1], [-1, 2], [-2, 3], [-3, -1]],
    "repeated literals": [[*clause, clause[0]] for clause in pigeonhole(2)],
    "units found late": [[-x, 99] for x in (97, 98)]
    + [[97, 98]]
    + [[-99, *c] for c in pigeonhole(4)],
}


@pytest.mark.parametrize("engine", [None, "glucose", "cdcl"])
@pytest.mark.parametrize("strategy", ["auto", "blocking", "cubes", "whole", "sweep"])
def test_checker_accepts_the_proof(strategy, engine, tmp_path):
    for name, clauses in FORMULAS.items():
        options = {"strategy": strategy, "engine": engine, "clusters": 3, "proof": tmp_path / "p"}
        assert solve(Formula.from_clauses(clauses), **options).status == "UNSAT"
        assert reference.proof_holds(dimacs_text(clauses), (tmp_path / "p").read_text()), name
        if name not in ("pigeons", "grid"):  # the plain checker is slow
            assert reference.strict_proof_holds(clauses, (tmp_path / "p").read_text()), name


@pytest.mark.parametrize("strategy", ["eliminate", "symmetry"])
def test_checkers_accept_new_variables(strategy, tmp_path):
    for name, clauses in FORMULAS.items():
        result = solve(Formula.from_clauses(clauses), strategy=strategy, proof=tmp_path / "p")
        assert result.status == "UNSAT"
        assert reference.proof_holds(dimacs_text(clauses), (tmp_path / "p").read_text()), name
    given = {"task": "prove", "strategy": strategy, "engine": None, "branching": None}
    differential.run(range(60), real=False, **given)


@pytest.mark.parametrize(
    ("strategy", "clauses"), [("eliminate", tseitin_grid(5, 12)), ("symmetry", pigeonhole(12))]
)
def test_proofs_beyond_resolution(strategy, clauses, tmp_path):
    clauses = shuffled(clauses, 1, flip=True)
    solve(Formula.from_clauses(clauses), strategy=strategy, proof=tmp_path / "p", timeout=100)
    lines = (tmp_path / "p").read_text().splitlines(keepends=True)
    assert reference.proof_holds(dimacs_text(clauses), "".join(lines))
    assert not reference.proof_holds(dimacs_text(clauses[1:]), "".join(lines))
    assert not reference.proof_holds(dimacs_text(clauses), "".join(lines[len(lines) // 2 :]))


@pytest.mark.parametrize(
    ("strategy", "owner", "method"),
    [
        ("eliminate", Eliminator, "prove"),
        ("symmetry", SymmetryWorker, "break_some"),
        ("cardinality", Adder, "prove"),
    ],
)
def test_a_worker_dies_in_mid_proof(strategy, owner, method, tmp_path, monkeypatch, forked_here):
    original, calls = getattr(owner, method), count()

    def dying(*arguments):
        if next(calls) == 2 and not (tmp_path / "died").exists():
            (tmp_path / "died").touch()
            os._exit(1)
        return original(*arguments)

    monkeypatch.setattr(owner, method, dying)
    monkeypatch.setattr("partition_solve.techniques.eliminate.eliminator.PROOF_CHUNK_BYTES", 10_000)
    monkeypatch.setattr("partition_solve.solving.diagrams.adding.CHUNK_BYTES", 5000)
    monkeypatch.setattr("partition_solve.techniques.symmetry.worker.CALL_SECONDS", 1e-9)
    keep_only(monkeypatch, "whole", strategy)
    result = solve(Formula.from_clauses(pigeonhole(6)), strategy=strategy, proof=tmp_path / "p")
    assert result.statistics["workers_replaced"] == 1
    assert reference.proof_holds(dimacs_text(pigeonhole(6)), (tmp_path / "p").read_text())


def test_checker_rejects_a_corrupted_proof(tmp_path):
    clauses = pigeonhole(5)
    solve(Formula.from_clauses(clauses), strategy="blocking", proof=tmp_path / "p")
    lines = (tmp_path / "p").read_text().splitlines(keepends=True)
    assert reference.proof_holds(dimacs_text(clauses), "".join(lines))
    assert not reference.proof_holds(dimacs_text(clauses), "".join(lines[len(lines) // 2 :]))
    assert not reference.proof_holds(dimacs_text(clauses[1:]), "".join(lines))


def test_a_clause_with_repeats_is_replaced_before_it_is_used(tmp_path):
    solve(Formula.from_clauses([[1, 2, 1], [-1], [-2]]), proof=tmp_path / "p")
    assert (tmp_path / "p").read_text().startswith("1 2 0\nd 1 2 1 0\n")


def test_strict_checker_obeys_deletions():
    assert reference.strict_proof_holds([[1], [-1, 2], [-2]], "0\n")
    assert not reference.strict_proof_holds([[1], [-1, 2], [-2]], "d -1 2 0\n0\n")
    assert not reference.strict_proof_holds([[1, 2], [-1, 3], [-1, -3]], "1 0\n0\n")
    assert not reference.strict_proof_holds([[1], [-1, 2], [-2]], "d 1 0\n0\n")


@pytest.mark.parametrize(
    ("text", "proof"), [(b"1 0\n", ""), (b"1 0\n-1 0\n", "0\n"), (b"one 0\n", "")]
)
def test_the_reader_of_a_pipe_always_sees_its_end(write, tmp_path, text, proof):
    os.mkfifo(pipe := tmp_path / "pipe")
    reader = os.open(pipe, os.O_RDONLY | os.O_NONBLOCK)
    run_cli(write(text), "--proof", pipe)
    poller = select.poll()
    poller.register(reader)
    assert poller.poll(0)[0][1] & select.POLLHUP  # only once a writer has come and gone
    assert os.read(reader, 100).decode().endswith(proof)
    os.close(reader)


def test_a_run_that_makes_no_proof_leaves_the_earlier_one(write, tmp_path):
    path, proof = write(random_ksat(1500, 7500, seed=1)), write(earlier := b"1 2 0\n0\n", "p")
    with start_cli(path, "--proof", proof) as process:
        eventually(lambda: len(descendants(process)) > 1)
        process.kill()
    done = run_cli(write([[1]]), "--proof", proof)
    assert done.returncode == 10 and "is from an earlier one" in done.stderr
    assert sorted(os.listdir(tmp_path)) == ["formula.cnf", "p"] and proof.read_bytes() == earlier
