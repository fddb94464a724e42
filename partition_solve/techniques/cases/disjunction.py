"""Finds the clause that says "one of these holds", and groups its literals into cases.

A literal of it may itself only say "one of these holds", as the output of an OR gate does. The
literals at the bottom of this tree are its *leaves*. Those with overlapping cones of influence make
one case, since solving them apart would repeat the work on what they share.
"""

from __future__ import annotations

from array import array
from collections.abc import Iterable, Sequence
from functools import reduce
from operator import or_

from partition_solve.formula.formula import Formula
from partition_solve.partition.parts import SIZEABLE_CLAUSES, Part
from partition_solve.records import Record
from partition_solve.techniques.cases.pruning import Pruner

# A leaf joins a case that already has this share of its cone.
OVERLAP = 0.5
# With more than this, some cases hold several, and are divided again as child problems.
MAX_CASES = 8
# The cases' cones together must be this share of the formula, or each case is nearly all of it.
MIN_SHARE = 0.2
# Nor may the cases, on average, keep more than this share of it.
MAX_MEAN_SHARE = 0.7


class Disjunction(Record):
    """`above` has, for each literal of the tree, the one that it stands for; at the top, 0."""

    clause: int
    above: dict[int, int]
    cases: list[Part]

    def extended(self, formula: Formula, case: Part, model: Iterable[int]) -> array[int]:
        """A model of the formula, from one of the case."""
        pruner = Pruner(formula.literals, formula.offsets, formula.variables)
        base, values = len(pruner), array("i", range(formula.variables + 1))
        for literal in model:
            values[abs(literal)] = literal
        pruner.drop(self.clause, list(case.one_of))
        pruner.extend(values, base)
        # Each clause with the negation of a literal on this path has a neighbour on the path too.
        literal = next(leaf for leaf in case.one_of if values[abs(leaf)] == leaf)
        while literal := self.above[literal]:
            values[abs(literal)] = literal
        pruner.undo(base)
        pruner.extend(values, 0)
        return values[1:]


def find_disjunction(formula: Formula) -> Disjunction | None:
    """None unless it has two cases at least. The formula has no tautology or repeated literal."""
    pruner = Pruner(formula.literals, formula.offsets, formula.variables)
    if (clause := pruner.top_clause()) < 0:
        return None
    base, (above, leaves) = len(pruner), _tree(formula, pruner, clause)
    pruner.drop(clause, [])
    if len(pruner) - base < MIN_SHARE * len(formula):
        return None
    cones, cases = pruner.cones(base, leaves), []
    # The cones are samples, so this is the number of bits that a sizeable one has.
    sizeable = SIZEABLE_CLAUSES * reduce(or_, cones).bit_count() / (len(pruner) - base)
    for number, group in enumerate(_grouped(leaves, cones, sizeable), 1):
        pruner.undo(base)
        pruner.drop(clause, group)
        cases.append(Part(f"case {number}", pruner.kept(), one_of=group))
    if sum(len(case.clauses) for case in cases) >= MAX_MEAN_SHARE * len(formula) * len(cases):
        return None
    return Disjunction(clause, above, cases)


def _tree(formula: Formula, pruner: Pruner, top: int) -> tuple[dict[int, int], list[int]]:
    """Returns the literal above each one, and the leaves. It never has both x and its negation."""
    above, leaves, waiting = dict.fromkeys(formula[top], 0), dict[int, None](), formula[top]
    for literal in waiting:
        clause = pruner.only_clause_with(-literal, without=above[literal])
        below = [other for other in formula[clause] if other != -literal] if clause >= 0 else []
        if not below or any(-other in above for other in below):
            leaves[literal] = None
            continue
        for other in below:
            if other in above:  # the two may stand for each other, so neither covers it
                leaves[other] = None
            else:
                above[other] = literal
                waiting.append(other)
    return above, list(leaves)


def _grouped(leaves: Sequence[int], cones: Sequence[int], sizeable: float) -> list[list[int]]:
    """The largest cones start the groups, and the groups that stay small are joined.

    Returns the smallest group first, or none unless two are sizeable.
    """
    groups: list[list[int]] = []
    unions: list[int] = []
    for cone, leaf in sorted(zip(cones, leaves, strict=True), key=lambda p: -p[0].bit_count()):
        ranks = (
            (-(cone & union).bit_count(), union.bit_count(), len(groups[index]), index)
            for index, union in enumerate(unions)
        )
        overlap, *_, index = min(ranks, default=(1, 0))
        if -overlap < OVERLAP * cone.bit_count() and len(groups) < MAX_CASES:
            groups.append([leaf])
            unions.append(cone)
        else:
            groups[index].append(leaf)
            unions[index] |= cone
    large = [group for group, u in zip(groups, unions, strict=True) if u.bit_count() >= sizeable]
    small = [leaf for group in groups if group not in large for leaf in group]
    return list(filter(None, (small, *large[::-1]))) if len(large) > 1 else []
