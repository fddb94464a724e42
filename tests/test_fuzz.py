import subprocess
import sys

import pytest

from tests.conftest import ROOT
from tests.fuzz import composed, differential, planted


def test_differential_quickly():
    differential.run(range(1000))


def test_composed_formulas_quickly():
    made = composed.run(range(150))
    kinds = ("cases", "cases (hubs)", "cases (narrow cut)", "components")
    assert all(made[kind] >= 5 for kind in (*kinds, "blocking", "depth 3"))


def test_shrinking_finds_the_smallest_failure():
    def fails(clauses):
        return any(3 in clause for clause in clauses)

    assert differential.shrink([[1, 2], [4, 3, -1], [5]], fails) == [[3]]


def test_readers_quickly(tmp_path):
    pytest.importorskip("atheris")
    command = [sys.executable, "-m", "tests.fuzz.readers", "-runs=15000", "-seed=1"]
    done = subprocess.run(
        [*command, f"-artifact_prefix={tmp_path}/"], cwd=ROOT, capture_output=True
    )
    assert done.returncode == 0, done.stderr[-2000:].decode(errors="replace")


def test_planted_answers_beyond_brute_force():
    planted.run(range(18), most_inputs=27)
