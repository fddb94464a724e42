"""``stats --sweep``: how the partition changes with the threshold."""

from __future__ import annotations

from typing import Any

from partition_solve.formula.formula import Formula
from partition_solve.partition.clustering.methods import THRESHOLDS, cluster_with
from partition_solve.partition.options import ClusterOptions


def sweep(formula: Formula, options: ClusterOptions) -> list[dict[str, Any]]:
    """A row for each threshold. `agreement` is the adjusted Rand index with the row before."""
    from sklearn.metrics import adjusted_rand_score

    rows: list[dict[str, Any]] = []
    previous = None
    for threshold in THRESHOLDS:
        level = options.replace(threshold=threshold, clusters=None, top_down=False)
        partition = cluster_with(formula, level)
        rows.append(
            {
                "threshold": threshold,
                "cluster_count": len(partition),
                "cut_variable_count": len(partition.cut_variables),
                "largest_share": partition.largest_share,
                "agreement": float(adjusted_rand_score(previous, partition.labels))
                if previous
                else None,
            }
        )
        previous = partition.labels
    return rows
