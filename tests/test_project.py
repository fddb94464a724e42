"""The README's and the docstrings' examples, the layout, and traps in the kernels."""

import ast
import doctest
import re
from importlib import import_module

import pytest

from tests.conftest import ROOT


@pytest.mark.parametrize(
    "module",
    [
        "partition.formula.formula",
        "partition.library",
        "solve.incremental",
        "solve.solver",
        "solve.counting.listing",
        "solve.counting.total",
    ],
)
def test_docstring_examples(module):
    failed, attempted = doctest.testmod(import_module(module))
    assert attempted and not failed


@pytest.mark.parametrize("page", ["README.md", "docs/python.md"])
def test_documented_examples(page, monkeypatch):
    monkeypatch.chdir(ROOT)
    text = (ROOT / page).read_text().replace("```", "")
    examples = doctest.DocTestParser().get_doctest(text, {}, page, page, 0)
    failed, attempted = doctest.DocTestRunner().run(examples)
    assert attempted and not failed


# Each may import only those before it, and within `solve`, all of `partition`.
LAYERS = """
partition.errors partition.lazy partition.records partition.arrays partition.options
partition.formula
partition.multilevel partition.clustering partition.ordering partition.circuit
partition.symmetry partition.constraints
partition.structure partition.analyses partition.formats partition.report
partition.sources partition.library
solve.log solve.workers solve.engines solve.options solve.result solve.evidence solve.sharing
solve.run solve.strategies solve.planning solve.cores solve.solver solve.counting
solve.incremental solve.joining solve.commands solve.service
""".split()  # noqa: SIM905


def layer_of(module):
    return ".".join(module.removeprefix("cython.cimports.").split(".")[:2])


def test_imports_run_one_way():
    wrong = []
    for path in (*ROOT.glob("partition/**/*.py"), *ROOT.glob("solve/**/*.py")):
        own = layer_of(".".join(path.relative_to(ROOT).with_suffix("").parts))
        if own.endswith("__init__"):  # the public names
            continue
        for node in ast.walk(ast.parse(path.read_text())):
            if not isinstance(node, ast.Import | ast.ImportFrom):
                continue
            start = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            for name in (start + alias.name for alias in node.names):
                if name in ("solve.__version__", "solve.strategies.STRATEGIES"):
                    continue
                if layer_of(name).startswith(("partition.", "solve.")) and (
                    LAYERS.index(layer_of(name)) > LAYERS.index(own)
                    or (own == "solve.planning" and re.match(r"solve.strategies.(?!base)", name))
                ):
                    wrong.append(f"{path.relative_to(ROOT)} imports {name}")
    assert wrong == []


def test_no_folder_is_crowded():
    for package in (*ROOT.glob("partition/**/__init__.py"), *ROOT.glob("solve/**/__init__.py")):
        assert len(list(package.parent.glob("*.py"))) <= 1 + 12, package.parent


TRAPS = {
    # Cython compiles ``vector[i] = a if c else b`` to this, without a warning.
    "a reference to a temporary": r"^  __Pyx_FakeReference<.*> __pyx_t_\d+;",
    # A function with ``exceptval(check=False)`` that can fail would return as if it had not.
    "a swallowed exception": r'__Pyx_WriteUnraisable\("',
}


@pytest.mark.parametrize("trap", TRAPS)
def test_no_kernel_has(trap):
    generated = list((ROOT / "build" / "kernels").rglob("*.cpp"))
    if not generated:
        pytest.skip("the generated C++ is not kept")
    pattern = re.compile(TRAPS[trap], re.M)
    assert [path.name for path in generated if pattern.search(path.read_text())] == []
