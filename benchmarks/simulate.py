"""Predict scaling: run a strategy's real tasks, and replay their times in the simulated pool.

python -m benchmarks.simulate STRATEGY:FILE...
"""

from __future__ import annotations

import sys

from benchmarks.simulated import SimulatedPool
from benchmarks.tables import print_head, print_row, rounded
from partition_solve import read_dimacs
from partition_solve.queries.solver import solve_with
from partition_solve.solving.options import Options

WORKERS = (2, 8, 64, 1000)
LATENCY = 0.002  # a round trip on a local network


def main(cases: list[str]) -> None:
    print_head(
        "simulated seconds (of those, the coordinator's)", *(f"{n:,} workers" for n in WORKERS)
    )
    for strategy, path in (case.split(":", 1) for case in cases):
        formula, cells = read_dimacs(path), []
        for workers in WORKERS:
            pool = SimulatedPool(workers, LATENCY)
            # A named engine rules out helpers, whose unbounded calls cannot be recorded in part.
            solve_with(formula, Options(strategy=strategy, engine="cdcl"), pool=pool)
            cells.append(f"{rounded(pool.now())} ({rounded(pool.coordinator_seconds)})")
        print_row(f"`{strategy}` on {path.rpartition('/')[2].partition('.cnf')[0]}", *cells)


if __name__ == "__main__":
    main(sys.argv[1:])
