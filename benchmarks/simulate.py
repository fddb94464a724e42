"""Predict scaling: run a strategy's real tasks, and replay their times in the simulated pool.

python -m benchmarks.simulate STRATEGY FILE...
"""

from __future__ import annotations

import sys

from partition_solve import read_dimacs
from partition_solve.solving.options import Options
from partition_solve.solving.solver import solve_with
from partition_solve.solving.workers.simulated import SimulatedPool

WORKERS = (2, 8, 64, 1000)
LATENCY = 0.002  # a round trip on a local network


def main(strategy: str, paths: list[str]) -> None:
    print("Each cell: seconds (clustering, coordinator, all workers' time)")
    for path in paths:
        formula, cells = read_dimacs(path), []
        for workers in WORKERS:
            pool = SimulatedPool(workers, LATENCY)
            # A named engine rules out helpers, whose unbounded calls cannot be recorded in part.
            result = solve_with(formula, Options(strategy=strategy, engine="cdcl"), pool=pool)
            parts = (result.seconds["cluster"], pool.coordinator_seconds, pool.work_seconds)
            cells.append("{:.2f} ({:.2f}, {:.2f}, {:.0f})".format(pool.now(), *parts))
        print("|", " | ".join([path.rpartition("/")[2], strategy, *cells]), "|", flush=True)


if __name__ == "__main__":
    main(sys.argv[1], sys.argv[2:])
