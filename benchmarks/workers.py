"""Estimate the speed-up on more cores than this machine has, by running that many real workers.

The system shares the cores fairly among them. So the CPU time of the busiest process is about the
wall time that it would take with a core for each, if they did not compete for memory and caches.
"""

from __future__ import annotations

import argparse
import json
import shlex
import sys
from dataclasses import asdict
from pathlib import Path
from statistics import geometric_mean

from benchmarks.run import KISSAT, run_case
from benchmarks.suite import find_cases
from benchmarks.summary import Run, load_runs, print_summary

PRETEND = "import os; os.sched_getaffinity = lambda _: range({0}); import cli; cli.run()"


def command(python: str, workers: int) -> str:
    start = shlex.join([python, "-P", "-c", PRETEND.format(workers)])
    return f"{start} {{}} --json --jobs {workers}"


def plot(runs: list[Run], path: Path) -> None:
    from matplotlib.figure import Figure

    kissat = {run.name: run.charged() for run in runs if run.label == "kissat"}
    ratios: dict[str, dict[int, list[float]]] = {}
    for run in runs:
        if run.label != "kissat":
            name, workers = run.label.rsplit("-", 1)
            ratio = kissat[run.name] / run.charged()
            ratios.setdefault(name, {}).setdefault(int(workers), []).append(ratio)
    figure = Figure(figsize=(6, 4), layout="constrained")
    axes = figure.subplots()
    for name, by_workers in ratios.items():
        counts = sorted(by_workers)
        axes.plot(counts, [geometric_mean(by_workers[n]) for n in counts], marker="o", label=name)
    ticks = sorted({n for by_workers in ratios.values() for n in by_workers})
    axes.set_xscale("log", base=2)
    axes.set_xticks(ticks, map(str, ticks))
    axes.set(xlabel="workers", ylabel="estimated speed-up against Kissat", ylim=(0, None))
    axes.axhline(1, color="grey", linewidth=1)
    axes.grid(alpha=0.3)
    axes.legend()
    figure.savefig(path, dpi=110)


def main() -> int:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.workers", description=__doc__)
    add = parser.add_argument
    add("paths", nargs="*", type=Path, help="folders of formulas, or single files")
    add("--workers", nargs="+", type=int, default=[2, 4, 8, 16])
    add("--other", action="append", default=[], metavar="LABEL=PYTHON", help="another release")
    add("--limit", type=float, default=120, help="CPU seconds of the busiest process")
    add("--results", type=Path, help="keep the runs in this file, and skip those that it has")
    add("--plot", type=Path, default=Path("workers.png"))
    arguments = parser.parse_args()
    pythons = {"partition-solve": sys.executable} | dict(x.split("=", 1) for x in arguments.other)
    table = {"kissat": KISSAT}
    for name, python in pythons.items():
        table |= {f"{name}-{n}": command(python, n) for n in arguments.workers}
    runs = load_runs(arguments.results) if arguments.results else []
    for case in find_cases(arguments.paths):
        done = {run.label for run in runs if run.name == case.name}
        left = {label: words for label, words in table.items() if label not in done}
        new = run_case(case, left, arguments.limit, None, crowded=True)
        print(f"{case.name:28}", *(f"| {r.label} {r.seconds:.1f}" for r in new), flush=True)
        runs += new
        if arguments.results:
            with arguments.results.open("a") as file:
                file.writelines(json.dumps(asdict(run)) + "\n" for run in new)
    print_summary(runs, "kissat")
    plot(runs, arguments.plot)
    return 1 if any(run.status == "WRONG" for run in runs) else 0


if __name__ == "__main__":
    sys.exit(main())
