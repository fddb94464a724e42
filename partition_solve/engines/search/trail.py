"""Unit propagation with a counter for each clause, which also tells how much a literal
simplifies the formula. DPLL, look-ahead and the choice of cubes are built on it.
"""

from collections.abc import Sequence

import cython
from cython.cimports.partition_solve.arrays import code_of, literal_of, refill
from cython.cimports.partition_solve.formula.containers import load_codes, transpose

from partition_solve.formula.formula import Formula

# A clause of k literals counts LENGTH_DECAY^(k - 2) times a binary one.
LENGTH_DECAY = cython.declare(cython.float, 0.2)


@cython.cclass
class Trail:
    """Literals are codes, and ``value[code]`` is 1, -1 or 0. ``unrefuted[c]`` counts the literals
    of clause c that none of ``assigned[:head]`` makes false. No clause has under two literals.
    """

    def __init__(self, formula: Formula) -> None:
        self.variables, self.clauses = formula.variables, len(formula)
        self.head = 0
        self.value.resize(2 * self.variables + 2)
        refill(self.weight, 2 * self.variables + 2, 1)
        load_codes(formula, self.codes, self.start)
        codes, start = self.codes.data(), self.start.data()
        size: cython.int = 2 * self.variables + 2
        transpose(codes, start, self.clauses, size, self.occurrence_start, self.occurrences)
        for c in range(self.clauses):
            self.unrefuted.push_back(start[c + 1] - start[c])

    @cython.cfunc
    def assume(self, code: cython.int) -> cython.bint:
        """Make the literal true and propagate. False on a conflict; then `undo` must follow."""
        if self.value[code]:
            return self.value[code] > 0
        self.value[code], self.value[code ^ 1] = 1, -1
        self.assigned.push_back(code)
        consistent: cython.bint = True
        while consistent and self.head < self.assigned.size():
            false = self.assigned[self.head] ^ 1
            self.head += 1
            self.propagations += 1
            for i in range(self.occurrence_start[false], self.occurrence_start[false + 1]):
                c = self.occurrences[i]
                self.unrefuted[c] -= 1
                if consistent and self.unrefuted[c] <= 3:
                    consistent = self._shorten(c)
        return consistent

    @cython.cfunc
    def _shorten(self, clause: cython.int) -> cython.bint:
        free: cython.int = 0
        last: cython.int = 0
        strength: cython.float = 1
        for j in range(self.start[clause], self.start[clause + 1]):
            code = self.codes[j]
            if self.value[code] > 0:
                return True
            if self.value[code] == 0:
                free += 1
                last = code
                strength *= self.weight[code ^ 1] if free <= 2 else LENGTH_DECAY
        if free == 1:
            self.value[last], self.value[last ^ 1] = 1, -1
            self.assigned.push_back(last)
        else:
            self.reduction += strength
        return free > 0

    @cython.cfunc
    @cython.exceptval(check=False)
    def undo(self, size: cython.size_t) -> cython.void:
        while self.assigned.size() > size:
            false = self.assigned.back() ^ 1
            self.assigned.pop_back()
            self.value[false] = self.value[false ^ 1] = 0
            if self.assigned.size() < self.head:
                for i in range(self.occurrence_start[false], self.occurrence_start[false + 1]):
                    self.unrefuted[self.occurrences[i]] += 1
        self.head = min(self.head, size)

    @cython.cfunc
    def probe(self, code: cython.int) -> cython.double:
        """Returns the weight of the clauses that the literal shortens, or -1 if it fails."""
        size = self.assigned.size()
        self.reduction = 0
        consistent = self.assume(code)
        implied = self.assigned.size() - size
        self.undo(size)
        return self.reduction + implied if consistent else -1

    @cython.cfunc
    def weigh_literals(self) -> cython.void:
        """A literal's weight becomes that of the open clauses that it is in."""
        refill(self.weight, self.weight.size(), 0)
        for c in range(self.clauses):
            satisfied: cython.bint = False
            for j in range(self.start[c], self.start[c + 1]):
                satisfied |= self.value[self.codes[j]] > 0
            if not satisfied:
                share: cython.float = 1
                for _ in range(min(self.unrefuted[c], 12) - 2):
                    share *= LENGTH_DECAY
                for j in range(self.start[c], self.start[c + 1]):
                    self.weight[self.codes[j]] += share

    def rank(self, cube: Sequence[int], candidates: Sequence[int]) -> int:
        """Returns the best candidate's literal that shortens fewer clauses, or 0 for none."""
        best: cython.int = 0
        best_product: cython.double = -1
        consistent: cython.bint = True
        for literal in cube:
            consistent = consistent and self.assume(code_of(literal))
        for variable in candidates if consistent else ():
            code = code_of(variable)
            if self.value[code] == 0:
                positive, negative = self.probe(code), self.probe(code ^ 1)
                # A failed literal leaves no choice; the engine finds that out at once.
                if positive >= 0 and negative >= 0 and positive * negative > best_product:
                    best, best_product = code + (negative < positive), positive * negative
        self.undo(0)
        return literal_of(best)
