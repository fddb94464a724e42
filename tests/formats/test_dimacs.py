import bz2
import gzip
import io
import lzma
import tracemalloc

import pytest

from benchmarks.generators import random_ksat
from benchmarks.suite import dimacs_text
from partition_solve import InputError, InputWarning, read_dimacs
from partition_solve.errors import LimitError
from partition_solve.formats import streams

CLEAN = b"p cnf 3 2\n1 -2 0\n2 3 0\n"
CLAUSES = [[1, -2], [2, 3]]
QUIRKS = {
    "wrapped": b"p cnf 3 2\n1\n-2 0 2\n3\n0\n",
    "one line": b"p cnf 3 2\n1 -2 0 2 3 0",
    "comments": b"c \xe9\xff\np cnf 3 2\n1 c mid 5\n-2 0 c end\nc\n2 3 0\nc last",
    "white space": b"\n  p  cnf\t3 2 \n\n\t1  -2 0\n2\t3 0 \n\n",
    "crlf": CLEAN.replace(b"\n", b"\r\n"),
    "cr": b"c hello\r" + CLEAN.replace(b"\n", b"\r"),
    "byte-order mark": b"\xef\xbb\xbf" + CLEAN,
    "no-break space": CLEAN.replace(b" ", b"\xc2\xa0"),
    "utf-16": CLEAN.decode().encode("utf-16"),
    "utf-16 without mark": CLEAN.decode().encode("utf-16-be"),
    "upper case": CLEAN.upper(),
    "four-number header": CLEAN.replace(b"3 2\n", b"3 2 1\n"),
    "plus": CLEAN.replace(b" 3 0", b" +3 0"),
    "ctrl-z": CLEAN + b"\x1a",
    "ctrl-z after the zero": CLEAN.strip() + b"\x1a",
    "satlib": CLEAN + b"%\n0\n\n",
    "zeros on their own lines": CLEAN.replace(b" 0", b"\n 0"),
    "comment straight after a number": b"p cnf 3 2c head\n1 -2c 7\n0c remark\n2 3 0C",
    "gzip": gzip.compress(CLEAN),
    "bzip2": bz2.compress(CLEAN),
    "xz": lzma.compress(CLEAN),
    "two xz streams": lzma.compress(CLEAN[:13]) + lzma.compress(CLEAN[13:]),
    "long comment": b"c " + b"7 " * 600_000 + b"\n" + CLEAN,
}
FLAWS = {
    "no 'p cnf' header": CLEAN[10:],
    "declares 1 clauses": CLEAN.replace(b"3 2\n", b"3 1\n"),
    "declares 2 variables": CLEAN.replace(b"3 2\n", b"2 2\n"),
    "no closing 0": CLEAN[:-3],
    ":3: the last clause has no closing 0": CLEAN[:-3] + b"\n%\n0\n",
    ":4: a stray 0": CLEAN + b"0\n",
    ":5: a stray 0": CLEAN + b"0\n0\n",
    ":6: a stray 0": CLEAN + b"\nc\n0\n%\n0\n",
    "header; line 1 has no closing 0": b"1\n-2 0\n2 3 0\n",
    "are 2; line 2 has no closing 0": b"p cnf 3 1\n1\n-2 0\n2 3 0\n",
}
ERRORS = [
    (b"p cnf 3 2\n1 -2 0\n2 three 0\n", ":3: 'three' is not an integer"),
    (b"p cnf 3 1\n1.5 0\n", ":2: '1.5' is not an integer"),
    (b"p cnf 3 1\n1 - 2 0\n", ":2: '-' is not an integer"),
    (b"p cnf 3 1\r\n\r\n1-2 0\r\n", ":3: '1-2' is not an integer"),
    (b"p cnf 3 9\n1 -2 0\n2 3", ":3: the file is cut short"),
    (CLEAN.replace(b"3 2\n", b"3 3\n"), ":3: the file is cut short.*--relaxed"),
    (b"p cnf 3 9\n1\n-2 0\n2 3 0\n%\n0\n", ":4: the file is cut short"),
    (b"c a remark\np cnf 3 9\n", ":2: the file is cut short"),
    (b"p gcnf 3 2 1\n{1} 1 0\n", ":2: the file is cut short"),
    (b"p cnf 3 3\n1 -2\n2 3\n1 3\n", "terminators are missing"),
    (b"p cnf 3 3\n1 -2\n2 3\n1 3 0\n", "terminators are missing"),
    (b"1 -2\n2 3 1\n", ":1: terminators are missing"),
    (b"p cnf 3 4\n1 0\n2 3\n-1 -2 -3 0\n2 0\n", ":3: terminators are missing"),
    (b"p cnf 3 5\n1 0\n2 3\n-1 -2 -3 0\n2 0\n%\n0\n", ":3: terminators are missing"),
    (b"p cnf 3 3\n1 0 2 3\n-1 -2 -3 0\n", ":2: terminators are missing"),
    (b"", "empty"),
    (b"c nothing\n", "empty"),
    (b"p cnf 3\n", ":1: the header must be"),
    (CLEAN + CLEAN, ":4: a second header"),
    (CLEAN + b"%\n1 0\n", "follow the closing"),
    (gzip.compress(CLEAN)[:-6], "gzip archive is cut short"),
    (bz2.compress(CLEAN)[:-6], "bzip2 archive is cut short"),
    (lzma.compress(CLEAN)[:-6], "xz archive is cut short"),
    (lzma.compress(CLEAN) + b"damaged second stream", "xz archive is broken"),
    (b"p cnf 2000000000 1\n1 0\n", "more variables than the limit"),
    (b"p cnf 1 2000000000\n1 0\n", "more clauses than the limit"),
    (b"p cnf 1 1\n" + b"9" * 40 + b" 0\n", "above the variable limit"),
    (b"1 0\n-2000000000 0\n", ":2: literal -2000000000"),
]


