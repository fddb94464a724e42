"""The pigeonhole argument: more clauses that need a literal than groups that can give one."""

from __future__ import annotations

from itertools import combinations

from partition_solve.formula.formula import Formula
from partition_solve.records import Record


class HallViolator(Record):
    """The `clauses` are disjoint, and each literal is in one of the fewer at-most-one `groups`."""

    clauses: list[list[int]]
    groups: list[list[int]]

    def refutes(self, formula: Formula) -> bool:
        """Check the argument against the formula, without trusting the search that found it."""
        literals = [literal for clause in self.clauses for literal in clause]
        needed = set(map(frozenset, self.clauses))
        needed.update(frozenset((-a, -b)) for g in self.groups for a, b in combinations(g, 2))
        needed.difference_update(map(frozenset, formula))
        return (
            not needed
            and len(self.groups) < len(self.clauses)
            and len(literals) == len(set(literals))
            and set(literals) <= {literal for group in self.groups for literal in group}
        )
