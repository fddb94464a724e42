"""Confirms all that the algebra claims, from the gates alone and in exact integers.

It shares no code with the search. A *fact* is a polynomial in nodes that is 0 for all inputs, and
is known by its number. A signal is twice its node, plus 1 if it is negated.
"""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from functools import cache
from itertools import count
from math import gcd

from pysat.solvers import Glucose42

Terms = Mapping[tuple[int, ...], int]
Steps = Iterable[tuple[int, tuple[int, ...], int]]
Gates = tuple[int, Sequence[int], Sequence[int], Sequence[int]]

# The truth tables of up to six leaves.
ROWS = 2**64 - 1
COLUMNS = [ROWS - ROWS // (2**2**place + 1) for place in range(6)]
# A SAT call sees the gates behind so many XORs, and at last all.
DEPTHS, WHOLE = (2, 4, 8), 1 << 30
CONFLICTS = 3000
# All gates slow a solver down, so they are asked only until so many calls have been in vain.
WHOLE_FAILURES = 12
# The solver is told of a linear fact with so few terms, such as that two words end alike.
SHORT_TERMS = 8


class Checker:
    """`gates` has the number of inputs, and for each node its operands and whether it is an XOR.
    Those lists may grow. `counterexamples` gets true inputs with which a claim may fail.
    """

    def __init__(self, gates: Gates) -> None:
        self._inputs, self._left, self._right, self._is_xor = gates
        self._facts: list[Terms] = []
        self._near, self._whole = _Solver(gates), _Solver(gates)
        self._failures = 0
        self.counterexamples: list[list[int]] = []

    def by_table(self, terms: Terms, leaves: Sequence[int]) -> int | None:
        """A new fact, if it holds for all values of the `leaves`."""
        tables, rows = dict(zip(leaves, COLUMNS, strict=False)), []
        lowest = min(leaves, default=0)
        try:
            for monomial, value in terms.items():
                table = ROWS
                for node in monomial:
                    table &= tables[node] if node in tables else self._table(node, tables, lowest)
                rows.append((table, value))
        except (LookupError, RecursionError):
            return None
        return self._add(terms) if _vanishes(tuple(rows)) else None

    def _table(self, node: int, tables: dict[int, int], lowest: int) -> int:
        if node not in tables:
            if node <= self._inputs or node < lowest:
                raise LookupError("the leaves are no cut")
            a, b = self._left[node], self._right[node]
            x = self._table(a >> 1, tables, lowest) ^ ROWS * (a & 1)
            y = self._table(b >> 1, tables, lowest) ^ ROWS * (b & 1)
            tables[node] = x ^ y if self._is_xor[node] else x & y
        return tables[node]

    def by_search(self, terms: Terms, is_thorough: bool = True) -> int | None:
        """A new fact, if a SAT solver proves it. It must be linear."""
        for depth in DEPTHS:
            if not (breaks := self._near.can_break(terms, depth)):
                return None if breaks is None else self._add(terms)
        self.counterexamples.append(self._near.true_among(range(1, self._inputs + 1)))
        if self._failures >= WHOLE_FAILURES or not is_thorough:
            return None
        if (breaks := self._whole.can_break(terms, WHOLE)) is False:
            return self._add(terms)
        self._failures += 1
        if breaks:
            self.counterexamples.append(self._whole.true_among(range(1, self._inputs + 1)))
        return None

    def true_against(self, terms: Terms, nodes: Sequence[int]) -> list[int] | None:
        """Which of the nodes are true in a case where the gates near them break a claim."""
        for node in nodes:
            self._near.load(node, 1)
        return self._near.true_among(nodes) if self._near.can_break(terms, DEPTHS[0]) else None

    def combined(self, fact: int, steps: Steps) -> int:
        """What is left of a fact when each step has subtracted a multiple of another."""
        terms = self._facts[number := self._add(self._less(self._facts[fact], steps))]
        if len(terms) <= SHORT_TERMS and all(len(monomial) <= 1 for monomial in terms):
            self._near.require(terms)
        return number

    def equal(self, x: int, y: int, steps: Steps) -> int | None:
        """If the steps leave only even terms of x - y, then that is 0, and the rest is a fact."""
        difference = defaultdict[tuple[int, ...], int](int)
        for signal, sign in ((x, 1), (y, -1)):
            difference[()] += sign * (signal & 1)
            difference[signal >> 1,] += sign * (1 - 2 * (signal & 1)) * (signal > 1)
        rest = self._less(difference, steps)
        if any(value % 2 for value in rest.values()):
            return None
        self._near.require({monomial: value for monomial, value in difference.items() if value})
        return self._add(rest)

    def _less(self, terms: Terms, steps: Steps) -> Terms:
        rest = defaultdict(int, terms)
        for fact, nodes, times in steps:
            for monomial, value in self._facts[fact].items():
                rest[tuple(sorted({*monomial, *nodes})) if nodes else monomial] -= times * value
        return {monomial: value for monomial, value in rest.items() if value}

    def _add(self, terms: Terms) -> int:
        divisor = gcd(*terms.values()) or 1
        self._facts.append({monomial: value // divisor for monomial, value in terms.items()})
        return len(self._facts) - 1


@cache
def _vanishes(rows: tuple[tuple[int, int], ...]) -> bool:
    return not any(sum(value for table, value in rows if table >> row & 1) for row in range(64))


class _Solver:
    """It gets gates as they are needed, and keeps them."""

    def __init__(self, gates: Gates) -> None:
        self._inputs, self._left, self._right, self._is_xor = gates
        self._solver, self._depths = Glucose42(), dict[int, int]()
        self._names = defaultdict[int, int](count(1).__next__)

    def _breaking(self, terms: Terms, depth: int) -> list[list[int]]:
        """The values of its nodes for which a linear polynomial is not 0."""
        cases = [(terms.get((), 0), list[int]())]
        for (node,), value in (term for term in terms.items() if term[0]):
            self.load(node, depth)
            x = self._names[node]
            cases = [(s + v, [*case, y]) for s, case in cases for v, y in ((0, -x), (value, x))]
        return [case for total, case in cases if total]

    def require(self, terms: Terms) -> None:
        self._solver.append_formula([-x for x in case] for case in self._breaking(terms, 1))

    def can_break(self, terms: Terms, depth: int) -> bool | None:
        """None if that is hard."""
        solver, cores = self._solver, list[set[int]]()
        for case in self._breaking(terms, depth):
            if not any(map(set(case).issuperset, cores)):
                solver.conf_budget(CONFLICTS)
                if (breaks := solver.solve_limited(case)) is not False:
                    return breaks
                cores.append(set(solver.get_core() or case))
                solver.add_clause([-x for x in cores[-1]])
        return False

    def true_among(self, nodes: Iterable[int]) -> list[int]:
        """Just after a claim was broken."""
        model, names = self._solver.get_model(), self._names
        return [n for n in nodes if 0 < names.get(n, 0) <= len(model) and model[names[n] - 1] > 0]

    def load(self, node: int, depth: int) -> None:
        stack, names, add = [(node, depth)], self._names, self._solver.add_clause
        while stack:
            node, depth = stack.pop()
            if node <= self._inputs or self._depths.get(node, 0) >= depth:
                continue
            left, right, is_xor = self._left[node], self._right[node], self._is_xor[node]
            if node not in self._depths:
                x, a, b = names[node], names[left >> 1], names[right >> 1]
                a, b = -a if left & 1 else a, -b if right & 1 else b
                if is_xor:
                    add([-x, a, b]), add([x, -a, b]), add([x, a, -b]), add([-x, -a, -b])
                else:
                    add([-x, a]), add([-x, b]), add([x, -a, -b])
            self._depths[node] = depth
            depth -= is_xor and depth < WHOLE
            stack += (left >> 1, depth), (right >> 1, depth)
