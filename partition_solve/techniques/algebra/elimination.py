"""Reduces polynomials by equations that are each solved for one node."""

from collections.abc import Callable
from heapq import heappop, heappush
from math import gcd
from typing import Any

import cython

from partition_solve.techniques.algebra.polynomials import Monomial, Polynomial

# An equation's number, and the monomial and the integer whose product with it was subtracted.
Step = tuple[int, Monomial, int]
# An equation's number, and a polynomial that is 0.
Equation = tuple[int, Polynomial]


@cython.final
@cython.cclass
class Elimination:
    """`define` is asked once for each node's own equation, if it has one.

    A row has a rank, its equation's number, its pivot's coefficient, and its other terms. Rows of
    low rank are used first, so that terms cancel before they are expanded.
    """

    rows: dict
    define: Callable
    learnt: cython.int

    def __init__(self, define: Callable[[int], Equation | None]) -> None:
        self.rows, self.define = {}, define

    def learn(self, number: int, reduced: Polynomial, priority: Callable[[int], Any]) -> None:
        """The equation is of use if some node stands in it only alone, with the least coefficient.
        It is solved for the one of those with the highest `priority`.
        """
        divisor = gcd(*reduced.values())
        alone = {m[0] for m, value in reduced.items() if len(m) == 1 and abs(value) == divisor}
        alone -= {node for monomial in reduced if len(monomial) > 1 for node in monomial}
        if alone:
            self.learnt += 1
            terms = {monomial: value // divisor for monomial, value in reduced.items()}
            self._solve_for(max(alone, key=priority), number, terms, self.learnt)

    @cython.cfunc
    def _solve_for(self, node: object, number: object, terms: dict, rank: object) -> cython.void:
        rest = [term for term in terms.items() if term[0] != (node,)]
        self.rows[node] = rank, number, terms[node,], rest

    @cython.cfunc
    def _enqueue(self, queue: list, monomial: tuple) -> cython.void:
        best = None
        for node in monomial:
            if node not in self.rows:
                self.rows[node] = None
                if equation := self.define(node):
                    self._solve_for(node, equation[0], equation[1], -node)
            row = self.rows[node]
            if row is not None and (best is None or row[0] < best[0]):
                best = row[0], node, monomial
        if best is not None:
            heappush(queue, best)

    def reduce(self, terms: dict, steps: list, most: cython.int, modulus: cython.int = 0) -> bool:
        """In place, but for terms that are multiples of the `modulus`. Returns False if that takes
        more `steps` than the `most`.
        """
        queue: list = []
        monomial: tuple
        for monomial in terms:
            self._enqueue(queue, monomial)
        while queue and len(steps) < most:
            _, pivot, monomial = heappop(queue)
            if _is_multiple(terms.get(monomial, 0), modulus):
                continue
            value = terms.pop(monomial)
            _, number, sign, rest = self.rows[pivot]
            others: tuple = tuple([node for node in monomial if node != pivot])
            steps.append((number, others, value := value * sign))
            for monomial, factor in cython.cast(list, rest):
                if others:
                    monomial = tuple(sorted({*monomial, *others}))
                before = terms.get(monomial, 0)
                if before == value * factor:
                    del terms[monomial]
                    continue
                terms[monomial] = before - value * factor
                if _is_multiple(before, modulus):
                    self._enqueue(queue, monomial)
        return not queue


@cython.cfunc
def _is_multiple(value: object, modulus: cython.int) -> cython.bint:
    return not (value % modulus if modulus else value)
