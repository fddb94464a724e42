"""iCNF, GCNF and zstd; and solutions as JSON."""

import io
from functools import reduce
from importlib import import_module
from operator import or_
from random import Random

import pytest

from benchmarks.suite import read_clauses
from partition_solve import InputError, read_dimacs
from partition_solve.formats.packing import ZSTD
from tests import reference
from tests.conftest import DATA, run_cli
from tests.formulas import planted_modules


def read(text):
    return read_dimacs(io.BytesIO(text), strict=True)


@pytest.mark.parametrize("visits", [0, 64])
def test_icnf_has_the_models_that_lie_in_a_cube(visits, monkeypatch):
    monkeypatch.setattr("partition_solve.formats.cubes.VISITS_PER_LITERAL", visits)
    for seed in range(300):
        rng = Random(seed)
        clauses = [*planted_modules(rng, 8)[0], [8, -8]]
        cubes = [
            [rng.choice((v, -v)) for v in rng.choices(range(1, 9), k=rng.randint(0, 4))]
            for _ in range(rng.randint(1, 6))
        ]
        rows = [*clauses, *(["a", *cube] for cube in cubes)]
        lines = ["p inccnf", *(" ".join(map(str, [*row, 0])) for row in rows)]
        formula = read("\n".join(lines).encode())
        tables = (reference.truth_table(clauses + [[x] for x in cube], 8) for cube in cubes)
        expected = reduce(or_, tables)
        assert reference.count_models(formula, formula.variables) == expected.bit_count()
        assert formula.variables > 8 or reference.truth_table(formula, 8) == expected


@pytest.mark.parametrize("format", ["gcnf", "icnf"])
def test_our_own_exports_give_the_input_back(format, tmp_path):
    run_cli("export", DATA / "modules.cnf", "--format", format, "--out", tmp_path)
    formula = read(next(tmp_path.glob(f"*.{format}")).read_bytes())
    assert list(formula) == read_clauses(DATA / "modules.cnf") and formula.projection is None


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        (b"p cnf 2 1\n1 2 0\na 2 0\n", ":3: this is an 'a' line"),
        (b"p cnf 2 1\n{1} 1 2 0\n", ":2: this is a group"),
        (b"p gcnf 2 1 1\n{x} 1 2 0\n", ":2: '{x}' is not"),
        (b"p gcnf 2 2 1\n{1} 1 2\n{1} 1 0\n", ":3: "),
        (b"p inccnf\n1 2 0\na 1", ":3: an 'a' line must"),
        (b"p inccnf\n1 2 0\na 1 x 0\n", ":3: 'x' is not"),
        (b"p inccnf\n1 2\na 1 0\n", ":3: the clause before"),
        (b"p inccnf\n1 2 0\n-1 2", ":3: the file is cut short"),
        (b"p inccnf\np cnf 1 1\n", ":2: a second header"),
    ],
)
def test_errors(text, cause):
    with pytest.raises(InputError, match=cause):
        read(text)


def test_zstd():
    pack = import_module(ZSTD).compress
    packed = pack(b"p cnf 2 2\n1 0\n") + pack(b"-2 0\n")
    assert list(read(packed)) == [[1], [-2]]
    with pytest.raises(InputError, match="zstd archive is cut short"):
        read(packed[:-3])


def test_verify_reads_json_and_several_answers(write):
    formula = write([[1, 2], [-1, -2]])
    for words in (["--json"], ["--json", "--models=all"], ["--models=all"]):
        assert (
            run_cli("verify", formula, "-", input=run_cli(formula, *words).stdout).returncode == 0
        )
    for text in (
        '{"status": "SAT", "model": [1, -2], "models": [[1, -2], [1, 2]]}',
        '{"status": "UNSAT", "model": null}',
        '{"status": "SAT", "model": [1.5]}',
        '{"status": "SAT", "mod',
        "s SATISFIABLE\nv 1 -2 0\ns SATISFIABLE\nv 1 2 0\n",
    ):
        done = run_cli("verify", formula, "-", input=text)
        assert (done.returncode, done.stderr.count("\n")) == (1, 1)
