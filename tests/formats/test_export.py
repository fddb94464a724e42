import json
import shutil
import subprocess
from collections import Counter
from itertools import product
from random import Random

import networkx
import pytest
from pysat.solvers import Minisat22

from benchmarks.generators import modular
from benchmarks.suite import read_clauses
from partition_solve import Formula, UserError, cluster
from partition_solve.formats.export import export
from tests import reference
from tests.conftest import DATA, run_cli
from tests.formulas import planted_modules


def exported(clauses, folder, renumber=False, **options):
    """The manifest, and each file's clauses in the input's numbering."""
    export(cluster(Formula.from_clauses(clauses), **options), folder, renumber=renumber)
    manifest, files = json.loads((folder / "manifest.json").read_text()), []
    for entry in manifest["clusters"]:
        own = read_clauses(folder / entry["file"])
        if renumber:
            names = [0, *entry["variable_map"]]
            own = [[names[x] if x > 0 else -names[-x] for x in clause] for clause in own]
        files.append(own)
    return manifest, files


def formulas(count):
    return ([c for c in planted_modules(Random(seed), 12)[0] if c] for seed in range(count))


@pytest.mark.parametrize("renumber", [False, True])
def test_plain_files_hold_exactly_the_input(tmp_path, renumber):
    for clauses in formulas(40):
        manifest, files = exported(clauses, tmp_path, renumber, threshold=0.6, refine=False)
        assert Counter(tuple(c) for own in files for c in own) == Counter(map(tuple, clauses))
        assert files == [
            [clauses[n - 1] for n in entry["clauses"]] for entry in manifest["clusters"]
        ]
        assert len(list(tmp_path.iterdir())) == len(files) + 1


def test_models_that_agree_on_the_cut_join_into_a_model(tmp_path):
    for clauses in formulas(60):
        manifest, files = exported([*clauses, [1]], tmp_path, threshold=0.6)
        joined = []
        for cube in product(*((v, -v) for v in manifest["cut_variables"])):
            solvers = [Minisat22(bootstrap_with=own) for own in files]
            if all(solver.solve(cube) for solver in solvers):
                used = [{abs(x) for clause in own for x in clause} for own in files]
                pairs = zip(solvers, used, strict=True)
                joined = [x for solver, own in pairs for x in solver.get_model() if abs(x) in own]
                assert reference.satisfies(joined, [*clauses, [1]])
                break
        assert bool(joined) == bool(reference.count_models([*clauses, [1]], 12))


@pytest.mark.parametrize("name", ["cluster-001.cnf", "manifest.json"])
@pytest.mark.parametrize("after_an_export", [False, True])
def test_other_peoples_files_are_left_alone(tmp_path, name, after_an_export):
    clauses = modular(2, 10, 3, 1, seed=1)
    if after_an_export:
        exported(clauses, tmp_path)
    (tmp_path / name).write_text("mine")
    before = {path: path.read_bytes() for path in tmp_path.iterdir()}
    with pytest.raises(UserError, match=name):
        exported(clauses, tmp_path)
    assert {path: path.read_bytes() for path in tmp_path.iterdir()} == before


@pytest.mark.parametrize("peer", [["minisat"], ["cadical", "--strict"], ["z3", "-dimacs"]], ids=str)
def test_other_solvers_read_the_files(tmp_path, peer):
    if not shutil.which(peer[0]):
        pytest.skip(f"{peer[0]} is not installed")
    manifest, _ = exported([*modular(3, 30, 3, 2, seed=1), [1, -1]], tmp_path)
    for entry in manifest["clusters"]:
        done = subprocess.run([*peer, tmp_path / entry["file"]], capture_output=True, text=True)
        assert "SATISFIABLE" in done.stdout.split() and "mismatch" not in done.stderr


def test_gcnf_icnf_and_graphml(tmp_path):
    clauses = read_clauses(DATA / "small.cnf")
    for format in ("gcnf", "icnf", "graphml"):
        options = ("--format", format, "--clusters", 3, "--depth", 3)
        assert (
            run_cli("export", DATA / "small.cnf", "--out", tmp_path / format, *options).returncode
            == 0
        )
    header, *lines = (tmp_path / "gcnf/clusters.gcnf").read_text().splitlines()
    assert header == f"p gcnf 21 {len(clauses)} 3"
    assert [list(map(int, line.split()[1:-1])) for line in lines] == clauses
    groups = [[c for c, line in zip(clauses, lines, strict=True) if line[1] == g] for g in "123"]
    graph = networkx.read_graphml(tmp_path / "graphml/clusters.graphml")
    assert [graph.nodes[g]["clauses"] for g in "123"] == list(map(len, groups))
    for a, b, shared in graph.edges(data="shared_variables"):
        assert shared == len(reference.shared_variables([groups[int(a) - 1], groups[int(b) - 1]]))
    header, *lines = (tmp_path / "icnf/cubes.icnf").read_text().splitlines()
    assert header == "p inccnf" and len(lines) > len(clauses) + 2
    cubes = [[[int(x)] for x in line.split()[1:-1]] for line in lines[len(clauses) :]]
    assert sum(reference.count_models(cube, 21) for cube in cubes) == 2**21
    assert not reference.count_models([[-x for (x,) in cube] for cube in cubes], 21)
