import json
import os
import re
import subprocess
import sys
import tempfile
from importlib.util import find_spec
from pathlib import Path

import pytest

from benchmarks.generators import pigeonhole
from benchmarks.suite import dimacs_text, read_clauses
from partition import Formula, UserError
from solve import solve
from tests import ray_cluster, reference
from tests.conftest import DATA, ROOT, run_cli, start_cli


def test_without_the_extra_it_says_what_to_install(monkeypatch):
    monkeypatch.setattr("solve.workers.ray_pool.find_spec", lambda _: None)
    with pytest.raises(UserError, match=r"\.\[ray\]"):
        solve(Formula.from_clauses([[1]]), ray="auto")


def test_two_nodes():
    if not find_spec("ray") or not ray_cluster.can_isolate():
        assert find_spec("ray") or not os.environ.get("CI")
        pytest.skip("needs the ray extra, and the right to make namespaces")
    command = [*ray_cluster.ISOLATED, sys.executable, "-m", "tests.solve.workers.test_ray"]
    done = subprocess.run(command, cwd=ROOT, capture_output=True, text=True, timeout=400)
    assert done.returncode == 0, done.stderr[-3000:]


def inside_the_namespace(folder):
    with ray_cluster.two_nodes() as second:
        remote = ("--ray", ray_cluster.ADDRESS, "--json")
        done = run_cli(DATA / "modules.cnf", *remote, "--strategy", "blocking")
        assert done.returncode == 10, done.stderr
        assert reference.satisfies(
            json.loads(done.stdout)["model"], read_clauses(DATA / "modules.cnf")
        )

        (folder / "pigeons.cnf").write_text(dimacs_text(pigeonhole(9)))
        with start_cli(folder / "pigeons.cnf", *remote, "--strategy", "cubes", "-v") as process:
            workers = set()
            while len(workers) < 2:
                line = process.stderr.readline()
                assert line
                workers.update(re.findall(r"pid (\d+)\] solving cubes", line))
            ray_cluster.kill_node(second)
            result = json.loads(process.communicate()[0])
        assert result["status"] == "UNSAT" and result["statistics"]["workers_replaced"] > 0


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        inside_the_namespace(Path(scratch))
