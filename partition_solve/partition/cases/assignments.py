"""Cases by the values of a few variables. Under each, propagation may uncover structure."""

from __future__ import annotations

import heapq
from collections.abc import Sequence
from itertools import product

from partition_solve.formula.clauses import occurrence_counts
from partition_solve.formula.formula import Formula
from partition_solve.formula.labels import identity
from partition_solve.partition.parts import Part

# Each assignment is a copy of the formula.
MAX_VARIABLES = 3
# A hub is in this share of the clauses, and in so many times as many as the average variable.
HUB_SHARE, HUB_FACTOR = 0.2, 8


def hubs(formula: Formula) -> list[int]:
    """The few variables that are in a large part of the clauses, as one that selects a mode is."""
    counts = occurrence_counts(formula.literals, formula.variables)
    average = len(formula.literals) / (len(counts) - counts.count(0))
    if max(counts) < (least := max(HUB_SHARE * len(formula), HUB_FACTOR * average)):
        return []
    frequent = (variable for variable, count in enumerate(counts) if count >= least)
    return heapq.nlargest(MAX_VARIABLES, frequent, key=counts.__getitem__)


def assignments(formula: Formula, variables: Sequence[int]) -> list[Part]:
    clauses, cubes = identity(len(formula)), product(*((v, -v) for v in variables))
    return [Part(f"assignment {n}", clauses, assume=cube) for n, cube in enumerate(cubes, 1)]
