"""`cluster`: from a formula and options to a partition."""

from __future__ import annotations

from partition_solve.formats.sources import Clauses, as_formula
from partition_solve.partition.clustering.methods import cluster_with
from partition_solve.partition.clustering.partition import Partition
from partition_solve.partition.options import ClusterOptions


def cluster(
    formula: Clauses,
    threshold: float | str = "auto",
    *,
    min_clusters: int = 2,
    clusters: int | None = None,
    refine: bool = True,
    seed: int = 0,
    top_down: bool = False,
) -> Partition:
    """Group the clauses by the variables that they share.

    >>> chain = [[1, 2], [-1, 2, 3], [3, 4, 5], [-4, 5]]
    >>> parts = cluster(chain, threshold=0.5, refine=False)
    >>> parts.clusters, parts.cut_variables
    ([[0, 1], [2, 3]], [3])
    """
    options = ClusterOptions(threshold, min_clusters, clusters, refine, top_down, seed)
    return cluster_with(as_formula(formula), options)
