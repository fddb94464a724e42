"""No output option destroys a formula, or a file of a kind that it does not write."""

import gzip
import os

import pytest

from benchmarks.generators import pigeonhole
from partition_solve import Formula, UsageError, solve
from tests.conftest import DATA, run_cli

PIGEONS = DATA / "pigeons.cnf"
OPTIONS = {
    "proof": lambda path: (PIGEONS, "--proof", path),
    "checkpoint": lambda path: (PIGEONS, "--checkpoint", path),
    "html": lambda path: ("stats", PIGEONS, "--html", path),
    "out": lambda path: ("export", PIGEONS, "--out", path),
    "submit": lambda path: ("submit", PIGEONS, "--server", "127.0.0.1:0", "--proof", path),
}
FOREIGN = {
    "formula": b"p cnf 2 2\n1 2 0\n0\n",
    "headerless formula": b"1 2 0\n-1 0\n",
    "packed formula": gzip.compress(b"p cnf 1 1\n1 0\n"),
    "formula in UTF-16": "p cnf 1 1\n1 0\n".encode("utf-16-le"),
    "notes": b"days left:\n0\n",
    "page": b'<!doctype html>\n<html lang="en"><title>mine</title>',
}


@pytest.mark.parametrize("option", OPTIONS)
def test_other_files_are_kept(write, option):
    for name, content in FOREIGN.items():
        done = run_cli(*OPTIONS[option](path := write(content, "mine")))
        assert done.returncode in (1, 2) and done.stderr.count("\n") == 1, name
        assert str(path) in done.stderr and path.read_bytes() == content, name


@pytest.mark.parametrize("option", ["proof", "checkpoint", "html", "out"])
def test_its_own_earlier_output_is_replaced(tmp_path, option):
    for _ in range(2):
        assert run_cli(*OPTIONS[option](tmp_path / "output")).stderr == ""


@pytest.mark.parametrize("earlier", [b"", b"1 2 0\nd 1 2 0\n3", b"a\x02\x05\0d\x02\x05\0"])
def test_an_empty_file_or_another_solvers_proof_is_replaced(write, earlier):
    assert run_cli(PIGEONS, "--proof", path := write(earlier, "proof")).returncode == 20
    assert path.read_text().endswith("\n0\n")


def test_a_formula_that_looks_like_a_proof_is_kept_by_its_name(write):
    assert run_cli(PIGEONS, "--proof", path := write(b"1 2 0\n0\n")).returncode == 2
    assert path.exists()


def test_an_empty_file_becomes_a_checkpoint(write):
    assert run_cli(PIGEONS, "--checkpoint", write(b"", "empty")).returncode == 20


def test_the_input_is_kept_under_any_name(write, tmp_path):
    path = write(text := b"1 0\n0\n", "input")  # it looks like a proof
    os.link(path, tmp_path / "link")
    for words in (("-", path), ("-", "/dev/stdin"), (path, tmp_path / "link")):
        with path.open() as file:
            done = run_cli(words[0], "--proof", words[1], stdin=file)
        assert done.returncode == 2 and path.read_bytes() == text


def test_an_export_does_not_replace_its_input(tmp_path):
    run_cli("export", DATA / "modules.cnf", "--out", tmp_path)
    before = (path := tmp_path / "cluster-001.cnf").read_bytes()
    assert run_cli("export", path, "--out", tmp_path).returncode == 2
    assert path.read_bytes() == before


def test_the_library_keeps_files_too(write):
    path = write([[1, 2]])
    with pytest.raises(UsageError, match="not a proof"):
        solve(Formula.from_clauses(pigeonhole(3)), proof=path)
    assert path.exists()
