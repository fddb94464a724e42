"""Miters of arithmetic circuits, against Kissat and ABC's ``&cec``; and AMulet2 on multipliers.

``python -m benchmarks.equivalence AMULET MULTIPLIERS FOLDER... --results FILE``

ABC gets the gates that we recover from the clauses. AMulet2 gets one multiplier of the folder
MULTIPLIERS at a time, and is told what it computes.
"""

from __future__ import annotations

import argparse
import re
import shutil
import tempfile
from pathlib import Path

from benchmarks.measure import measure
from benchmarks.paired import Pair, best_pair, print_suites
from benchmarks.suite import Case, find_cases
from benchmarks.tables import print_head, print_row, rounded
from partition_solve import read_dimacs
from partition_solve.formula.reduction import propagate
from partition_solve.partition.circuit.circuit import recover
from partition_solve.partition.circuit.lowering import lower

ABC = shutil.which("abc") or "berkeley-abc"
LIMIT = 5


def bench_text(case: Case) -> str:
    """The circuit in the format BENCH, with one output that is true in its models."""
    reduction = propagate(read_dimacs(case.path))
    assert reduction is not None
    network = lower(recover(reduction.formula))
    lines = [*(f"INPUT(s{2 * n})" for n in range(1, network.inputs + 1)), "OUTPUT(out)", "s0 = gnd"]
    gates = list(zip(*network.gates_from(network.inputs + 1), strict=True))
    for node, (a, b, is_xor) in enumerate(gates, network.inputs + 1):
        lines.append(f"s{2 * node} = {'XOR' if is_xor else 'AND'}(s{a}, s{b})")
    lines += (f"s{2 * n + 1} = NOT(s{2 * n})" for n in range(network.inputs + len(gates) + 1))
    roots = ", ".join(f"s{root}" for root in network.root_signals())
    return "\n".join([*lines, f"out = AND(s1, {roots})", ""])


def abc_seconds(case: Case, folder: Path) -> float | None:
    (file := folder / "miter.bench").write_text(bench_text(case))
    cost = measure([ABC, "-q", f"read {file}; strash; &get; &cec -m"], LIMIT)
    return cost.seconds if re.search("are (equivalent|NOT EQUIVALENT)", cost.output) else None


def amulet_seconds(amulet: str, file: Path, folder: Path) -> float | None:
    """It replaces the last adder by a simple one. The SAT call that justifies that is left out."""
    sign, simple = ["-signed"] * (file.parent.name.startswith("signed")), str(folder / "simple.aig")
    first = measure([amulet, "-substitute", str(file), str(folder / "m.cnf"), simple, *sign], LIMIT)
    second = measure([amulet, "-verify", simple, *sign], LIMIT)
    is_right = not first.timed_out and re.search(r"\bCORRECT MULTIPLIER", second.output)
    return first.seconds + second.seconds if is_right else None


def cell(seconds: float | None) -> str:
    return "-" if seconds is None else rounded(seconds)


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.equivalence", description=__doc__)
    parser.add_argument("amulet")
    parser.add_argument("multipliers", type=Path, help="RevSCA-2.0's folder Benchmarks")
    parser.add_argument("folders", nargs="+", type=Path)
    parser.add_argument("--results", type=Path, required=True, help="the runs so far")
    arguments = parser.parse_args()
    suites: dict[str, list[Pair]] = {}
    rows, published = [], []
    with tempfile.TemporaryDirectory() as scratch:
        for case in find_cases(arguments.folders):
            pair = best_pair(case, LIMIT, 1, arguments.results)
            suites.setdefault(case.suite, []).append(pair)
            kissat, ours = (run.seconds if run.solved else None for run in pair)
            times = map(cell, (kissat, abc_seconds(case, Path(scratch)), ours))
            rows.append((f"`{case.suite}`", case.name, *times))
            if found := re.fullmatch(r"published-(\d+)-(.{8})-(.{8})(-signed)?", case.name):
                kind = "signed" if found[4] else "unsigned"
                folder = arguments.multipliers / f"{kind}_multipliers"
                files = (folder / f"{found[1]}bit-{design}.aig" for design in found.group(2, 3))
                theirs = (amulet_seconds(arguments.amulet, file, Path(scratch)) for file in files)
                published.append((case.name, ", ".join(map(cell, theirs)), cell(ours)))
    print_suites(suites)
    print_head("suite", "formula", "Kissat, s", "`&cec`, s", "we, s")
    for row in rows:
        print_row(*row)
    print_head("formula", "AMulet2 on each multiplier, s", "we on their miter, s")
    for own in published:
        print_row(*own)


if __name__ == "__main__":
    main()
