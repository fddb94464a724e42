"""An atheris target for the DIMACS and solution readers.

    python -m tests.fuzz.readers -max_total_time=600

Any exception but `InputError` is a failure, and so is a formula that does not survive writing.
"""

import gzip
import io
import lzma
import sys
from contextlib import suppress

import atheris

with atheris.instrument_imports(include=["partition_solve.partition"]):
    from partition_solve import InputError
    from partition_solve.formats import streams
    from partition_solve.formats.dimacs import Reader, dimacs_text
    from partition_solve.formats.solution import verify

STARTS = (b"", b"p cnf 3 2\n", b"c p show 1 0\np cnf 9 1\n", b"s SATISFIABLE\nv ", b"\xff\xfe")
PACKERS = (bytes, bytes, bytes, gzip.compress, lambda data: lzma.compress(data, preset=0))


def read(data):
    return Reader("fuzz", warn=lambda _: None).read(io.BytesIO(data))


SMALL = read(b"p cnf 3 2\n1 -2 0\n2 3 0\n")


def test_one(data):
    if not data:
        return
    text = STARTS[data[0] % 5] + data[1:]
    # Tiny chunks put every token on a boundary sooner or later.
    streams.CHUNK = (1 << 18, 64)[data[0] // 25 % 2]
    packed = PACKERS[data[0] // 5 % 5](text)
    with suppress(InputError):
        verify(SMALL, io.BytesIO(packed))
    try:
        formula = read(packed)
    except InputError as error:
        assert "\n" not in str(error)
        return
    assert list(read(dimacs_text(formula))) == list(formula)


if __name__ == "__main__":
    atheris.Setup(sys.argv, test_one)
    atheris.Fuzz()
