import io
import shutil
import subprocess
from contextlib import redirect_stdout
from random import Random

import pytest
from pysat.solvers import Minisat22

import cli
from benchmarks.generators import pigeonhole
from benchmarks.suite import read_clauses
from tests import reference
from tests.conftest import DATA, printed_models, run_cli
from tests.formulas import planted_modules

SEATED = pigeonhole(4)[1:]


def command(*words):
    with redirect_stdout(io.StringIO()) as out:
        return cli.main(list(map(str, words))), out.getvalue()


def solve_each(folder):
    for path in folder.glob("*.cnf"):
        with Minisat22(bootstrap_with=read_clauses(path)) as solver:
            model = " ".join(map(str, solver.get_model() or [])) if solver.solve() else None
        text = "s UNSATISFIABLE\n" if model is None else f"s SATISFIABLE\nv {model} 0\n"
        path.with_suffix(".out").write_text(text)


def exported(write, clauses, folder, *words):
    assert command("export", write(clauses), "--out", folder, *words)[0] == 0
    solve_each(folder)
    return folder


def test_never_wrong_whatever_becomes_of_the_outputs(write, tmp_path):
    seen, earlier = set(), []
    for seed in range(150):
        rng = Random(seed)
        clauses, variables = planted_modules(rng)
        right = 10 if reference.truth_table(clauses, variables) else 20
        words = rng.choice(
            [
                ("--format=cubes", f"--cubes={rng.randint(1, 7)}"),
                ("--renumber",),
                ("--threshold=.6",),
            ]
        )
        folder = exported(write, clauses, tmp_path / str(seed), *words)
        outputs = sorted(folder.glob("*.out"))
        texts = [path.read_text() for path in outputs]
        for harm in ("none", "missing", "cut", "foreign"):
            for path, text in zip(outputs, texts, strict=True):
                path.write_text(text)
                if harm == "missing" and rng.random() < 0.5:
                    path.unlink()
                elif harm == "cut":
                    path.write_text(text[: rng.randint(0, len(text))])
                elif harm == "foreign" and earlier:
                    path.write_text(rng.choice(earlier))
            code, printed = command("join", folder)
            assert code == right or (code == 0 and (harm != "none" or len(words) == 1)), seed
            assert all(reference.satisfies(model, clauses) for model in printed_models(printed))
            seen.add((harm, code))
        earlier += texts
    assert len(seen) == 4 * 3


@pytest.mark.parametrize(
    "script", ['cadical "$0" > "$1"', 'minisat "$0" "$1"', 'z3 -dimacs -model "$0" > "$1"']
)
def test_with_other_solvers(script, write, tmp_path):
    if not shutil.which(script.split()[0]):
        pytest.skip("the solver is not installed")
    for clauses, code in ((SEATED, 10), (pigeonhole(4), 20)):
        folder = tmp_path / str(code)
        run_cli("export", write(clauses), "--out", folder, "--format=cubes", "--cubes=5")
        paths = list(folder.glob("*.cnf"))
        assert len(paths) == 5
        for path in paths:
            subprocess.run(
                ["sh", "-c", script, path, path.with_suffix(".out")], capture_output=True
            )
        done = run_cli("join", folder)
        assert done.returncode == code and ("on trust" in done.stdout) == (code == 20)


def test_it_says_what_is_missing_or_in_dispute(write, tmp_path):
    clauses = [[1, 2], [1, -2], [-1, 3], [-1, -3]]
    folder = exported(write, clauses, tmp_path / "out", "--clusters=2")
    assert "disagree on the cut variables 1;" in command("join", folder)[1]
    (folder / "cluster-002.out").unlink()
    assert "missing: cluster-002.out" in command("join", folder)[1]


def test_outputs_of_an_earlier_export_to_the_folder_do_not_count(write, tmp_path, monkeypatch):
    monkeypatch.setattr("partition_solve.queries.joining._has_easy_model", lambda _: False)
    folder = exported(write, pigeonhole(4), tmp_path / "out", "--format=cubes", "--cubes=2")
    for clauses, code in ((pigeonhole(4), 20), (SEATED, 0)):
        command("export", write(clauses), "--out", folder, "--format=cubes", "--cubes=2")
        assert command("join", folder)[0] == code
    assert (folder / "cube-002.out.old1").read_text() == "s UNSATISFIABLE\n"


@pytest.mark.parametrize(
    ("name", "content", "cause"),
    [
        ("cube-001.cnf", "p cnf 1 1\n0\n", "has changed"),
        ("manifest.json", "[]", "not the manifest"),
        ("manifest.json", '{"format": "partition-solve export", "version": 9}', "later release"),
        ("manifest.json", '{"format":"partition-solve export","version":1,"files":{}}', "damaged"),
    ],
)
def test_a_damaged_export_is_an_error(name, content, cause, write, tmp_path):
    folder = exported(write, SEATED, tmp_path / "out", "--format=cubes", "--cubes=2")
    (folder / name).write_text(content)
    done = run_cli("join", folder)
    assert (done.returncode, done.stderr.count("\n")) == (1, 1) and cause in done.stderr


def test_an_export_of_the_first_release(tmp_path):
    folder = shutil.copytree(DATA.parent / "tests/released/98bc8c1/export", tmp_path / "export")
    solve_each(folder)
    code, printed = command("join", folder)
    assert code == 10 or "disagree" in printed
    assert all(
        reference.satisfies(m, read_clauses(DATA / "small.cnf")) for m in printed_models(printed)
    )
