"""A refutation by counting, and its check, which uses whole numbers and nothing of the search."""

from __future__ import annotations

from collections import Counter

from partition_solve.partition.linear import Linear

# Constraints with their weights. It refutes them if no assignment satisfies their weighted sum.
Certificate = list[tuple[int, Linear]]


def weighted_sum(terms: Certificate) -> Linear:
    coefficients: Counter[int] = Counter()
    for weight, constraint in terms:
        coefficients.update((constraint * weight).coefficients)
    return Linear(coefficients, sum(weight * constraint.bound for weight, constraint in terms))


def refutes(certificate: Certificate) -> bool:
    are_whole = all(type(weight) is int and weight > 0 for weight, _ in certificate)
    return are_whole and weighted_sum(certificate).room < 0
