"""A CNF formula as two flat arrays."""

from __future__ import annotations

import operator
from array import array
from bisect import bisect_right
from collections.abc import Iterable, Iterator, Mapping, Sequence
from contextlib import suppress
from functools import cached_property
from typing import Any

from partition_solve.errors import InputError, LimitError
from partition_solve.formula import clauses as kernels
from partition_solve.formula.labels import identity
from partition_solve.formula.limits import MAX_VARIABLE
from partition_solve.formula.naming.spelling import distinct
from partition_solve.records import Record, field

_BATCH = 512  # clauses made into lists at a time; few enough to die young


class CountingNotes(Record):
    """What a file's comments add to a count, and where they stand in the way of one."""

    multiplier: int = 1
    source: str = field(default="", compare=False)
    weight_line: int | None = field(default=None, compare=False)
    flaw: tuple[str, int] | None = field(default=None, compare=False)  # a cause, and its line


class Given(Record):
    """What the maker of a formula knows of its structure, so that no analysis has to guess it."""

    inputs: Sequence[int] = ()  # of its circuit


class Formula(Record):
    """Clause c, counted from 0, is ``literals[offsets[c]:offsets[c + 1]]``.

    Make one with `read_dimacs` or `from_clauses`, and leave its arrays unchanged.

    >>> formula = Formula.from_clauses([[1, -2], [2, 3]])
    >>> len(formula), formula.variables, formula[1]
    (2, 3, [2, 3])
    """

    literals: array[int]
    offsets: array[int]
    variables: int
    names: dict[int, str] = field(default_factory=dict)
    projection: tuple[int, ...] | None = None
    weighted: bool = False
    counting: CountingNotes = CountingNotes()
    # Pairs of a clause and the line on which it begins, or 0. Those up to the next pair follow it.
    lines: Sequence[int] = field(default=(), compare=False)
    groups: Sequence[int] = field(default=(), compare=False)  # of each clause, in GCNF
    given: Given = field(default=Given(), compare=False)

    @classmethod
    def from_clauses(
        cls,
        clauses: Iterable[Iterable[int]],
        variables: int = 0,
        projection: Iterable[int] | None = None,
    ) -> Formula:
        """From lists of literals or a PySAT ``CNF``. `variables` can add unused ones."""
        if variables:
            (variables,) = checked_literals([variables], "variables")
        literals, offsets = array("i"), array("q", [0])
        for number, clause in enumerate(_plain_clauses(clauses), 1):
            literals.extend(checked_literals(clause, f"clause {number}"))
            offsets.append(len(literals))
        shown = None
        if projection is not None:
            shown = tuple(sorted({abs(x) for x in checked_literals(projection, "projection")}))
        variables = max(variables, getattr(clauses, "nv", 0))
        top = max(variables, kernels.highest_variable(literals), *(shown or ()))
        checked_literals([top or 1], "variables")
        return cls(literals, offsets, top, projection=shown)

    def __len__(self) -> int:
        return len(self.offsets) - 1

    def __getitem__(self, clause: int) -> list[int]:
        clause = range(len(self))[clause]
        return self.literals[self.offsets[clause] : self.offsets[clause + 1]].tolist()

    def __iter__(self) -> Iterator[list[int]]:
        for first in range(0, len(self), _BATCH):
            last = min(first + _BATCH, len(self))
            yield from kernels.clause_lists(self.literals, self.offsets, first, last)

    def __repr__(self) -> str:
        return f"<Formula: {self.variables} variables, {len(self)} clauses>"

    @cached_property
    def distinct_names(self) -> dict[int, str]:
        """The `names` as the output has them: an ambiguous one ends in ``#`` and its number."""
        return distinct(self.names)

    def first_falsified(self, true_literals: Iterable[int]) -> int | None:
        """The first clause that has none of these literals, which must not contradict."""
        clause = kernels.first_falsified(self.literals, self.offsets, array("i", true_literals))
        return None if clause < 0 else clause


def line_of(formula: Formula, clause: int) -> int | None:
    """Where the clause begins in its file, if it has one."""
    lines = formula.lines
    pair = 2 * bisect_right(range(0, len(lines), 2), clause, key=lines.__getitem__) - 2
    return lines[pair + 1] + clause - lines[pair] if pair >= 0 and lines[pair + 1] else None


