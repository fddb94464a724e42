"""A refutation by counting, and its check, which uses whole numbers and nothing of the search."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable

from partition_solve.partition.linear import AtMost

# Constraints with their weights. It refutes them if no assignment satisfies their weighted sum.
Certificate = list[tuple[int, AtMost]]


def weighted_sum(terms: Iterable[tuple[int, AtMost]]) -> tuple[dict[int, int], int]:
    """Returns a positive coefficient for each literal, and a bound on the sum of the true ones."""
    coefficients: Counter[int] = Counter()
    bound = 0
    for weight, constraint in terms:
        bound += weight * constraint.bound
        for literal in constraint.literals:
            # Exactly one of a literal and its negation is true.
            cancelled = min(weight, coefficients[-literal])
            coefficients[-literal] -= cancelled
            coefficients[literal] += weight - cancelled
            bound -= cancelled
    return +coefficients, bound


def refutes(certificate: Certificate) -> bool:
    are_whole = all(type(weight) is int and weight > 0 for weight, _ in certificate)
    return are_whole and weighted_sum(certificate)[1] < 0
