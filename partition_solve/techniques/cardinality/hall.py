"""The pigeonhole argument: more clauses that need a literal than groups that can give one."""

from __future__ import annotations

from itertools import combinations

from partition_solve.formula.formula import Formula
from partition_solve.partition.linear import Linear
from partition_solve.records import Record
from partition_solve.techniques.cardinality.certificate import Certificate


class HallViolator(Record):
    """The `clauses` are disjoint, and each literal is in one of the fewer at-most-one `groups`."""

    clauses: list[list[int]]
    groups: list[list[int]]

    def certificate(self, formula: Formula) -> Certificate:
        """It leaves out what the formula's clauses do not say, so it is yet to be checked."""
        places = {frozenset(clause): index for index, clause in enumerate(formula)}
        rows = []
        for clause in map(frozenset, self.clauses):
            rows += [Linear.of_clause(formula, places[clause])] if clause in places else []
        for group in self.groups:
            pairs = [frozenset((-a, -b)) for a, b in combinations(group, 2)]
            if pairs and all(len(pair) == 2 and pair in places for pair in pairs):
                rows.append(Linear.at_most(group, 1, [places[pair] for pair in pairs]))
        return [(1, row) for row in rows]
