"""What a formula's counts alone say about where it comes from."""

from __future__ import annotations

from partition_solve.formula.clauses import length_counts, occurrence_counts
from partition_solve.formula.formula import Formula


def looks_random(formula: Formula) -> bool:
    """Whether the clauses have one length, and the variables occur as if drawn uniformly.

    Such counts are Poisson: their variance is near their mean. Encodings are either far more
    regular or far more skewed.
    """
    lengths = length_counts(formula.offsets)
    length = max(lengths, key=lengths.__getitem__, default=0)
    if length < 3 or lengths[length] < 0.9 * len(formula) or len(formula) < 100:
        return False
    counts = [n for n in occurrence_counts(formula.literals, formula.variables) if n]
    mean = sum(counts) / len(counts)
    variance = sum(n * n for n in counts) / len(counts) - mean * mean
    return 0.5 * mean < variance < 1.6 * mean
