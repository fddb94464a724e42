"""The linear relaxation, in which a variable may have any value from 0 to 1.

Its rows are the recovered constraints, and then the clauses that are part of none.
"""

from array import array

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition_solve.arrays import add_random_keys, code_of, int_array, ints, longs
from cython.cimports.partition_solve.formula.containers import Index

from partition_solve.formula.formula import Formula
from partition_solve.partition.linear import Constraints, Linear

# The search for a point ends after so many steps for each literal of the constraints, and more.
WORK_PER_LITERAL = cython.declare(cython.longlong, 100)
BASE_WORK = cython.declare(cython.longlong, 3_000_000)
# To go beyond a row's limit by this factor reaches a point sooner.
OVERSHOOT = cython.declare(cython.double, 1.5)
# If the rows are short of room by 1, they are violated by about that much in all, at any point.
MAX_VIOLATION = cython.declare(cython.double, 0.1)


def row_at(formula: Formula, constraints: Constraints, row: int) -> Linear:
    count = len(constraints)
    return constraints[row] if row < count else Linear.of_clause(formula, row - count)


@cython.final
@cython.cclass
class Relaxation:
    """`names` has each row's number for `row_at`."""

    names: vector[cython.int]
    start: vector[cython.int]
    codes: vector[cython.int]
    bounds: vector[cython.int]
    recovered: cython.int
    encoded: cython.int
    size: cython.int  # of a table by code

    def __init__(self, formula: Formula, constraints: Constraints) -> None:
        self.recovered, self.encoded = len(constraints), constraints.encoded
        self.size = 2 * formula.variables + 2
        self.start.push_back(0)
        lits, start = ints(constraints.literals), longs(constraints.offsets)
        for row in range(self.recovered):
            bound = ints(constraints.bounds)[row]
            self._add(row, lits + start[row], start[row + 1] - start[row], 1, bound)
        is_covered: vector[cython.char] = vector[cython.char](len(formula))
        covered = ints(constraints.clauses)
        for i in range(len(constraints.clauses)):
            is_covered[covered[i]] = True
        lits, start = ints(formula.literals), longs(formula.offsets)
        for c in range(is_covered.size()):
            if not is_covered[c]:
                length = start[c + 1] - start[c]
                self._add(self.recovered + c, lits + start[c], length, -1, length - 1)

    @cython.cfunc
    def _add(
        self,
        name: cython.int,
        lits: cython.p_int,
        length: cython.int,
        sign: cython.int,
        bound: cython.int,
    ) -> cython.void:
        for i in range(length):
            self.codes.push_back(code_of(sign * lits[i]))
        self.start.push_back(self.codes.size())
        self.names.push_back(name)
        self.bounds.push_back(bound)

    def rows(self) -> array:
        return int_array(self.names)

    def contested_rows(self) -> array:
        """Look for a point that nearly satisfies all rows, by repairing one after another.

        Returns those that needed a repair, or none if it finds one. This only decides whether a
        solver for linear programs is worth loading.
        """
        rows: cython.int = self.names.size()
        holders: Index = Index()
        values: vector[cython.double] = vector[cython.double](self.size, 0.5)
        is_queued: vector[cython.char] = vector[cython.char](rows)
        is_repaired: vector[cython.char] = vector[cython.char](rows)
        queue: vector[cython.int] = vector[cython.int]()
        following: vector[cython.int] = vector[cython.int]()
        for row in range(self.recovered):
            if 2 * self.bounds[row] < self.start[row + 1] - self.start[row]:
                queue.push_back(row)
                is_queued[row] = True
        if not queue.empty():
            holders.of_rows(self.codes, self.start, self.size)
        literals: cython.longlong = self.start[self.recovered]
        tolerance: cython.double = MAX_VIOLATION / (literals + 1)
        violation: cython.double = not queue.empty()
        work: cython.longlong = BASE_WORK + WORK_PER_LITERAL * literals
        while work > 0 and violation > MAX_VIOLATION:
            violation = 0
            for current in queue:
                is_queued[current] = False
                work -= self.start[current + 1] - self.start[current]
                excess = self._repair(current, values.data(), tolerance)
                if not excess:
                    continue
                violation += excess
                is_repaired[current] = is_queued[current] = True
                following.push_back(current)
                for j in range(self.start[current], self.start[current + 1]):
                    code = self.codes[j] ^ 1
                    work -= holders.size(code)
                    for i in range(holders.start[code], holders.start[code + 1]):
                        other = holders.items[i]
                        if not is_queued[other]:
                            is_queued[other] = True
                            following.push_back(other)
            queue.swap(following)
            following.clear()
        for row in range(rows if violation > MAX_VIOLATION else 0):
            if is_repaired[row]:
                following.push_back(self.names[row])
        return int_array(following)

    @cython.cfunc
    @cython.exceptval(check=False)
    def _repair(
        self, row: cython.int, values: cython.p_double, tolerance: cython.double
    ) -> cython.double:
        """If the row is violated, lower its literals evenly. Returns by how much it was."""
        excess: cython.double = -self.bounds[row]
        positive: cython.int = 0
        for j in range(self.start[row], self.start[row + 1]):
            excess += values[self.codes[j]]
            positive += values[self.codes[j]] > 0
        if excess <= tolerance:
            return 0
        for j in range(self.start[row], self.start[row + 1]):
            code: cython.int = self.codes[j]
            values[code] = max(0.0, values[code] - OVERSHOOT * excess / positive)
            values[code ^ 1] = 1 - values[code]
        return excess

    def kinds(self) -> dict:
        """How many recovered constraints there are of each relation, bound, number of literals,
        and use of auxiliary variables. One that says no more than a clause is left out.
        """
        hashes: vector[cython.ulonglong] = vector[cython.ulonglong]()
        add_random_keys(hashes, self.size)
        found: dict = {}
        for row in range(self.names.size()):
            length: cython.int = self.start[row + 1] - self.start[row]
            bound: cython.int = self.bounds[row]
            if length < 3:
                continue
            key: cython.ulonglong = bound
            opposite: cython.ulonglong = length - bound
            negated: cython.int = 0
            for j in range(self.start[row], self.start[row + 1]):
                key += hashes[self.codes[j]]
                opposite += hashes[self.codes[j] ^ 1]
                negated += self.codes[j] & 1
            is_encoded: cython.bint = row < self.encoded
            if 2 * negated > length:
                kind = ("at least", length - bound, length, is_encoded)
            else:
                kind = ("at most", bound, length, is_encoded)
            if opposite in found:
                found[opposite] = ("exactly", *found[opposite][1:])
            elif row < self.recovered:
                found[key] = kind
        counts: dict = {}
        for kind in found.values():
            if kind[:2] not in (("at least", 1), ("at most", kind[2] - 1)):
                counts[kind] = counts.get(kind, 0) + 1
        return counts
