"""Undoes an OR of ANDs that an encoder has multiplied out into clauses."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Sequence
from math import prod

Clause = frozenset[int]
# The clauses of a product are compared in pairs, so there must not be too many with one literal.
MAX_CLAUSES = 1024


def families(clauses: Sequence[Clause], seeds: Iterable[int]) -> Iterator[set[int]]:
    """The positions of the clauses that each seed leads to, by way of those that share half."""
    holders = defaultdict(list)
    for index, clause in enumerate(clauses):
        for literal in clause:
            holders[literal].append(index)
    seen = set[int]()
    for seed in (seed for seed in seeds if seed not in seen):
        seen.add(seed)
        family = [seed]
        for index in family:
            own = clauses[index]
            shared = Counter(i for x in own for i in holders[x][:MAX_CLAUSES] if i not in seen)
            family += (new := [i for i, count in shared.items() if 2 * count >= len(own)])
            seen.update(new)
            if len(family) > MAX_CLAUSES:
                break
        yield set(family)


def factors(clauses: set[Clause]) -> list[set[Clause]]:
    """Sets of clauses such that these hold exactly if all of one set do.

    Two literals are of one factor if their occurrences depend on each other.
    """
    rows: dict[int, int] = defaultdict(int)
    for index, clause in enumerate(clauses):
        for literal in clause:
            rows[literal] |= 1 << index
    left, found = set(rows), []
    while left:
        group = [left.pop()]
        for a in map(rows.__getitem__, group):
            tied = [
                x
                for x in left
                if (a & rows[x]).bit_count() * len(clauses) != a.bit_count() * rows[x].bit_count()
            ]
            left.difference_update(tied)
            group += tied
        found.append({clause.intersection(group) for clause in clauses})
    return found if prod(map(len, found)) == len(clauses) else [clauses]
