"""The built-in peer: Kissat 4.0.4 through python-sat, as a command.

It reads with our compiled reader, so that a slow loader does not flatter our ratios.
"""

from __future__ import annotations

import os
import sys

from pysat.solvers import Kissat404

from partition import read_dimacs


def main(path: str) -> None:
    solver = Kissat404()
    for clause in read_dimacs(path):
        solver.add_clause(clause)
    satisfiable = solver.solve()
    print("s SATISFIABLE" if satisfiable else "s UNSATISFIABLE")
    if satisfiable:
        print("v", *solver.get_model(), 0)
    sys.stdout.flush()
    os._exit(10 if satisfiable else 20)


if __name__ == "__main__":
    main(sys.argv[1])
