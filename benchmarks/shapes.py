"""The questions about all models on easy shapes, at two sizes and with one or two workers.

python -m benchmarks.shapes [--scale FACTOR] [--only SHAPE…]
"""

from __future__ import annotations

import argparse
import shlex
import tempfile
from collections.abc import Callable
from dataclasses import dataclass
from itertools import combinations
from pathlib import Path

from benchmarks.counts import best_of
from benchmarks.run import SOLVER
from benchmarks.schedules import Model
from benchmarks.suite import Clauses, dimacs_text
from benchmarks.tables import print_head, print_row, rounded

QUESTIONS = {"count": [], "sample": ["--samples", "10"], "backbone": [], "explain": []}
GROWTH = 10


@dataclass(frozen=True)
class Shape:
    """With the `units` it has no model. Models are distinct on the first `shown` variables."""

    clauses: Clauses
    units: list[int]
    shown: int | None = None


def long_clause(size: int) -> Shape:
    return Shape([list(range(1, size + 1))], list(range(-size, 0)))


def group(size: int) -> Shape:
    """A feature needs one of its children at least, and each child needs it."""
    children = range(2, size + 1)
    return Shape([[-1, *children], *([-v, 1] for v in children)], [1, *range(-size, -1)])


def chain(size: int) -> Shape:
    return Shape([[-v, v + 1] for v in range(1, size)], [1, -size])


def components(size: int) -> Shape:
    """In each, the first variable is true in every model, though no clause says so."""
    signs = [(b, c) for b in (2, -2) for c in (3, -3)]
    one = [*([1, b, c] for b, c in signs), [2, 4, 5], [-3, -4], [-1, -4, -5]]
    clauses = [[x + 5 * k * (1 if x > 0 else -1) for x in c] for k in range(size) for c in one]
    return Shape(clauses, [4 - 5 * size])


def roster(size: int) -> Shape:
    """Each nurse works one of three shifts, two of which have room for only two."""
    model = Model(3 * size, "seqcounter")
    for first in range(1, 3 * size, 3):
        shifts = range(first, first + 3)
        model.clauses += [list(shifts), *([-a, -b] for a, b in combinations(shifts, 2))]
    for shift in (1, 2):
        model.add("atmost", 2, range(shift, 3 * size + 1, 3))
    return Shape(model.clauses, [1, 3 * (size // 2) + 1, 3 * size - 2])


def limit(size: int) -> Shape:
    """At most eight are true, and the encoding's own variables do not count."""
    model = Model(size, "seqcounter")
    model.add("atmost", 8, range(1, size + 1))
    return Shape(model.clauses, [1 + k * (size - 1) // 8 for k in range(9)], size)


SHAPES: dict[str, tuple[Callable[[int], Shape], int]] = {
    "one long clause": (long_clause, 4000),
    "an OR group": (group, 4000),
    "a chain": (chain, 20_000),
    "many components": (components, 4000),
    "a roster": (roster, 500),
    "a limit, projected": (limit, 500),
}


def text_of(shape: Shape, question: str) -> str:
    units = [[x] for x in shape.units] if question == "explain" else []
    shown = " ".join(map(str, range(1, (shape.shown or 0) + 1)))
    return dimacs_text(shape.clauses + units) + f"c p show {shown} 0\n" * bool(shown)


def seconds_on(shapes: list[Shape], question: str, folder: Path, most: float) -> list[float]:
    """For each shape, with one worker and with two."""
    commands = {}
    for index, shape in enumerate(shapes):
        (path := folder / f"{index}.cnf").write_text(text_of(shape, question))
        for jobs in ("1", "2"):
            words = [question, str(path), "-q", "--jobs", jobs, *QUESTIONS[question]]
            commands[f"{index} {jobs}"] = [*shlex.split(SOLVER), *words]
    runs = list(best_of(commands, most).values())
    assert not any(run.timed_out or "s UNKNOWN" in run.output for run in runs), "no answer"
    return [run.seconds for run in runs]


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.shapes", description=__doc__)
    parser.add_argument("--scale", type=float, default=1, help="of each n (default: 1)")
    parser.add_argument("--only", nargs="+", choices=SHAPES, default=SHAPES, metavar="SHAPE")
    parser.add_argument("--limit", type=float, default=30, help="seconds (default: 30)")
    arguments = parser.parse_args()
    print_head("shape, n", "command", "s at n: 1, 2 workers", "s at 10 n", "growth")
    with tempfile.TemporaryDirectory() as folder:
        for name in arguments.only:
            make, size = SHAPES[name][0], int(SHAPES[name][1] * arguments.scale)
            shapes = [make(size), make(GROWTH * size)]
            for question in QUESTIONS:
                times = seconds_on(shapes, question, Path(folder), arguments.limit)
                small, large = (", ".join(map(rounded, pair)) for pair in (times[:2], times[2:]))
                growth = max(times[2] / times[0], times[3] / times[1])
                print_row(f"{name}, {size:,}", f"`{question}`", small, large, rounded(growth))


if __name__ == "__main__":
    main()
