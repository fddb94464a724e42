"""Cardinality constraints, each with the clauses that imply it.

All have the form "at most k of these literals". "At least k of n" is "at most n - k" of their
negations, and a clause is "at least 1".
"""

from __future__ import annotations

from array import array
from collections.abc import Sequence

from partition_solve.formula.formula import Formula
from partition_solve.records import Record


class AtMost(Record):
    """`clauses` are positions in the formula."""

    literals: Sequence[int]
    bound: int
    clauses: Sequence[int]

    @classmethod
    def of_clause(cls, formula: Formula, index: int) -> AtMost:
        clause = formula[index]
        return cls([-x for x in clause], len(clause) - 1, [index])


class Constraints:
    """A list of `AtMost` in flat arrays. The first `encoded` ones have auxiliary variables."""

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

    def __getitem__(self, index: int) -> AtMost:
        literals = self.literals[self.offsets[index] : self.offsets[index + 1]]
        clauses = self.clauses[self._clause_offsets[index] : self._clause_offsets[index + 1]]
        return AtMost(literals.tolist(), self.bounds[index], clauses)
