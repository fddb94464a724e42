"""The README's and the docstrings' examples, the layout, and traps in the kernels."""

import ast
import doctest
import re
import shlex
import subprocess
import sys
from graphlib import TopologicalSorter
from importlib import import_module

import pytest

from tests.conftest import ROOT, run_cli


@pytest.mark.parametrize(
    "module",
    [
        "partition_solve.formula.formula",
        "partition_solve.queries.backbones",
        "partition_solve.queries.clustering",
        "partition_solve.queries.compiling.compiled",
        "partition_solve.queries.explaining.explanation",
        "partition_solve.queries.incremental.solver",
        "partition_solve.queries.solver",
        "partition_solve.queries.counting.listing",
        "partition_solve.queries.counting.total",
    ],
)
def test_docstring_examples(module):
    failed, attempted = doctest.testmod(import_module(module))
    assert attempted and not failed


GUIDES = ["docs/circuits.md", "docs/product-lines.md", "docs/schedules.md"]


@pytest.fixture
def beside_data(tmp_path, monkeypatch):
    """Some examples write files."""
    (tmp_path / "data").symlink_to(ROOT / "data")
    monkeypatch.chdir(tmp_path)


@pytest.mark.parametrize("page", ["README.md", "docs/python.md", "docs/method.md", *GUIDES[1:]])
def test_documented_examples(page, beside_data):
    text = (ROOT / page).read_text().replace("```", "")
    examples = doctest.DocTestParser().get_doctest(text, {}, page, page, 0)
    failed, attempted = doctest.DocTestRunner().run(examples)
    assert attempted and not failed


@pytest.mark.parametrize("page", GUIDES)
def test_a_guide_s_commands_print_what_it_shows(page, beside_data):
    text = (ROOT / page).read_text()
    examples = re.findall(r"^\$ partition-solve (.*)\n((?:[^$`].*\n)*)", text, re.M)
    assert examples
    for command, shown in examples:
        printed = run_cli(*shlex.split(command)).stdout
        assert doctest.OutputChecker().check_output(shown, printed, doctest.ELLIPSIS), printed


def test_links_between_the_pages_lead_somewhere():
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        for name, anchor in re.findall(r"\]\(([\w./-]*)(?:#([\w-]+))?\)", page.read_text()):
            target = page.parent / name if name else page
            assert target.exists(), (page.name, name)
            if anchor:
                titles = re.findall(r"^#+ (.*)", target.read_text().lower(), re.M)
                assert anchor in [re.sub(r"[^\w -]", "", t).replace(" ", "-") for t in titles], (
                    anchor
                )


PACKAGE = ROOT / "partition_solve"
# Each may import only those before it.
LAYERS = """
version fallbacks errors records wording log arrays formula
system engines partition.options partition.parities partition.multilevel partition.clustering
partition.ordering partition.linear partition.graph partition.circuit partition.parts
partition.structure partition.facts formats workers
solving.technique solving.options solving.result solving.evidence solving.sharing solving.timeline
solving.run solving.problem solving.strategy solving.single solving.diagrams
solving.planning.offers techniques solving.planning
queries report service commands cli
""".split()  # noqa: SIM905
# The package's own ``__init__`` stands above them all.
MODULES = {
    ".".join(path.relative_to(PACKAGE).with_suffix("").parts).removesuffix(".__init__"): path
    for path in PACKAGE.rglob("*.py")
    if path != PACKAGE / "__init__.py"
}


def layer_of(module):
    if module == "techniques":  # the table, which imports none of them
        return 0
    return next(i for i, name in enumerate(LAYERS) if f"{module}.".startswith(f"{name}."))


def imports_of(module):
    """Our modules that it imports anywhere: at the top, in a function, or only for types."""
    for node in ast.walk(ast.parse(MODULES[module].read_text())):
        if isinstance(node, ast.Import | ast.ImportFrom):
            assert not getattr(node, "level", 0), f"{module} has a relative import"
            start = f"{node.module}." if isinstance(node, ast.ImportFrom) else ""
            for alias in node.names:
                full = (start + alias.name).removeprefix("cython.cimports.")
                package, _, name = full.partition(".")
                # A user's own file may hide these.
                assert package not in ("partition", "solve", "cli"), f"{module} imports {full}"
                if package == PACKAGE.name:
                    found = name if name in MODULES else name.rpartition(".")[0]
                    assert found, f"{module} imports {name} from the top of the package"
                    yield from {found} - {module}  # a kernel imports its own declarations


def test_no_import_runs_upward():
    pairs = [(module, other) for module in MODULES for other in imports_of(module)]
    assert [(a, b) for a, b in pairs if layer_of(b) > layer_of(a)] == [] and len(pairs) > 500


def test_no_import_runs_in_a_circle():
    graph = {module: set(imports_of(module)) for module in MODULES}
    assert set(TopologicalSorter(graph).static_order()) >= set(MODULES)


def test_no_folder_is_crowded():
    for package in PACKAGE.rglob("__init__.py"):
        assert len(list(package.parent.glob("*.py"))) <= 1 + 12, package.parent


@pytest.mark.parametrize("name", ["solve", "partition", "cli"])
def test_a_user_s_files_may_have_our_old_names(name, tmp_path):
    script = """
import threading, partition_solve as ours
def main():
    threading.Thread(target=threading.Event().wait, daemon=True).start()
    print(ours.solve([[1]]).model, ours.count([[1, 2]]), len(ours.cluster([[1]]).clusters))
if __name__ == "__main__":
    import solve, partition, cli
    solve.main(), partition.main(), cli.main()
"""
    for own in ("solve", "partition", "cli"):
        (tmp_path / f"{own}.py").write_text(script)
    done = subprocess.run([sys.executable, f"{name}.py"], cwd=tmp_path, capture_output=True)
    assert (done.stdout, done.stderr) == (b"[1] 3 1\n" * 3, b"")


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
