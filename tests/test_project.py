"""The README's and the docstrings' examples, and a trap in the kernels."""

import doctest
import re
from importlib import import_module

import pytest

from tests.conftest import ROOT


@pytest.mark.parametrize(
    "module",
    [
        "partition.formula.formula",
        "partition.clustering.methods",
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
