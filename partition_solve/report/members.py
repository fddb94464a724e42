"""The variables of the clusters, for the report's script, up to a size that opens quickly."""

from __future__ import annotations

from typing import Any

import numpy

from partition_solve.partition.clustering.partition import Partition

MAX_VARIABLES = 60_000
MAX_NAME = 120


def name_of(partition: Partition, variable: int) -> str:
    name = partition.formula.names.get(variable, "")
    return name if len(name) <= MAX_NAME else name[: MAX_NAME - 1] + "…"


def members(partition: Partition, listed: list[int]) -> dict[str, Any]:
    """`listed` has the largest first. What is left out of a cluster is first what has no name."""
    formula = partition.formula
    label = numpy.repeat(numpy.asarray(partition.labels), numpy.diff(formula.offsets))
    pairs = numpy.unique(label.astype(numpy.int64) << 32 | numpy.abs(formula.literals))
    named = numpy.fromiter(formula.names, int, len(formula.names))
    clusters, room, shown = {}, MAX_VARIABLES, set[int]()
    for done, k in enumerate(listed[::-1]):
        first, end = numpy.searchsorted(pairs, [k << 32, k + 1 << 32])
        own = numpy.setdiff1d(pairs[first:end] & 0xFFFFFFFF, partition.cluster_cuts[k], True)
        share = room // (len(listed) - done)
        cut = partition.cluster_cuts[k][:share]
        if len(own) > share - len(cut):
            own = own[numpy.argsort(~numpy.isin(own, named), kind="stable")][: share - len(cut)]
        room -= len(cut) + len(own)
        shown.update(cut, own.tolist())
        clusters[k + 1] = {
            "clauses": partition.cluster_sizes[k],
            "variables": partition.cluster_variable_counts[k],
            "cutCount": len(partition.cluster_cuts[k]),
            "cut": cut,
            "own": own.tolist(),
        }
    return {
        "clusters": clusters,
        "names": {v: name_of(partition, v) for v in sorted(shown) if v in formula.names},
        "fixed": [literal for literal in partition.fixed if abs(literal) in shown],
    }
