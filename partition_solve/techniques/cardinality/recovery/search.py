"""Recovers cardinality constraints: it guesses groups of clauses, and proves what each says."""

from __future__ import annotations

from array import array
from collections.abc import Callable, Iterator
from functools import partial

from partition_solve.formula.formula import Formula, selected
from partition_solve.formula.labels import identity, lookup
from partition_solve.formula.propagation import simplify
from partition_solve.formula.reduction import Reduction
from partition_solve.partition.linear import Constraints
from partition_solve.techniques.cardinality.recovery.bounds import Encoding
from partition_solve.techniques.cardinality.recovery.ranges import Ranges
from partition_solve.techniques.cardinality.recovery.signs import (
    demanded,
    exclusive,
    usual_signs,
    without_pure,
)
from partition_solve.techniques.cardinality.recovery.subsets import add_direct

# The first way to guess may waste so many steps for each literal, and a few more; the later ways
# less. A step takes some nanoseconds.
WASTE_PER_LITERAL, BASE_WASTE = 6, 2_500_000
# But it takes at least so many wrong guesses to use that up.
MIN_FAILURES = 4
# To go through the formula for a guess takes so many steps for each literal.
PASS_WORK = 4
MIN_SPAN = 16
# No encoding with auxiliary variables has a longer clause.
MAX_LENGTH = 7
# Unless the encodings have this share of the clauses, other signs may show more of them.
MOST_CLAUSES = 0.98

# The clauses of an encoding are at least this share of those from its first to its last.
MIN_DENSITY = 0.75

Group = tuple[array, array, array]  # as `Ranges.groups` gives it


def recover_constraints(formula: Formula, reduction: Reduction) -> Constraints:
    """What the open clauses of the formula's `reduction` imply. Positions are among those."""
    constraints = _Search(formula, reduction).run()
    if len(constraints.clauses) < MOST_CLAUSES * len(reduction.formula) and (
        inputs := _likely_inputs(formula)
    ):
        others = _whatever_the_signs(reduction.formula, inputs)
        constraints = max(constraints, others, key=lambda found: len(found.literals))
    constraints.encoded = len(constraints)
    add_direct(reduction.formula, constraints)
    return constraints


def _likely_inputs(formula: Formula) -> array[int]:
    top = formula.variables
    literals, offsets, _ = simplify(formula.literals, formula.offsets, top, array("i"))
    add_direct(clean := Formula(literals, offsets, top), found := Constraints(), 2)
    cliques = Formula(found.literals, found.offsets, top)
    return demanded(clean, MAX_LENGTH) + exclusive(clean, cliques)


def _whatever_the_signs(open_clauses: Formula, inputs: array[int]) -> Constraints:
    """Unused inputs look like unused outputs then, so the clauses with either are left out."""
    used = selected(open_clauses, places := without_pure(open_clauses))
    names = usual_signs(used, inputs)
    used = used.replace(literals=lookup(names, used.literals))
    search = _Search(used, Reduction(array("i"), used, identity(len(used))))
    found = search.with_inputs(array("i", map(abs, inputs)))
    found.literals, found.clauses = lookup(names, found.literals), lookup(places, found.clauses)
    return found


class _Search:
    def __init__(self, formula: Formula, reduction: Reduction) -> None:
        self._ranges = Ranges(formula, reduction.clauses, reduction.fixed, MAX_LENGTH)
        self._formula, self._open = formula, reduction.formula
        self._allowance = BASE_WASTE + WASTE_PER_LITERAL * len(formula.literals)
        self._left = self._gain = 0  # the steps of the current way, and what its finds have added
        self.constraints = Constraints()

    def run(self) -> Constraints:
        """A find shows more variables not to be auxiliary, so after one it starts over."""
        ways: list[Callable[[], Iterator[Group]]] = [
            partial(self._closed_ranges, True),
            partial(self._closed_ranges, False),
            self._near_variables,
            self._without_order,
        ]
        left, index = [self._allowance // (1 + way) for way in range(len(ways))], 0
        while index < len(ways):
            before, self._left, self._gain = len(self.constraints), left[index], 0
            for group in ways[index]() if self._left > 0 else ():
                self._try(*group)
                if self._left <= 0:
                    break
            left = [steps + self._gain for steps in left]
            left[index] = self._left - PASS_WORK * len(self._formula.literals)
            index = 0 if len(self.constraints) > before else index + 1
        return self.constraints

    def with_inputs(self, variables: array[int]) -> Constraints:
        self._ranges.take_for_main(variables)
        self._left = self._allowance
        for group in self._groups(0, len(self._formula), len(self._formula)):
            if self._left > 0:
                self._try(*group)
        return self.constraints

    def _closed_ranges(self, with_tails: bool) -> Iterator[Group]:
        numbers = iter(self._ranges.candidates(with_tails))
        for begin, end, variable in zip(numbers, numbers, numbers, strict=True):
            if self._left <= 0:
                return
            if self._ranges.is_open(variable):
                groups = filter(_is_dense, self._groups(begin, end, end))
                yield from (group for group in groups if 2 * len(group[0]) >= end - begin)

    def _near_variables(self) -> Iterator[Group]:
        """A variable whose clauses lie far apart is in several constraints."""
        span = size = len(self._formula)
        before = len(self.constraints)
        while (span := span // 3) >= MIN_SPAN and len(self.constraints) == before:
            yield from filter(_is_dense, self._groups(0, size, span))

    def _without_order(self) -> Iterator[Group]:
        """This only finds the encodings whose inputs are all taken for main."""
        size = len(self._formula)
        yield from self._groups(0, size, size)
        if self._ranges.take_pure_for_main():
            yield from self._groups(0, size, size)

    def _groups(self, begin: int, end: int, span: int) -> list[Group]:
        if self._left <= 0:
            return []
        self._left -= PASS_WORK * (self._formula.offsets[end] - self._formula.offsets[begin])
        return _with_bits_joined(self._ranges.groups(begin, end, span))

    def _try(self, positions: array[int], clauses: array[int], inputs: array[int]) -> None:
        encoding = Encoding(selected(self._open, clauses), inputs)
        bounds = encoding.bounds()
        for literals, bound in bounds:
            self.constraints.add(literals, bound, clauses)
        if bounds:
            self._ranges.settle(positions)
        # A find pays for more wrong guesses, unless it is a mere clause, as in any circuit.
        if any(bound < len(literals) - 1 for literals, bound in bounds):
            self._left += encoding.work
            self._gain += encoding.work
        else:
            self._left -= min(encoding.work, self._allowance // MIN_FAILURES)


def _is_dense(group: Group) -> bool:
    positions = group[0]
    return len(positions) >= MIN_DENSITY * (max(positions) - min(positions))


def _with_bits_joined(groups: list[Group]) -> list[Group]:
    """The bits of a bitwise encoding share no clause. Each has one clause for every input."""
    joined: dict[object, Group] = {}
    for index, (positions, clauses, inputs) in enumerate(groups):
        key = frozenset(inputs) if len(clauses) == len(inputs) else index
        before = joined.get(key, (array("i"), array("i")))
        joined[key] = before[0] + positions, before[1] + clauses, inputs
    return list(joined.values())