def _plain_clauses(source: Any) -> Iterable[Iterable[int]]:
    """The clauses of a list or a ``CNF``. PySAT's other objects say more than their `clauses`."""
    if hasattr(source, "soft"):
        raise InputError("a WCNF has soft clauses, which are not supported; pass its .hard")
    if getattr(source, "atmosts", None):
        raise InputError("cardinality constraints are not supported; encode them with CardEnc")
    if hasattr(source, "clausify") and not hasattr(source, "nv"):
        kind = type(source).__name__
        raise InputError(f"a PySAT {kind} is not in CNF; list(formula) gives PySAT's encoding")
    clauses = getattr(source, "clauses", source)
    if not is_list(clauses):
        raise InputError(f"expected a list of clauses, not {type(source).__name__}")
    return clauses


def is_list(items: object) -> bool:
    """Text, mappings and PySAT's formulas can be iterated too, but not for what they mean."""
    if type(items) in (list, tuple):
        return True
    if isinstance(items, str | bytes | bytearray | Mapping) or hasattr(items, "clausify"):
        return False
    try:
        iter(items)  # type: ignore[call-overload]
    except TypeError:
        return False
    return True


def _integer(literal: Any, place: str) -> int:
    kind = type(literal).__name__
    # True would pass for variable 1. The names cover NumPy's booleans, new and old.
    if kind not in ("bool", "bool_"):
        with suppress(TypeError):
            return operator.index(literal)
    raise InputError(f"expected an integer, not {kind}", place)


def checked_literals(literals: Iterable[int], place: str) -> list[int]:
    if not is_list(literals):
        raise InputError(f"expected a list of integers, not {type(literals).__name__}", place)
    values = [x if type(x) is int else _integer(x, place) for x in literals]
    if 0 in values:
        raise InputError("0 is not a literal", place)
    if max(map(abs, values), default=0) > MAX_VARIABLE:
        raise LimitError(f"a variable is above the limit of {MAX_VARIABLE}", place)
    return values


def check_countable(formula: Formula) -> None:
    """Raise unless it is clear which models count as distinct, and that each counts once."""
    notes = formula.counting
    if formula.weighted:
        cause = "the formula has weights, and weighted model counting is not supported"
        raise InputError(cause, notes.source, notes.weight_line)
    if notes.flaw:
        raise InputError(notes.flaw[0], notes.source, notes.flaw[1])


def with_clauses(formula: Formula, clauses: Iterable[Sequence[int]]) -> Formula:
    """The formula with more clauses at its end."""
    added = Formula.from_clauses(clauses)
    if not len(added):
        return formula
    size = len(formula.literals)
    return formula.replace(
        literals=formula.literals + added.literals,
        offsets=formula.offsets + array("q", (size + end for end in added.offsets[1:])),
        variables=max(formula.variables, added.variables),
    )


def selected(formula: Formula, clauses: array[int]) -> Formula:
    arrays = kernels.select(formula.literals, formula.offsets, clauses)
    return Formula(*arrays, formula.variables, given=formula.given)


class Subformula(Record):
    """Clauses over the variables 1..n; variable v is ``outer[v]`` outside."""

    formula: Formula
    outer: array[int]

    @classmethod
    def of(cls, formula: Formula, extra_variables: Iterable[int] = ()) -> Subformula:
        size = len(formula.literals)
        literals, outer = kernels.renumber(formula.literals + array("i", extra_variables))
        del literals[size:]
        if outer[-1] == len(outer) - 1:  # no gaps, so the copy need not be kept
            literals = formula.literals
        part = cls(Formula(literals, formula.offsets, len(outer) - 1), outer)
        inputs = [part.inner[v] for v in formula.given.inputs if v in part.inner]
        return part.with_inputs(inputs) if inputs else part

    def with_inputs(self, inputs: Sequence[int]) -> Subformula:
        return self.replace(formula=self.formula.replace(given=Given(inputs)))

    @classmethod
    def compact(cls, formula: Formula) -> Subformula:
        """Like `of`, but gaps stay unless there are many: an engine's search depends on them."""
        top = kernels.highest_variable(formula.literals)
        if top > len(formula.literals):
            return cls.of(formula)
        return cls.whole(Formula(formula.literals, formula.offsets, top, given=formula.given))

    @classmethod
    def whole(cls, formula: Formula) -> Subformula:
        """Each variable keeps its number."""
        return cls(formula, identity(formula.variables + 1))

    @cached_property
    def inner(self) -> dict[int, int]:
        return {variable: index for index, variable in enumerate(self.outer) if index}

    def inward(self, literals: Iterable[int]) -> list[int]:
        return [self.inner[x] if x > 0 else -self.inner[-x] for x in literals]

    def outward(self, literals: Iterable[int]) -> list[int]:
        outer = self.outer
        return [outer[x] if x > 0 else -outer[-x] for x in literals]
