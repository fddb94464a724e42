"""Brings back a variable that a preprocessor has eliminated from a clause "one of these holds".

The rest of that clause then stands in every clause that had the variable's negation. That hides
symmetries and cardinality constraints.
"""

from __future__ import annotations

from collections import defaultdict
from itertools import combinations, islice

from partition_solve.formula.formula import Formula

MIN_GROUP, MIN_USES = 3, 3
# Two literals of a group stand together in this share of the long clauses with either.
TOGETHER = 0.75
MAX_PAIRS = 1_000_000
# It is worth a new start if the clauses lose this share of their literals.
MIN_SAVING = 0.03


def with_groups_named(formula: Formula) -> Formula | None:
    """It has a new variable for each group, which is true if none of the group's literals is."""
    lengths = map(int.__sub__, formula.offsets[1:], formula.offsets)
    places = [c for c, length in enumerate(lengths) if length > MIN_GROUP]
    clauses = {c: set(formula[c]) for c in places}
    if sum(len(clause) ** 2 for clause in clauses.values()) > MAX_PAIRS:
        return None
    holders = defaultdict(set)
    for place, clause in clauses.items():
        for literal in clause:
            holders[literal].add(place)
    if not (groups := _groups(clauses, holders)):
        return None
    binary = {frozenset(clause) for clause in formula if len(clause) == 2}
    added, name, saved = list[list[int]](), formula.variables, 0
    for group in groups:
        users = set().union(*map(holders.__getitem__, group))
        whole = [clauses[c] for c in users if _has_all(clauses[c], group, binary)]
        if len(whole) >= MIN_USES:
            name += 1
            for clause in whole:
                saved += len(clause & group) - 1
                clause -= group
                clause.add(-name)
            added.append([*group, name])
            if all(frozenset((-a, -b)) in binary for a, b in combinations(group, 2)):
                added += ([-name, -literal] for literal in group)
    if saved - sum(map(len, added)) < MIN_SAVING * len(formula.literals):
        return None
    kept = (sorted(clauses[c]) if c in clauses else clause for c, clause in enumerate(formula))
    return Formula.from_clauses([*kept, *added], name)


def _groups(clauses: dict[int, set[int]], holders: dict[int, set[int]]) -> list[set[int]]:
    found, taken = [], set[int]()
    for literal, own in holders.items():
        if literal not in taken and len(own) >= MIN_USES:
            near = set().union(*(clauses[place] for place in islice(own, MIN_USES))) - taken
            group = {
                x
                for x in near
                if len(own & holders[x]) >= TOGETHER * max(len(own), len(holders[x]))
            }
            if len(group) >= MIN_GROUP:
                found.append(group)
                taken |= group
    return found


def _has_all(clause: set[int], group: set[int], binary: set[frozenset[int]]) -> bool:
    """A literal may be missing if it implies one of the clause's others, and so adds nothing."""
    rest = clause - group
    return all(any(frozenset((-x, y)) in binary for y in rest) for x in group - clause)
