"""Every way in which a few clauses define a variable.

Clauses define v from other variables if they force a value of v, whatever values those have. A
gate that is encoded in one direction only leaves v free at times, and so is no definition.
"""

import cython
from cython.cimports.libcpp.algorithm import find, sort
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition_solve.arrays import ints, longs, refill, variable_of
from cython.cimports.partition_solve.formula.containers import (
    Index,
    column_of,
    load_codes,
    scrambled,
)

from partition_solve.formula.formula import Formula
from partition_solve.partition.parities import Parities

# A truth table over this many inputs is one word. AND and OR can have any number.
MAX_INPUTS = cython.declare(cython.int, 6)
# A variable with more sets of inputs to try lies in a dense formula, and not in a circuit.
MAX_TRIES = cython.declare(cython.size_t, 256)
# The search for truth tables gets more steps for each gate found, so it soon ends without any.
FREE_STEPS = cython.declare(cython.longlong, 200_000)
STEPS_PER_LITERAL = cython.declare(cython.longlong, 4)
STEPS_PER_GATE = cython.declare(cython.longlong, 1000)


@cython.cclass
class Definitions:
    """Definition d gives ``output[d]`` from a run of `inputs`, by a run of `clauses`.

    A definition `is_total` if it never forces both values, so that its clauses say nothing else.
    A parity, such as an equivalence, defines each of its variables from the others.
    `codes` and `start` have the formula, and `holding` its clauses by code, while the search lasts.
    """

    def __len__(self) -> int:
        return self.output.size()

    def free_formula(self) -> None:
        self.holding = None
        vector[cython.int]().swap(self.codes)
        vector[cython.int]().swap(self.start)

    @cython.cfunc
    def close(self, v: cython.int, is_total: cython.bint, is_parity: cython.bint) -> cython.void:
        """The inputs and clauses since the last definition become one."""
        self.output.push_back(v)
        self.input_start.push_back(self.inputs.size())
        self.clause_start.push_back(self.clauses.size())
        self.is_total.push_back(is_total)
        self.is_parity.push_back(is_parity)


def find_definitions(formula: Formula, parities: Parities) -> Definitions:
    """Each clause must have two literals or more, with no repeats, and be no tautology."""
    finder: _Finder = _Finder(formula, parities)
    variables: cython.int = formula.variables
    for code in range(2, 2 * variables + 2):
        finder.find_conjunctions(code)
    finder.add_parities(parities)
    finder.steps_left = FREE_STEPS + STEPS_PER_LITERAL * len(formula.literals)
    finder.steps_left += STEPS_PER_GATE * len(parities.rows.literals)
    cheapest: vector[cython.longlong] = vector[cython.longlong]()
    for v in range(1, variables + 1):
        clauses: cython.longlong = finder.small.size(2 * v) + finder.small.size(2 * v + 1)
        cheapest.push_back(clauses << 32 | v)
    sort(cheapest.begin(), cheapest.end())
    for key in cheapest:
        finder.find_tables(key & 0x7FFFFFFF)
    return finder.found


