"""What each release stored still opens, whole."""

import json
import shutil
from importlib import import_module

import pytest

import partition_solve
from benchmarks.generators import pigeonhole
from benchmarks.suite import dimacs_text, read_clauses
from partition_solve import read_dimacs, solve
from partition_solve.solving.evidence.checkpoint import Checkpoint
from tests import reference
from tests.conftest import DATA, ROOT, run_cli
from tests.servers import Server

RELEASED = ROOT / "tests" / "released"
RELEASES = ["98bc8c1", "3581df5"]


@pytest.fixture(params=RELEASES)
def stored(tmp_path, request):
    """The files as that release wrote them."""
    return shutil.copytree(RELEASED / request.param, tmp_path / "released")


def test_a_checkpoint_with_the_lemmas_of_kissat(tmp_path):
    path = shutil.copy(RELEASED / "3581df5" / "lemmas.checkpoint.json", tmp_path)
    written = json.loads((RELEASED / "3581df5" / "lemmas.checkpoint.json").read_text())
    formula = partition_solve.Formula.from_clauses(pigeonhole(7))
    opened = Checkpoint(path, formula, formula.variables)
    assert sorted(opened.shared) == sorted(written["shared"]) != [] and not opened.doubtful
    result = solve(formula, strategy="whole", checkpoint=path)
    assert result.status == "UNSAT" and result.statistics["adopted_clauses"]


def test_checkpoints(stored):
    formula = read_dimacs(DATA / "modules.cnf")
    result = solve(formula, strategy="blocking", checkpoint=stored / "modules.checkpoint.json")
    assert (result.status, result.statistics["resumed_clusters"]) == ("SAT", 7)
    path, formula = stored / "pigeons.checkpoint.json", read_dimacs(DATA / "pigeons.cnf")
    written, opened = json.loads(path.read_text()), Checkpoint(str(path), formula, 0)
    assert (opened.clauses, opened.refuted_by) == (written["clauses"], "cubes")
    assert solve(formula, checkpoint=path).status == "UNSAT"


def test_export_is_known_as_ours_and_comes_out_the_same(stored):
    before = {path.name: path.read_bytes() for path in (stored / "export").iterdir()}
    done = run_cli("export", DATA / "small.cnf", "--renumber", "--out", stored / "export")
    assert done.returncode == 0
    assert {path.name: path.read_bytes() for path in (stored / "export").iterdir()} == before


def test_job_database(stored):
    with Server(stored / "service") as server:
        ids = {job["name"]: job["id"] for job in server.http.get("/jobs").json()["jobs"]}
        for name in ("satisfiable", "queued"):
            model = server.wait(ids[name])["result"]["model"]
            assert reference.satisfies(model, read_clauses(DATA / "small.cnf"))
        proof = server.http.get(f"/jobs/{ids['proved']}/proof").text
        assert reference.proof_holds(dimacs_text(pigeonhole(3)), proof)
        assert server.wait(ids["running"])["result"]["status"] == "UNKNOWN"


@pytest.mark.parametrize("module", ["partition", "solve", "solve.service"])
def test_the_shorter_imports_give_all_public_names(module):
    for name in [*partition_solve.__all__, "__version__"]:
        assert getattr(import_module(module), name) is getattr(partition_solve, name)
