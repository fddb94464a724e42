import bz2
import gzip
import lzma
from importlib import import_module
from random import Random

import pytest

from benchmarks.generators import pigeonhole
from benchmarks.suite import dimacs_text
from partition_solve import UsageError, solve
from partition_solve.formats.packing import ZSTD
from tests import reference
from tests.conftest import DATA, run_cli
from tests.formulas import planted_modules

PIGEONS = pigeonhole(6)
UNPACK = {
    "": bytes,
    ".gz": gzip.decompress,
    ".bz2": bz2.decompress,
    ".xz": lzma.decompress,
    ".lzma": lzma.decompress,
    ".zst": import_module(ZSTD).decompress,
}


def holds(clauses, text, lrat):
    if lrat:
        return reference.lrat_holds(clauses, text)
    return reference.proof_holds(dimacs_text(clauses), text)


@pytest.mark.parametrize("binary", [False, True])
@pytest.mark.parametrize("lrat", [False, True])
@pytest.mark.parametrize("suffix", UNPACK)
def test_each_encoding_checks_and_replaces_its_like(suffix, lrat, binary, tmp_path):
    path = tmp_path / f"proof{suffix}"
    for clauses in ([[1], [-1]], PIGEONS, PIGEONS):
        assert solve(clauses, proof=path, lrat=lrat, binary=binary).error is None
    content = UNPACK[suffix](path.read_bytes())
    text = reference.binary_proof_as_text(content, lrat) if binary else content.decode()
    assert holds(PIGEONS, text, lrat)
    assert not holds([[1, 2, 3, 4, 5, 6, 99], *PIGEONS[1:]], text, lrat)


def test_lrat_counts_the_input_clauses_whatever_they_are(tmp_path):
    proofs = 0
    for seed in range(150):
        rng = Random(seed)
        clauses, _ = planted_modules(rng)
        clauses += [[rng.choice(clause)] for clause in clauses[:2] if clause]
        rng.shuffle(clauses)
        clauses = [[x * (1, 1000)[seed % 2] for x in c] for c in clauses]
        if solve(clauses, proof=tmp_path / "p", lrat=True, seed=seed, jobs=1).status == "UNSAT":
            assert reference.lrat_holds(clauses, (tmp_path / "p").read_text()), seed
            proofs += 1
    assert proofs > 25
    solve([[1, 2], [], [3]], proof=tmp_path / "p", lrat=True)
    assert reference.lrat_holds([[1, 2], [], [3]], (tmp_path / "p").read_text())


def test_lrat_over_many_calls(tmp_path):
    clauses = [[57], *([-57, *clause] for clause in pigeonhole(7))]
    assert solve(clauses, proof=tmp_path / "p", lrat=True).statistics["conflicts"] > 1500
    assert reference.lrat_holds(clauses, (tmp_path / "p").read_text())


def test_a_packed_formula_is_not_replaced(tmp_path):
    content = gzip.compress(dimacs_text(PIGEONS).encode())
    (tmp_path / "formula.gz").write_bytes(content)
    with pytest.raises(UsageError, match="not a proof"):
        solve(PIGEONS, proof=tmp_path / "formula.gz")
    assert (tmp_path / "formula.gz").read_bytes() == content


def test_a_list_of_names_is_not_replaced(write):
    with pytest.raises(UsageError, match="not a proof"):
        solve(PIGEONS, proof=write(b"docs\0docs/a\0", "names"))


def test_a_proof_on_redirected_standard_output(tmp_path):
    with (tmp_path / "log").open("w") as log:
        run_cli(DATA / "pigeons.cnf", "-", "-q", stdout=log)
    *proof, answer = (tmp_path / "log").read_text().splitlines(keepends=True)
    assert answer == "s UNSATISFIABLE\n" and holds(PIGEONS, "".join(proof), lrat=False)
