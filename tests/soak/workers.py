"""Kill workers at random moments: ``python -m tests.soak.workers [RUNS]``."""

import json
import os
import sys
import tempfile
import time
from contextlib import suppress
from pathlib import Path
from random import Random

import psutil

from benchmarks.generators import modular, pigeonhole, tseitin_grid
from benchmarks.suite import dimacs_text
from tests import reference
from tests.conftest import all_ended, descendants, start_cli

CASES = [
    (modular(6, 190, 4.3, 3, seed=1), "SAT", ("auto", "blocking")),
    (pigeonhole(8), "UNSAT", ("cubes", "whole")),
    (tseitin_grid(6, 100, satisfiable=True), "SAT", ("eliminate", "auto")),
]


def main(runs, folder):
    rng, kills, shared = Random(1), 0, set(os.listdir("/dev/shm"))
    (scratch := folder / "tmp").mkdir()
    for run in range(runs):
        clauses, answer, strategies = CASES[run % len(CASES)]
        (folder / "f.cnf").write_text(dimacs_text(clauses))
        words = (folder / "f.cnf", "--json", "--strategy", rng.choice(strategies))
        seen, left = set(), rng.randint(1, 4)
        with (folder / "out").open("w") as out:
            process = start_cli(*words, stdout=out, env={**os.environ, "TMPDIR": str(scratch)})
        while process.poll() is None:
            time.sleep(rng.uniform(0, 0.08))
            seen.update(workers := descendants(process))
            if workers and left:
                with suppress(psutil.Error):
                    rng.choice(workers).kill()
                    left, kills = left - 1, kills + 1
        result = json.loads((folder / "out").read_text())
        assert result["status"] == answer and process.communicate()[1] == ""
        assert answer == "UNSAT" or reference.satisfies(result["model"], clauses)
        assert all_ended(seen) and not os.listdir(scratch) and set(os.listdir("/dev/shm")) <= shared
    print(f"{runs} right answers, with {kills} workers killed and nothing left behind")


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name:
        main(int(sys.argv[1]) if sys.argv[1:] else 100, Path(name))
