"""Compare ``--clusters K`` with Mt-KaHyPar: same propagation, same balance, one thread each."""

from __future__ import annotations

import argparse
import sys
import time
from collections import defaultdict
from pathlib import Path
from statistics import geometric_mean

import mtkahypar

from benchmarks.suite import find_cases, read_clauses, shuffled
from benchmarks.tables import print_head, print_row
from partition_solve import Formula, cluster
from partition_solve.formula.reduction import propagate
from partition_solve.partition.clustering.balanced import IMBALANCE


def run_mtkahypar(library: mtkahypar.Initializer, formula: Formula, k: int) -> tuple[int, float]:
    """Its cut, and its time for partitioning alone."""
    nets = defaultdict(list)
    for number, clause in enumerate(formula):
        for literal in clause:
            nets[abs(literal)].append(number)
    context = library.context_from_preset(mtkahypar.PresetType.DEFAULT)
    context.set_partitioning_parameters(k, IMBALANCE - 1, mtkahypar.Objective.CUT)
    context.logging = False
    graph = library.create_hypergraph(context, len(formula), len(nets), list(nets.values()))
    start = time.perf_counter()
    cut = graph.partition(context).cut()
    return cut, time.perf_counter() - start


def main() -> None:
    parser = argparse.ArgumentParser(prog="python -m benchmarks.partitioners", description=__doc__)
    parser.add_argument("paths", nargs="+", type=Path)
    parser.add_argument("--clusters", nargs="+", type=int, default=[2, 8])
    parser.add_argument("--shuffle", type=int, metavar="SEED")
    arguments = parser.parse_args()
    library = mtkahypar.initialize(1, False)
    mtkahypar.set_seed(0)
    ratios = defaultdict(list)
    for case in find_cases(arguments.paths):
        clauses = read_clauses(case.path)
        if arguments.shuffle is not None:
            clauses = shuffled(clauses, arguments.shuffle)
        formula = Formula.from_clauses(clauses)
        del clauses
        if (reduction := propagate(formula)) is None:
            continue
        for k in arguments.clusters:
            ours = cluster(formula, clusters=k)
            cut, seconds = run_mtkahypar(library, reduction.formula, k)
            print(f"{case.name}, K = {k}: {len(ours.cut_variables)} against {cut}", file=sys.stderr)
            ratios[k].append(
                (max(len(ours.cut_variables), 1) / max(cut, 1), ours.seconds / seconds)
            )
    print_head("K", "our cut / its cut", "the same, at worst", "our time / its time")
    for k, pairs in ratios.items():
        cut_ratio, time_ratio = map(geometric_mean, zip(*pairs, strict=True))
        print_row(k, *(f"{ratio:.2f}" for ratio in (cut_ratio, max(pairs)[0], time_ratio)))


if __name__ == "__main__":
    main()
