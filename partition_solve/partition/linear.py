"""Linear constraints, each with what implies it."""

from __future__ import annotations

from array import array
from collections import Counter
from collections.abc import Mapping, Sequence
from functools import cached_property
from math import gcd

from partition_solve.formula.formula import Formula


class Linear:
    """The `coefficients` of the true variables add up to at most `bound`.

    It follows either from the `clauses` at these positions, or from the two `parts` of a sum.
    """

    def __init__(
        self,
        coefficients: Mapping[int, int],
        bound: int,
        clauses: Sequence[int] = (),
        parts: Sequence[Linear] = (),
    ) -> None:
        self.coefficients, self.bound = dict(coefficients), bound
        self.clauses, self.parts = clauses, parts
        self.least = sum(c for c in coefficients.values() if c < 0)
        self.most = sum(c for c in coefficients.values() if c > 0)

    @classmethod
    def at_most(cls, literals: Sequence[int], bound: int, clauses: Sequence[int] = ()) -> Linear:
        """So many of the literals. "At least k of n" is "at most n - k" of their negations."""
        coefficients = Counter(x for x in literals if x > 0)
        coefficients.subtract(-x for x in literals if x < 0)
        return cls(coefficients, bound - sum(x < 0 for x in literals), clauses)

    @classmethod
    def of_clause(cls, formula: Formula, index: int) -> Linear:
        clause = formula[index]
        return cls.at_most([-x for x in clause], len(clause) - 1, [index])

    def __add__(self, other: Linear) -> Linear:
        coefficients = Counter(self.coefficients)
        coefficients.update(other.coefficients)
        return Linear(coefficients, self.bound + other.bound, parts=(self, other))

    def __mul__(self, factor: int) -> Linear:
        coefficients = {v: factor * c for v, c in self.coefficients.items()}
        return Linear(coefficients, factor * self.bound, self.clauses)

    @cached_property
    def stride(self) -> int:
        """All values that it and its parts can take are multiples of this."""
        return gcd(*(part.stride for part in self.parts), *self.coefficients.values())

    @property
    def literals(self) -> list[int]:
        """Those that add to the sum. They may add at most `room`."""
        return [v if c > 0 else -v for v, c in self.coefficients.items() if c]

    @property
    def room(self) -> int:
        return self.bound - self.least


class Constraints:
    """Cardinality constraints in flat arrays. The first `encoded` have auxiliary variables."""

    def __init__(self) -> None:
        self.literals, self.offsets, self.bounds = array("i"), array("q", [0]), array("i")
        self.clauses, self._clause_offsets = array("i"), array("q", [0])
        self.encoded = 0

    def add(self, literals: Sequence[int], bound: int, clauses: Sequence[int]) -> None:
        self.literals.extend(literals)
        self.offsets.append(len(self.literals))
        self.bounds.append(bound)
        self.clauses.extend(clauses)
        self._clause_offsets.append(len(self.clauses))

    def __len__(self) -> int:
        return len(self.bounds)

    def __getitem__(self, index: int) -> Linear:
        literals = self.literals[self.offsets[index] : self.offsets[index + 1]]
        clauses = self.clauses[self._clause_offsets[index] : self._clause_offsets[index + 1]]
        return Linear.at_most(literals.tolist(), self.bounds[index], clauses)
