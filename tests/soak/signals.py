"""SIGINT or SIGTERM at random moments, beside four busy loops.

python -m tests.soak.signals [RUNS]
"""

import os
import signal
import subprocess
import sys
import tempfile
import time
from collections import Counter
from contextlib import contextmanager, suppress
from pathlib import Path
from random import Random

import psutil

from benchmarks.generators import modular, random_ksat
from benchmarks.suite import dimacs_text
from tests.conftest import start_cli

FORMULAS = [random_ksat(1500, 7500, seed=1), modular(6, 9000, 4.6, 3, seed=1, planted=False)]
COMMANDS = [
    "{}",
    "{} --jobs 1 -v",
    "{} --strategy blocking --checkpoint {}.json",
    "{} --strategy cubes --proof {}.drat",
    "{} --strategy eliminate",
    "{} --models all",
    "count {}",
    "stats {} --sweep",
]


@contextmanager
def busy_loops(count):
    loops = [subprocess.Popen(["sh", "-c", "while :; do :; done"]) for _ in range(count)]
    try:
        yield
    finally:
        for loop in loops:
            loop.kill()
            loop.wait()


def left_in_session(session):
    found = []
    for process in psutil.process_iter():
        with suppress(OSError, psutil.Error):
            if os.getsid(process.pid) == session and process.status() != psutil.STATUS_ZOMBIE:
                found.append(process)
    return found


def main(runs, folder):
    # As a shell's background job, this ignores SIGINT, and so would the runs.
    signal.signal(signal.SIGINT, signal.default_int_handler)
    rng, endings, slowest = Random(1), Counter(), 0.0
    for index, clauses in enumerate(FORMULAS):
        (folder / f"{index}.cnf").write_text(dimacs_text(clauses))
    for _ in range(runs):
        path = folder / f"{rng.randrange(len(FORMULAS))}.cnf"
        words = [word.replace("{}", str(path)) for word in rng.choice(COMMANDS).split()]
        process = start_cli(*words, start_new_session=True)
        time.sleep(rng.uniform(0, 1.2))
        rng.choice((os.kill, os.killpg))(process.pid, rng.choice((signal.SIGINT, signal.SIGTERM)))
        sent = time.monotonic()
        out, errors = process.communicate(timeout=10)
        while left_in_session(process.pid):
            assert time.monotonic() < sent + 10, "a process is left"
        slowest = max(slowest, time.monotonic() - sent)
        assert "partition-solve: error" not in errors, errors
        ending = "s UNKNOWN" if "s UNKNOWN" in out else "ended by the signal"
        endings["interrupted while Python starts" if "Traceback" in errors else ending] += 1
    print(f"{dict(endings)}; no process is left; the slowest took {slowest:.2f} s to end")
    assert slowest < 2


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as name, busy_loops(4):
        main(int(sys.argv[1]) if sys.argv[1:] else 300, Path(name))
