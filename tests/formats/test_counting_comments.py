import io
import json
import pickle

import pytest

from partition_solve import InputError, count, models, read_dimacs, solve
from partition_solve.formats import streams
from partition_solve.formula import limits
from tests import reference
from tests.conftest import printed_models, run_cli

CLAUSES = [[1, 2]]
# Lines to put before the clause, the variables that they show, and their multiplier.
CLEAR = [
    ("c p show 1 3 0", {1, 3}, 1),
    ("c t pmc\nc p show 1 0\nc p show 3 1 0", {1, 3}, 1),
    ("C P SHOW\t+1 3", {1, 3}, 1),
    ("c ind", set(), 1),
    ("c ind 0", set(), 1),
    ("c t pmc\nc p show 0", set(), 1),
    ("c ind\nc ind 1 0", {1}, 1),
    ("c ind 1,2,0", {1, 2}, 1),
    ("c ind: 1, 2", {1, 2}, 1),
    ("c ind 1 0 inputs, 1 of 3", {1}, 1),
    ("c ind 1 0c 2 inputs", {1}, 1),
    ("c ind 3 0", {3}, 1),
    ("c p show 1 0\nc p optshow 1 2 0", {1}, 1),
    ("c t mc\nc p show 1 2 3 0", None, 1),
    ("c t mc\nc index 1 2\nc ind is short for independent\nc t is 2\nc p = 800", None, 1),
    ("c w 4 4 grid\nc weights were removed\nc weights 2 of them", None, 1),
    ("c p show 1 2 0\nc p optshow 1 2 0\nc MUST MULTIPLY BY 1024 0", {1, 2}, 1024),
    ("c MUST MULTIPLY BY 2**10", None, 1024),
    ("c MUST MULTIPLY BY 3", None, 3),
    ("c MUST MULTIPLY BY 3 0 café", None, 3),
    ("c MUST MULTIPLY BY 0 0", None, 0),
]
# Lines to put before the clause, from line 2 on, and the error of counting.
UNCLEAR = [
    ("c weights 0.3 0.7 0.5 0.5", ":2: .*weights"),
    ("c\nc p weight -1 0.3 0", ":3: .*weights"),
    ("c w 1 0.5", ":2: .*weights"),
    ("c w 1 2 0", ":2: .*weights"),
    *((f"c t {task}", ":2: .*weights") for task in ("wmc", "pwmc", "wpmc", "amc-complex")),
    ("c ind 1 0\nc p show 2 9 0", ":3: variable 9 is shown"),
    ("c ind -1 2 0", ":2: '-1' in the projection"),
    ("c ind x1 x2 0", ":2: 'x1' in the projection"),
    ("c ind 1-3 0", ":2: '1-3' in the projection"),
    ("c ind 1 99999999999 0", ":2: '99999999999' in the projection"),
    ("c ind 0 1 2", ":2: the projection goes on"),
    ("c p show lines were removed", ":2: 'lines' in the projection"),
    ("c t pmc", ":2: .*no 'c p show' line"),
    ("c p optshow 1 0", ":2: .*no 'c p show' line"),
    ("c t mc\nc p show 1 0", ":2: 'c t mc' counts all variables, but line 3"),
    ("c MUST MULTIPLY BY 0.5 0", ":2: the multiplier must be"),
    ("c MUST MULTIPLY BY", ":2: the multiplier must be"),
    ("c MUST MULTIPLY BY 2**999999999", ":2: the multiplier is larger"),
    ("c MUST MULTIPLY BY 2\nc MUST MULTIPLY BY 2", ":3: a second multiplier"),
]


def read(comments, header="p cnf 3 1"):
    return read_dimacs(io.BytesIO(f"{header}\n{comments}\n1 2 0\n".encode()), strict=True)


@pytest.mark.parametrize(("comments", "shown", "multiplier"), CLEAR)
def test_clear_comments_are_followed(comments, shown, multiplier):
    formula = read(comments)
    distinct = reference.count_models(CLAUSES, 3, shown)
    assert count(formula) == distinct * multiplier
    assert len(list(models(formula))) == distinct


@pytest.mark.parametrize(("comments", "message"), UNCLEAR)
def test_unclear_comments_stop_counting_but_not_solving(comments, message):
    formula = pickle.loads(pickle.dumps(read(comments)))
    assert len(solve(formula).model) == 3
    with pytest.raises(InputError, match=f"^<stream>{message}"):
        count(formula)
    with pytest.raises(InputError, match=f"^<stream>{message}"):
        next(models(formula))


def test_the_header_may_give_the_size_of_the_projection():
    assert count(read("c t pmc\nc p show 1 3 0", "p cnf 3 1 2")) == 4
    assert count(read("", "p cnf 3 1 3")) == count(read("", "p cnf 3 1 0")) == 6
    for comments in ("", "c p show 1 0"):
        with pytest.raises(InputError, match=":1: the header declares 2 shown"):
            count(read(comments, "p cnf 3 1 2"))


@pytest.mark.parametrize("start", ["c p show", "C IND", "\N{ZERO WIDTH NO-BREAK SPACE}c ind"])
def test_comments_longer_than_a_chunk(monkeypatch, start):
    monkeypatch.setattr(streams, "CHUNK", 32)
    formula = read(f"{start} {'1 ' * 500} 3 0\nc MUST MULTIPLY BY 1{'0' * 5000} 0")
    assert count(formula) == 4 * 10**5000


@pytest.mark.parametrize("start", ["c p show ", "c MUST MULTIPLY BY "])
def test_a_comment_that_is_cut_off_is_not_followed(monkeypatch, start):
    monkeypatch.setattr(streams, "CHUNK", 32)
    monkeypatch.setattr(limits, "MAX_COMMENT_BYTES", 100)
    formula = read(start + "1" + " " * 500 + "3 0")
    assert list(formula) == CLAUSES
    with pytest.raises(InputError, match=":2: the line is longer"):
        count(formula)


def test_command_line(write):
    path = write(b"p cnf 2 1\nc p show 1 2 9 0\n1 2 0\n")
    assert [len(model) for model in printed_models(run_cli(path, "--strict").stdout)] == [2]
    for words in (("count", path), (path, "--models", "all")):
        done = run_cli(*words)
        assert (done.returncode, done.stdout, done.stderr.count("\n")) == (1, "", 1)
        assert f"{path}:2: " in done.stderr
    path = write(b"p cnf 2 1\n1 2 0\nc MUST MULTIPLY BY 1024 0")
    assert json.loads(run_cli("count", path, "--json").stdout)["count"] == 3072