def read(data, **options):
    return read_dimacs(io.BytesIO(data), **options)


@pytest.mark.parametrize("quirk", QUIRKS)
def test_quirk_reads_as_the_clean_file(quirk):
    formula = read(QUIRKS[quirk], strict=True)
    assert (list(formula), formula.variables) == (CLAUSES, 3)


@pytest.mark.parametrize("cause", FLAWS)
def test_flaw_warns_or_is_refused_when_strict(cause):
    with pytest.warns(InputWarning, match=cause):
        assert list(read(FLAWS[cause])) == CLAUSES
    with pytest.raises(InputError, match=cause):
        read(FLAWS[cause], strict=True)


@pytest.mark.parametrize(("data", "message"), ERRORS, ids=[message for _, message in ERRORS])
def test_error_names_cause_and_place(data, message):
    with pytest.raises(InputError, match=f"^<stream>.*{message}"):
        read(data)


def test_no_beginning_of_a_file_is_read_as_if_it_were_whole():
    whole = b"p cnf 12 3\n1 -2 0\n3 0\n-11 12 0\n"
    for size in range(whole.rindex(b"-11") + 1):
        with pytest.raises(InputError):
            read(whole[:size])


def test_a_relaxed_reader_takes_fewer_clauses_with_a_warning():
    with pytest.warns(InputWarning, match="declares 5 clauses"):
        assert list(read(CLEAN.replace(b"3 2\n", b"3 5\n"), relaxed=True)) == CLAUSES


def test_empty_clauses_and_formulas():
    assert list(read(b"p cnf 1 2\n1 0\n0\n", strict=True)) == [[1], []]
    assert list(read(b"p cnf 0 0\n", strict=True)) == []
    with pytest.warns(InputWarning, match="the 0 on line 2 is an empty clause"):
        assert list(read(b"1 0\n0\n")) == [[1], []]


@pytest.mark.parametrize("declared", [None, 80, 78, 81, 85, 2, 500])
@pytest.mark.parametrize("missing", [[40], range(0, 80, 4), range(3, 80, 4), range(80)], ids=str)
def test_missing_terminators_are_refused_whatever_the_header(declared, missing):
    clauses = random_ksat(30, 80, seed=1)
    lines = [" ".join(map(str, c + [0] * (i not in missing))) for i, c in enumerate(clauses)]
    header = f"p cnf 30 {declared}" if declared else "c"
    with pytest.raises(InputError, match=f":{missing[0] + 2}: terminators are missing"):
        read("\n".join([header, *lines]).encode())


@pytest.mark.filterwarnings("ignore::partition.InputWarning")
@pytest.mark.parametrize("declared", [None, 60, 59, 61, 500])
@pytest.mark.parametrize("width", [1, 2, 3, 5])
@pytest.mark.parametrize("end", [" 0\n", "\n0\n"])
def test_wrapped_clauses_are_read_whatever_the_header(declared, width, end):
    clauses = [list(range(1, 2 + i % 9)) for i in range(60)]
    text = f"p cnf 9 {declared}\n" if declared else ""
    for clause in clauses:
        pieces = (clause[i : i + width] for i in range(0, len(clause), width))
        text += "\n".join(" ".join(map(str, piece)) for piece in pieces) + end
    assert list(read(text.encode(), relaxed=True)) == clauses


def test_names_projection_and_weights():
    head = b"c 1 CONFIG_A bool\nc 2$ caf\xe9\nc p show 3 0\nc ind 1 0\nc index of things\n"
    formula = read(head + CLEAN)
    assert (formula.names, formula.projection) == ({1: "CONFIG_A", 2: "café"}, (1, 3))
    assert not formula.weighted and read(b"c p weight 1 0.5 0\n" + CLEAN).weighted


@pytest.mark.parametrize("chunk", [17, 31, 64])
@pytest.mark.parametrize("ending", ["\n", "\r\n", " "])
def test_chunk_boundaries_change_nothing(monkeypatch, chunk, ending):
    clauses = random_ksat(1000, 200, seed=chunk)
    monkeypatch.setattr(streams, "CHUNK", chunk)
    header, body = dimacs_text(clauses).split("\n", 1)
    assert list(read(f"{header}\n{body.replace(chr(10), ending)}".encode(), strict=True)) == clauses


def test_archive_bomb_is_refused():
    with pytest.raises(LimitError, match="times its size"):
        read(bz2.compress(b"c" * 2**24) * 1200)


def test_memory_follows_the_real_size():
    from partition_solve import cluster

    tracemalloc.start()
    formula = read(b"p cnf 200000000 2\n1 200000000 0\n-200000000 5 0\n")
    assert cluster(formula, 1, refine=False).cut_variables == [200000000]
    assert tracemalloc.get_traced_memory()[1] < 20 << 20
    tracemalloc.stop()
