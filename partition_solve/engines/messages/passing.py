"""Message passing on the clause–variable graph, for survey and belief propagation.

Both have the same update, with a parameter ρ: 1 gives surveys (Braunstein, Mézard and Zecchina),
0 gives beliefs.
"""

import cython
from cython.cimports.libc.math import fabs
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition_solve.arrays import code_of, ints, longs, random_fraction, refill

from partition_solve.formula.formula import Formula

# A message of exactly 1 could not be divided out of a product again.
MAX_MESSAGE = cython.declare(cython.double, 1 - 1e-9)
TINY = cython.declare(cython.double, 1e-300)

Edge = cython.struct(code=cython.int, message=cython.double)


@cython.final
@cython.cclass
class Messages:
    """An edge's message is the probability that its clause needs its literal, and ``free[code]``
    that no clause needs the literal. Only open clauses and unassigned literals have edges.
    """

    rho: cython.double
    variables: cython.int
    edges: vector[Edge]
    start: vector[cython.int]
    free: vector[cython.double]
    against: vector[cython.double]
    value: vector[cython.schar]
    updates = cython.declare(cython.longlong, visibility="readonly")

    def __init__(self, formula: Formula, rho: float, seed: cython.ulonglong) -> None:
        lits, start = ints(formula.literals), longs(formula.offsets)
        self.rho, self.variables = rho, formula.variables
        self.start.assign(start, start + len(formula) + 1)
        for j in range(self.start.back()):
            self.edges.push_back(Edge(code_of(lits[j]), random_fraction(cython.address(seed)) / 2))
        self.value.resize(2 * self.variables + 2)
        self.against.resize(self.variables + 1)
        self._multiply()

    @cython.cfunc
    def _multiply(self) -> cython.void:
        refill(self.free, 2 * self.variables + 2, 1)
        for edge in self.edges:
            self.free[edge.code] *= 1 - edge.message

    def sweep(self) -> tuple[float, float]:
        """Update every message once. Returns the mean change, and the largest message."""
        change: cython.double = 0
        largest: cython.double = 0
        free, against = self.free.data(), self.against.data()
        for c in range(self.start.size() - 1):
            edges = self.edges.data() + self.start[c]
            size = self.start[c + 1] - self.start[c]
            product: cython.double = 1
            for i in range(size):
                # Find how likely the other clauses are to force the variable the other way.
                same = free[edges[i].code] / (1 - edges[i].message)
                opposite = free[edges[i].code ^ 1]
                forced = (1 - self.rho * opposite) * same
                against[i] = max(forced / (forced + opposite + TINY), 1e-30)
                product *= against[i]
            for i in range(size):
                message: cython.double = min(product / against[i], MAX_MESSAGE)
                change += fabs(message - edges[i].message)
                largest = max(largest, message)
                free[edges[i].code] *= (1 - message) / (1 - edges[i].message)
                edges[i].message = message
        self.updates += self.edges.size()
        return change / (self.edges.size() + 1), largest

    def leanings(self) -> list[tuple[float, int]]:
        """Returns the bias and the preferred literal of each variable in an open clause."""
        found: list = []
        for v in range(1, self.variables + 1):
            positive, negative = self.free[2 * v], self.free[2 * v + 1]
            if positive < 1 or negative < 1:
                total = positive + negative - self.rho * positive * negative + TINY
                found.append((fabs(negative - positive) / total, v if positive < negative else -v))
        return found

    def fix(self, literals: list[int]) -> bool:
        """Make the literals true, and propagate. False on a conflict."""
        for literal in literals:
            self._assign(code_of(literal))
        units: cython.int = 1
        while units > 0:
            units = self._simplify()
        self._multiply()
        return units == 0

    @cython.cfunc
    @cython.exceptval(check=False)
    def _assign(self, code: cython.int) -> cython.void:
        self.value[code], self.value[code ^ 1] = 1, -1

    @cython.cfunc
    def _simplify(self) -> cython.int:
        """Drop satisfied clauses and false literals. Returns the new units' count, or -1."""
        units: cython.int = 0
        clauses: cython.int = 0
        kept: cython.int = 0
        end: cython.int = 0
        for c in range(self.start.size() - 1):
            first, end = end, self.start[c + 1]
            satisfied: cython.bint = False
            for j in range(first, end):
                satisfied |= self.value[self.edges[j].code] > 0
                if self.value[self.edges[j].code] == 0:
                    self.edges[kept] = self.edges[j]
                    kept += 1
            size = kept - self.start[clauses]
            if not satisfied and size == 0:
                return -1
            if not satisfied and size == 1:
                self._assign(self.edges[kept - 1].code)
                units += 1
            if satisfied or size == 1:
                kept = self.start[clauses]
            else:
                clauses += 1
                self.start[clauses] = kept
        self.edges.resize(kept)
        self.start.resize(clauses + 1)
        return units

    def fixed(self) -> list[int]:
        return [v * self.value[2 * v] for v in range(1, self.variables + 1) if self.value[2 * v]]
