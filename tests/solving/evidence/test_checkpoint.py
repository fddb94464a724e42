import json

import pytest

from benchmarks.generators import modular, pigeonhole, tseitin_grid
from benchmarks.suite import dimacs_text
from partition_solve import Formula, InputError, solve
from partition_solve.solving.evidence.checkpoint import Checkpoint
from tests import reference
from tests.conftest import eventually, run_cli, start_cli

MODULES = modular(4, 80, 4, 2, seed=1)


def test_finished_clusters_are_not_solved_again(tmp_path):
    formula, options = (
        Formula.from_clauses(MODULES),
        {"strategy": "blocking", "checkpoint": tmp_path / "c"},
    )
    assert solve(formula, **options).statistics["decisions"] > 0
    again = solve(formula, **options)
    assert (again.statistics["resumed_clusters"], again.statistics["decisions"]) == (4, 0)
    assert reference.satisfies(again.model, MODULES)


def test_resumes_after_kill(write, tmp_path):
    pigeons = [[x + 1000 if x > 0 else x - 1000 for x in clause] for clause in pigeonhole(13)]
    words = (write(MODULES + pigeons), "--strategy", "blocking", "--checkpoint", tmp_path / "c")
    with start_cli(*words) as process:
        eventually(
            lambda: (
                (tmp_path / "c").exists()
                and len(json.loads((tmp_path / "c").read_text())["models"]) == 4
            )
        )
        process.kill()
    with start_cli(*words, "-v") as process:
        lines = []
        while "solving cluster" not in (line := process.stderr.readline()):
            lines.append(line)
        process.kill()
    assert sum("comes from the checkpoint" in line for line in lines) == 4


@pytest.mark.parametrize("strategy", ["blocking", "cubes"])
def test_saved_clauses_spare_the_work_but_stay_out_of_proofs(tmp_path, strategy, monkeypatch):
    monkeypatch.setattr(
        "partition_solve.solving.evidence.checkpoint.Checkpoint.set_refuted", lambda *_: None
    )
    clauses = tseitin_grid(3, 12) if strategy == "blocking" else pigeonhole(7)
    options = {"strategy": strategy, "clusters": 4, "checkpoint": tmp_path / "c"}
    first, second = (solve(Formula.from_clauses(clauses), **options) for _ in range(2))
    assert first.status == second.status == "UNSAT"
    assert second.statistics["conflicts"] < first.statistics["conflicts"] / 4
    solve(Formula.from_clauses(clauses), proof=tmp_path / "p", **options)
    assert reference.proof_holds(dimacs_text(clauses), (tmp_path / "p").read_text())


@pytest.mark.parametrize("strategy", ["auto", "blocking", "cubes"])
@pytest.mark.parametrize("refuted", [False, True])
def test_a_refutation_from_an_unsound_engine_is_not_repeated(tmp_path, strategy, refuted):
    formula, path = Formula.from_clauses(MODULES), tmp_path / "c"
    checkpoint = Checkpoint(str(path), formula, 0)
    checkpoint.add_clause([])
    if refuted:
        checkpoint.set_refuted("whole")
    checkpoint.save(now=True)
    path.write_text(path.read_text().replace(', "sound": true', ""))
    assert solve(formula, strategy=strategy, checkpoint=path).status == "SAT"


DAMAGE = {
    "damaged": lambda text: text.replace('"clauses": [', '"clauses": [[]'),
    "not a checkpoint": lambda text: text[:-9],
    "version": lambda text: text.replace('"version": 1', '"version": 2'),
}


@pytest.mark.parametrize("cause", DAMAGE)
def test_damaged_file_is_refused_and_kept(tmp_path, cause):
    path = tmp_path / "c"
    solve(Formula.from_clauses([[1, 2]]), checkpoint=path)
    path.write_text(text := DAMAGE[cause](path.read_text()))
    with pytest.raises(InputError, match=cause):
        solve(Formula.from_clauses([[1, 2]]), checkpoint=path)
    assert path.read_text() == text


def test_file_for_another_formula_or_other_assumptions_is_refused(write, tmp_path):
    path = write([[1, 2], [1, -2]])
    assert run_cli(path, "--assume", "-1", "--checkpoint", tmp_path / "c").returncode == 20
    done = run_cli(path, "--checkpoint", tmp_path / "c")
    assert done.returncode == 1 and "another formula" in done.stderr
