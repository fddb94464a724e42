"""A technique is its folder and a line in the table, and no shared code knows it."""

import ast
import json
import re
import shutil
import subprocess
import sys

import pytest

from benchmarks.generators import pigeonhole
from partition_solve.techniques import NAMES
from tests.conftest import ROOT

PACKAGE = ROOT / "partition_solve"
SHARED = [
    *(PACKAGE / "solving").rglob("*.py"),
    *(PACKAGE / "report").rglob("*.py"),
    *(PACKAGE / "partition" / name for name in ("facts.py", "structure.py")),
    PACKAGE / "queries" / "solver.py",
]
# The clustering's sweep over thresholds is older than the technique of that name.
OTHER_MEANINGS = {"sweep": ("inspection.py", "page.py", "tables.py"), "components": ("facts.py",)}


def techniques_in(source):
    for node in ast.walk(ast.parse(source)):
        if isinstance(node, ast.ImportFrom) and ".techniques." in node.module:
            yield node.module.split(".")[2]
        elif isinstance(node, ast.Constant) and node.value in NAMES:
            yield node.value


def test_no_shared_code_names_a_technique():
    assert set(techniques_in("from a.techniques.gauss import b; c = 'cubes'")) == {"gauss", "cubes"}
    named = [
        (path.name, name)
        for path in SHARED
        for name in techniques_in(path.read_text())
        if path.name not in OTHER_MEANINGS.get(name, ())
    ]
    assert named == [] and len(SHARED) > 40


def test_the_table_lists_the_folders():
    folders = {path.parent.name for path in (PACKAGE / "techniques").glob("*/offer.py")}
    assert sorted(NAMES) == sorted(folders)


@pytest.fixture(scope="module")
def extended(tmp_path_factory):
    """A copy of the project with the example of the docs added, as they say."""
    root = tmp_path_factory.mktemp("extended")
    for name in ("partition_solve", "benchmarks", "tests"):
        shutil.copytree(ROOT / name, root / name, ignore=shutil.ignore_patterns("__pycache__"))
    shutil.copy(ROOT / "cli.py", root)
    (folder := root / "partition_solve" / "techniques" / "halves").mkdir()
    docs = (ROOT / "docs/development.md").read_text()
    for name, code in re.findall(r"```python\n# halves/(\S+)\n(.*?)```", docs, re.S):
        (folder / name).write_text(code)
    table = folder.parent / "__init__.py"
    table.write_text(table.read_text().replace('    "cases",\n', '    "cases",\n    "halves",\n'))
    return lambda *words: subprocess.run(
        [sys.executable, *map(str, words)], cwd=root, capture_output=True, text=True
    )


def test_the_example_of_the_docs_has_its_analysis_and_its_line(extended, write):
    path = write(pigeonhole(5))
    solved = extended("cli.py", path, "--strategy", "halves")
    assert solved.returncode == 20 and "decided by halves" in solved.stdout
    assert re.search(r"variable \d+ is the commonest", re.sub(r"\nc +", " ", solved.stdout))
    offers = json.loads(extended("cli.py", "stats", path, "--json").stdout)["offers"]
    assert [offer["applies"] for offer in offers if offer["strategy"] == "halves"] == [True]


def test_the_example_of_the_docs_is_right_at_every_depth(extended):
    script = """
from partition_solve.solving.planning import offers, policy
from tests.fuzz import differential
offers.NAMES, usual, depths = ["whole", "halves"], policy.offers_for, set()

def only_halves(request):
    depths.add(len(request.origins))
    return [o for o in usual(request) if (o.technique == "halves") == request.may_divide]

policy.offers_for = only_halves
differential.run(range(1, 100), strategy="auto", engine=None, branching=None, task="prove")
print(max(depths))
"""
    done = extended("-c", script)
    assert done.returncode == 0 and int(done.stdout) >= 3, done.stderr
