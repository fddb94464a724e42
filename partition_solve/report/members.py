"""Each variable's clusters and name, for the report's script, up to a size that opens quickly."""

from __future__ import annotations

from typing import Any

import numpy

from partition_solve.partition.clustering.partition import Partition

# Pairs of a variable and one of its clusters.
MAX_PAIRS = 200_000
MAX_NAMES = 100_000


def members(partition: Partition, listed: list[int]) -> dict[str, Any]:
    """`listed` are the clusters that the page shows.

    Each of the `variables` is a list: its number, and then its clusters. If they do not all fit,
    those without a name are left out first, and of those the ones that are not on the cut.
    """
    formula = partition.formula
    label = numpy.repeat(numpy.asarray(partition.labels), numpy.diff(formula.offsets))
    pairs = numpy.unique(numpy.abs(formula.literals).astype(numpy.int64) << 32 | label + 1)
    used, first, sizes = numpy.unique(pairs >> 32, return_index=True, return_counts=True)
    named = numpy.fromiter(formula.names, int, len(formula.names))
    order = numpy.lexsort((sizes < 2, ~numpy.isin(used, named)))
    kept = numpy.sort(order[numpy.cumsum(sizes[order]) <= MAX_PAIRS])
    clusters = pairs & 0xFFFFFFFF
    rows = [[int(used[k]), *clusters[first[k] : first[k] + sizes[k]].tolist()] for k in kept]
    rows += [[variable] for variable in numpy.setdiff1d(named, used)[:MAX_NAMES].tolist()]
    shown = {row[0] for row in rows}
    return {
        "clusters": {
            k + 1: {
                "clauses": partition.cluster_sizes[k],
                "variables": partition.cluster_variable_counts[k],
                "cutCount": len(partition.cluster_cuts[k]),
            }
            for k in listed
        },
        "variables": rows,
        "highest": formula.variables,
        "isComplete": len(kept) == len(used),
        "names": {v: formula.names[v] for v in sorted(shown) if v in formula.names},
        "fixed": [literal for literal in partition.fixed if abs(literal) in shown],
    }
