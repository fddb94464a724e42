"""Every engine and strategy under ``ulimit -v``, and the true peak under ``--memory-limit``.

python -m tests.soak.memory address-space|peak
"""

import resource
import sys
import tempfile
import time
from collections import Counter
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from pathlib import Path

import psutil

from benchmarks.generators import modular, pigeonhole, random_ksat
from benchmarks.suite import dimacs_text
from partition_solve.engines import ENGINES
from partition_solve.solving.options import STRATEGY_NAMES
from tests import reference
from tests.conftest import descendants, printed_models, run_cli, start_cli

MEGABYTES = [*range(16, 100, 6), 120, 160, 250, 400]


def address_space(folder):
    formulas = {10: modular(40, 100, 3.6, 2, seed=1), 20: pigeonhole(6)}
    for code, clauses in formulas.items():
        (folder / f"{code}.cnf").write_text(dimacs_text(clauses))

    def outcome(words, code, megabytes):
        def limit():
            resource.setrlimit(resource.RLIMIT_AS, (megabytes << 20,) * 2)

        done = run_cli(folder / f"{code}.cnf", *words, "--timeout", 0.5, preexec_fn=limit)
        ending = done.returncode, done.stderr.count("\n")
        assert ending in ((code, 0), (0, 0), (1, 1)), (words, megabytes, done.stderr)
        assert ending[0] != 10 or reference.satisfies(*printed_models(done.stdout), formulas[10])
        return {0: "UNKNOWN", 1: "error"}.get(done.returncode, "right")

    choices = [("--engine", name) for name in ENGINES] + [("--strategy", s) for s in STRATEGY_NAMES]
    with ThreadPoolExecutor(2) as threads:
        for words in choices:
            runs = [threads.submit(outcome, words, c, m) for c in formulas for m in MEGABYTES]
            print(*words, dict(Counter(run.result() for run in runs)), flush=True)


def peak_megabytes(*words):
    peak = 0
    with tempfile.TemporaryFile() as out:
        process = start_cli(*words, stdout=out, stderr=out)
        while process.poll() is None:
            with suppress(psutil.Error):
                family = [psutil.Process(process.pid), *descendants(process)]
                peak = max(peak, sum(member.memory_full_info().pss for member in family))
            time.sleep(0.002)
    return peak / 2**20


def peak(folder):
    text = dimacs_text(random_ksat(1_000_000, 1_000_000, seed=1)).partition("\n")[2]
    (folder / "large.cnf").write_text("p cnf 1000000 12000000\n" + 12 * text)
    (folder / "medium.cnf").write_text(dimacs_text(modular(8, 40_000, 4.3, 3, seed=1)))
    (folder / "small.cnf").write_text(dimacs_text(random_ksat(300, 1280, seed=1)))
    (folder / "sparse.cnf").write_text("p cnf 30000000 1\n1 30000000 0\n")
    cases = [
        (f"{name} {words}", limit)
        for name, limits in (("large", (100, 300, 700)), ("medium", (100, 400)))
        for words in ("", "--strategy blocking", "--strategy eliminate", "--seed 1", "count")
        for limit in limits
    ]
    cases += [("small --strategy eliminate", 100), ("small count", 60), ("sparse --json", 50)]
    for case, limit in cases:
        name, *words = case.split()
        words = [*words, folder / f"{name}.cnf", "--memory-limit", f"{limit}M", "--timeout", 6]
        used = peak_megabytes(*words)
        print(f"{case:30} limit {limit:4} MB, peak {used:4.0f} MB", flush=True)
        assert used < 1.25 * limit + 100


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        {"address-space": address_space, "peak": peak}[sys.argv[1]](Path(scratch))
