"""`Solver` against PySAT's CaDiCaL on tiny and on related calls, and against `solve` on hard ones.

``python -m benchmarks.incremental [HARD_FILE...]``
"""

from __future__ import annotations

import sys
import time
from itertools import product
from pathlib import Path
from random import Random
from typing import Any

from pysat.solvers import Cadical195

from benchmarks.circuits import commuted_miter
from benchmarks.generators import random_ksat
from benchmarks.suite import Clauses
from benchmarks.tables import print_head, print_row, rounded
from partition_solve import Solver, read_dimacs, solve

CALLS = 10_000
ROUNDS = 5


def tiny_calls(maker: Any, variables: int) -> tuple[float, int]:
    """Seconds, and how many were satisfiable."""
    rng, clauses = Random(1), random_ksat(variables, 3 * variables, seed=1)
    cubes = [
        [rng.choice((v, -v)) for v in rng.sample(range(1, variables), 4)] for _ in range(CALLS)
    ]
    started, satisfiable = time.perf_counter(), 0
    with maker(bootstrap_with=clauses) as solver:
        for cube in cubes:
            satisfiable += (answer := solver.solve(assumptions=cube))
            solver.get_model() if answer else solver.get_core()
    return time.perf_counter() - started, satisfiable


def output_by_output(bits: int) -> tuple[Clauses, list[list[int]]]:
    """Whether each output of a × b equals that of b × a."""
    *gates, differences = commuted_miter(bits)
    return gates, [[difference] for difference in differences]


def cube_by_cube(variables: int) -> tuple[Clauses, list[list[int]]]:
    """The eight cases of one random formula, in which no structure helps."""
    cubes = product(*((v, -v) for v in (1, 2, 3)))
    return random_ksat(variables, 9 * variables // 2, seed=1), list(map(list, cubes))


def related_calls(maker: Any, clauses: Clauses, cubes: list[list[int]]) -> tuple[float, list[bool]]:
    started = time.perf_counter()
    with maker(bootstrap_with=clauses) as solver:
        answers = [solver.solve(assumptions=cube) for cube in cubes]
    return time.perf_counter() - started, answers


def print_related_calls() -> None:
    print_head("calls that build on each other", "PySAT's CaDiCaL, s", "`Solver`, s", "worst ratio")
    tasks = {
        "a miter's outputs": output_by_output(7),
        "a random formula's cubes": cube_by_cube(260),
    }
    for name, task in tasks.items():
        pairs = [[related_calls(m, *task) for m in (Cadical195, Solver)] for _ in range(ROUNDS)]
        assert all(theirs[1] == ours[1] for theirs, ours in pairs)
        best = (min(seconds for seconds, _ in side) for side in zip(*pairs, strict=True))
        worst = max(ours[0] / theirs[0] for theirs, ours in pairs)
        print_row(name, *map(rounded, (*best, worst)))


def main(paths: list[str]) -> None:
    print_head(f"{CALLS:,} calls with four assumptions", "PySAT's CaDiCaL, s", "`Solver`, s")
    for variables in (10, 100):
        (theirs, expected), (ours, found) = (tiny_calls(m, variables) for m in (Cadical195, Solver))
        assert found == expected
        print_row(f"on {variables} variables", rounded(theirs), rounded(ours))
    print_related_calls()
    print_head("one call", "`solve`, s", "`Solver`, s")
    for path in paths:
        with Solver(bootstrap_with=(formula := read_dimacs(path))) as solver:
            result = solve(formula)
            answer = solver.solve()
            assert answer == result.satisfiable
            print_row(
                Path(path).name.split(".")[0],
                *map(rounded, (result.seconds["total"], solver.time())),
            )


if __name__ == "__main__":
    main(sys.argv[1:])
