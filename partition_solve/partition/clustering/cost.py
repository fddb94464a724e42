"""The predicted cost of solving a partition, with the undivided formula as 1.

Solving time grows faster than size, which is what splitting gains; every variable of an
interface makes agreement dearer, which is what it loses.
"""

from __future__ import annotations

from collections.abc import Sequence

SIZE_EXPONENT = 2
# So an even split pays up to this many cut variables, about where blocking clauses stop
# converging on real formulas.
DOUBLING_WIDTH = 26
# A cluster with a larger share of its variables on the cut is only a fragment.
MAX_CUT_SHARE = 0.15
# Below this predicted cost, splitting is worth recommending; and below the second, clearly good.
WORTHWHILE, GOOD = 0.9, 0.6


def predicted_cost(weights: Sequence[int], widths: Sequence[float]) -> float:
    """`weights` are the clusters' numbers of clauses, and `widths` their interfaces' sizes."""
    total = max(sum(weights), 1)
    return sum(
        (weight / total) ** SIZE_EXPONENT * 2 ** min(width / DOUBLING_WIDTH, 64)
        for weight, width in zip(weights, widths, strict=True)
    )