@cython.final
@cython.cclass
class _Finder:
    """`every` lists the clauses of each literal code, and `small` those that fit a truth table."""

    found: Definitions
    codes: cython.p_int
    start: cython.p_int
    every: Index
    small: Index
    is_taken: vector[cython.char]  # by a parity
    partner_of: vector[cython.int]
    partner_clause: vector[cython.int]
    support: vector[cython.int]
    clashing: vector[cython.int]
    place: vector[cython.int]  # in `support`, from 1
    tried: vector[cython.ulonglong]
    steps_left: cython.longlong

    def __init__(self, formula: Formula, parities: Parities) -> None:
        variables: cython.int = formula.variables
        self.is_taken.resize(len(formula))
        for i in range(len(parities.clauses)):
            self.is_taken[ints(parities.clauses)[i]] = True
        self.found = found = Definitions()
        load_codes(formula, found.codes, found.start)
        self.codes, self.start = found.codes.data(), found.start.data()
        small_codes: vector[cython.int] = vector[cython.int]()
        small_start: vector[cython.int] = vector[cython.int](1)
        for c in range(len(formula)):
            if 3 <= self.start[c + 1] - self.start[c] <= MAX_INPUTS + 1:
                for j in range(self.start[c], self.start[c + 1]):
                    small_codes.push_back(self.codes[j])
            small_start.push_back(small_codes.size())
        self.every, self.small = Index(), Index()
        found.holding = self.every
        self.every.of_rows(found.codes, found.start, 2 * variables + 2)
        self.small.of_rows(small_codes, small_start, 2 * variables + 2)
        refill(self.partner_of, 2 * variables + 2, 0)
        refill(self.partner_clause, 2 * variables + 2, 0)
        refill(self.place, variables + 1, 0)
        self.found.variables = variables
        self.found.input_start.push_back(0)
        self.found.clause_start.push_back(0)

    @cython.cfunc
    def add_parities(self, parities: Parities) -> cython.void:
        lits, start = ints(parities.rows.literals), longs(parities.rows.offsets)
        clauses, found = ints(parities.clauses), self.found
        for row in range(len(parities.rows)):
            end = clauses + (1 << (start[row + 1] - start[row] - 1))
            for j in range(start[row], start[row + 1]):
                for k in range(start[row], start[row + 1]):
                    if k != j:
                        found.inputs.push_back(variable_of(lits[k]))
                found.clauses.insert(found.clauses.end(), clauses, end)
                self.found.close(variable_of(lits[j]), True, True)
            clauses = end

    @cython.cfunc
    def find_conjunctions(self, code: cython.int) -> cython.void:
        """Find AND gates: a clause with `code`, and binary clauses that negate its others."""
        every, found = self.every, self.found
        for i in range(every.start[code ^ 1], every.start[(code ^ 1) + 1]):
            c = every.items[i]
            if self.start[c + 1] - self.start[c] == 2:
                other = self.codes[self.start[c]] ^ self.codes[self.start[c] + 1] ^ code
                self.partner_of[other], self.partner_clause[other] = code, c
        for i in range(every.start[code], every.start[code + 1]):
            c = every.items[i]
            if self.start[c + 1] - self.start[c] == 2:  # an equivalence is a parity
                continue
            for j in range(self.start[c], self.start[c + 1]):
                if self.codes[j] != code and self.partner_of[self.codes[j]] != code:
                    break
            else:
                found.clauses.push_back(c)
                for j in range(self.start[c], self.start[c + 1]):
                    if self.codes[j] != code:
                        found.inputs.push_back(self.codes[j] >> 1)
                        found.clauses.push_back(self.partner_clause[self.codes[j]])
                self.found.close(code >> 1, True, False)

    @cython.cfunc
    def find_tables(self, v: cython.int) -> cython.void:
        """In a gate, each clause with v clashes with each that has its negation. So try the
        variables of such pairs, and those of all that clash with one clause.
        """
        small = self.small
        self.tried.clear()
        for code in range(2 * v, 2 * v + 2):
            for i in range(small.start[code], small.start[code + 1]):
                if self._is_spent():
                    return
                c = small.items[i]
                self._find_clashing(c, code)
                for other in self.clashing:
                    if not code & 1 and self._include(c, v) and self._include(other, v):
                        self._try_support(v)
                    self._clear_support()
                fits: cython.bint = self.clashing.size() > 1
                for other in self.clashing:
                    fits = fits and self._include(other, v)
                if fits:
                    self._try_support(v)
                self._clear_support()

    @cython.cfunc
    @cython.exceptval(check=False)
    def _is_spent(self) -> cython.bint:
        return self.steps_left < 0 or self.tried.size() > MAX_TRIES

    @cython.cfunc
    def _find_clashing(self, c: cython.int, code: cython.int) -> cython.void:
        small = self.small
        self.clashing.clear()
        for j in range(self.start[c], self.start[c + 1]):
            scanned, wanted = code ^ 1, self.codes[j] ^ 1
            if scanned == wanted:
                continue
            if small.size(wanted) < small.size(scanned):
                scanned, wanted = wanted, scanned
            self.steps_left -= small.size(scanned)
            for i in range(small.start[scanned], small.start[scanned + 1]):
                if self._holds(small.items[i], wanted):
                    self.clashing.push_back(small.items[i])

    @cython.cfunc
    @cython.exceptval(check=False)
    def _holds(self, c: cython.int, code: cython.int) -> cython.bint:
        for j in range(self.start[c], self.start[c + 1]):  # noqa: SIM110
            if self.codes[j] == code:
                return True
        return False

    @cython.cfunc
    def _include(self, c: cython.int, v: cython.int) -> cython.bint:
        """Add the clause's other variables to the support, and say whether they fit."""
        self.steps_left -= 1
        for j in range(self.start[c], self.start[c + 1]):
            w = self.codes[j] >> 1
            if w != v and not self.place[w]:
                self.support.push_back(w)
                self.place[w] = self.support.size()
        return self.support.size() <= MAX_INPUTS

    @cython.cfunc
    @cython.exceptval(check=False)
    def _clear_support(self) -> cython.void:
        for w in self.support:
            self.place[w] = 0
        self.support.clear()

    @cython.cfunc
    def _try_support(self, v: cython.int) -> cython.void:
        if self._is_spent():
            return
        key: cython.ulonglong = 0
        for w in self.support:
            key += scrambled(w)
        if find(self.tried.begin(), self.tried.end(), key) != self.tried.end():
            return
        self.tried.push_back(key)
        every, found = self.every, self.found
        forced: cython.ulonglong[2] = [0, 0]  # the rows in which v must be true, and false
        for code in range(2 * v, 2 * v + 2):
            self.steps_left -= every.size(code)
            for i in range(every.start[code], every.start[code + 1]):
                c = every.items[i]
                rows = self._forcing_rows(c, v)
                if rows & ~forced[code & 1]:
                    forced[code & 1] |= rows
                    found.clauses.push_back(c)
        is_new: cython.bint = (
            found.clauses.size() - found.clause_start.back() != 1 << self.support.size()
        )
        for k in range(found.clause_start.back(), found.clauses.size()):
            is_new |= not self.is_taken[found.clauses[k]]
        if ~(forced[0] | forced[1]) or not is_new:
            found.clauses.resize(found.clause_start.back())
            return
        for w in self.support:
            found.inputs.push_back(w)
        self.found.close(v, not forced[0] & forced[1], False)
        self.steps_left += STEPS_PER_GATE * found.is_total.back()

    @cython.cfunc
    @cython.exceptval(check=False)
    def _forcing_rows(self, c: cython.int, v: cython.int) -> cython.ulonglong:
        """Returns the rows where the clause forces v, or none if it leaves the support."""
        rows: cython.ulonglong = 0
        rows = ~rows
        for j in range(self.start[c], self.start[c + 1]):
            w = self.codes[j] >> 1
            if w != v and not self.place[w]:
                return 0
            if w != v:
                column = column_of(self.place[w] - 1)
                rows &= column if self.codes[j] & 1 else ~column
        return rows
