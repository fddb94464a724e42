"""The parts of a formula that can be solved as formulas of their own."""

from __future__ import annotations

from array import array
from collections import Counter
from collections.abc import Sequence

from partition_solve.formula.formula import Formula, Subformula, selected, with_clauses
from partition_solve.formula.labels import lookup, members
from partition_solve.records import Record

# A component with fewer clauses is not worth analyses and processes of its own.
SIZEABLE_CLAUSES = 100
MAX_PARTS = 32


class Part(Record):
    """Some `clauses` of a formula, by their positions. It may also assume all the literals of
    `assume`, and one of the literals `one_of`.
    """

    name: str
    clauses: array[int]
    assume: Sequence[int] = ()
    one_of: Sequence[int] = ()

    def of(self, formula: Formula) -> Subformula:
        assumed = filter(None, (*([literal] for literal in self.assume), self.one_of))
        return Subformula.of(with_clauses(selected(formula, self.clauses), assumed))


def component_parts(labels: array[int]) -> list[Part]:
    """From each clause's component: the sizeable ones, and one batch of the others, smallest first.

    There are none if that would make a single part.
    """
    sizes = Counter(labels)
    chosen = [label for label, size in sizes.items() if size >= SIZEABLE_CLAUSES]
    if len(chosen) > MAX_PARTS:
        chosen = [label for label in chosen if sizes[label] >= len(labels) / MAX_PARTS]
    place = array("i", [len(chosen)]) * len(sizes)
    for index, label in enumerate(chosen):
        place[label] = index
    names = [*(f"component {n + 1}" for n in range(len(chosen))), "the small components"]
    parts = map(Part, names, members(lookup(place, labels), len(names)))
    found = sorted((part for part in parts if part.clauses), key=lambda part: len(part.clauses))
    return found if len(found) > 1 else []
