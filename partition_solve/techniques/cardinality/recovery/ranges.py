"""Guesses where the encodings are, from the order of the clauses.

An encoder writes its clauses together, and its auxiliary variables occur nowhere else. So if its
inputs have occurred before, it fills a range that is *closed*: every variable that first occurs in
it also ends in it. If its inputs occur again later, the same holds in the reverse order.
"""

from array import array

import cython
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.pair import pair
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition_solve.arrays import int_array, ints, longs, refill, variable_of
from cython.cimports.partition_solve.formula.containers import root_of

from partition_solve.formula.formula import Formula

MIN_CLAUSES = cython.declare(cython.int, 3)
# A range ranks as one of half its size if so many larger ones end alike.
TAILS_TO_HALVE = cython.declare(cython.int, 16)
MIN_INPUTS = cython.declare(cython.size_t, 3)


@cython.final
@cython.cclass
class Ranges:
    """A variable is *main* if it is known not to be auxiliary. Unit clauses are ignored.

    `kept` has the positions of the clauses that unit propagation leaves open, and `fixed` what it
    implies. The guess uses all the clauses, since propagation tears holes into encodings.
    """

    formula: Formula
    lits: cython.p_int
    start: cython.p_longlong
    clauses: cython.int
    place: vector[cython.int]  # of each clause among the open ones, or -1
    # By variable.
    first: vector[cython.int]
    last: vector[cython.int]
    is_main: vector[cython.char]
    is_fixed: vector[cython.char]
    positives: vector[cython.int]
    negatives: vector[cython.int]
    root: vector[cython.int]
    signs: vector[cython.char]  # a bit for each that it has in the group at hand
    span: cython.int

    def __init__(self, formula: Formula, kept: array, fixed: array, longest: cython.int) -> None:
        self.formula, self.lits, self.start = (
            formula,
            ints(formula.literals),
            longs(formula.offsets),
        )
        self.clauses, size = len(formula), formula.variables + 1
        refill(self.place, self.clauses, -1)
        for i in range(len(kept)):
            self.place[ints(kept)[i]] = i
        refill(self.first, size, -1)
        refill(self.last, size, -1)
        refill(self.is_main, size, 0)
        refill(self.is_fixed, size, 0)
        refill(self.positives, size, 0)
        refill(self.negatives, size, 0)
        refill(self.root, size, 0)
        refill(self.signs, size, 0)
        for i in range(len(fixed)):
            self.is_fixed[variable_of(ints(fixed)[i])] = True
        for c in range(self.clauses):
            for j in range(self.start[c], self._end(c)):
                v = variable_of(self.lits[j])
                if self.first[v] < 0:
                    self.first[v] = c
                self.last[v] = c
                self.positives[v] += self.lits[j] > 0
                self.negatives[v] += self.lits[j] < 0
        self._find_main(longest)

    @cython.cfunc
    @cython.exceptval(check=False)
    def _end(self, c: cython.int) -> cython.longlong:
        """Where the clause's literals end. A unit clause seems to have none."""
        return self.start[c + 1] - (self.start[c + 1] - self.start[c] == 1)

    @cython.cfunc
    def _find_main(self, longest: cython.int) -> cython.void:
        """Those of a longer clause, and of one that alone demands them, are no encoder's."""
        for c in range(self.clauses):
            length = self.start[c + 1] - self.start[c]
            is_alone: cython.bint = length > 1
            for j in range(self.start[c], self._end(c)):
                is_alone &= self.lits[j] > 0 and self.positives[self.lits[j]] == 1
            if length > longest or (is_alone and not (length == 2 and self._goes_on(c))):
                for j in range(self.start[c], self._end(c)):
                    self.is_main[variable_of(self.lits[j])] = True
        for v in range(self.is_main.size()):
            self.is_main[v] |= not (self.positives[v] or self.is_fixed[v])

    @cython.cfunc
    @cython.exceptval(check=False)
    def _goes_on(self, c: cython.int) -> cython.bint:
        """Whether the next clause negates one of its literals, as at the start of a counter."""
        for i in range(self.start[c], self.start[c + 1] if c + 1 < self.clauses else 0):
            for j in range(self.start[c + 1], self.start[c + 2]):
                if self.lits[i] == -self.lits[j]:
                    return True
        return False

    def take_for_main(self, variables: array) -> bool:
        """Returns whether that is news."""
        is_news: cython.bint = False
        for v in variables:
            is_news |= not self.is_main[v]
            self.is_main[v] = True
        return is_news

    def take_pure_for_main(self) -> bool:
        """The inputs of an "at least" that stands alone are never negated. Unlike its unused
        outputs, they come with another positive literal that is.
        """
        found: vector[cython.int] = vector[cython.int]()
        for c in range(self.clauses):
            has_conclusion: cython.bint = False
            for j in range(self.start[c], self._end(c)):
                v = self.lits[j]
                has_conclusion |= v > 0 and (self.negatives[v] or self.is_fixed[v])
            for j in range(self.start[c], self._end(c)):
                v = self.lits[j]
                if has_conclusion and v > 0 and not (self.negatives[v] or self.is_fixed[v]):
                    found.push_back(v)
        return self.take_for_main(int_array(found))

    def candidates(self, with_tails: cython.bint) -> array:
        """Returns the first clause of each closed range, its end, and a variable that it has to
        have for auxiliary. The likeliest range comes first.

        Of the ranges that end alike, all but the largest are *tails*.
        """
        found: vector[cython.int] = vector[cython.int]()
        order: vector[pair[cython.longlong, cython.int]] = vector[
            pair[cython.longlong, cython.int]
        ]()
        for is_reversed in range(2):
            begin: cython.int = found.size()
            self._closed(is_reversed, cython.address(found))
            larger: vector[cython.int] = vector[cython.int](self.clauses + 1)
            i: cython.int
            for i in range(found.size() - 3, begin - 3, -3):
                rank: cython.longlong = larger[found[i + 1 - is_reversed]]
                larger[found[i + 1 - is_reversed]] += 1
                size: cython.longlong = found[i + 1] - found[i]
                key = -100 * size // (rank + TAILS_TO_HALVE)
                if with_tails or not rank:
                    order.push_back(pair[cython.longlong, cython.int](key, i))
        sort(order.begin(), order.end())
        ranges: vector[cython.int] = vector[cython.int]()
        for entry in order:
            for j in range(3):
                ranges.push_back(found[entry.second + j])
        return int_array(ranges)

    @cython.cfunc
    def _closed(
        self, is_reversed: cython.bint, found: cython.pointer[vector[cython.int]]
    ) -> cython.void:
        """Append the least closed range from each position, the last position first.

        An encoding holds if its inputs and auxiliary variables are all off. So a clause of positive
        literals must have an input, which here is a variable from before the range.
        """
        top: cython.int = self.clauses - 1
        # These ranges follow each other, the first one last. Each may start only after its limit.
        ends: vector[cython.int] = vector[cython.int]()
        limits: vector[cython.int] = vector[cython.int]()
        for position in range(top, -1, -1):
            c: cython.int = top - position if is_reversed else position
            reach: cython.int = position
            limit: cython.int = position if self._end(c) > self.start[c] else -1
            newcomer: cython.int = 0
            for j in range(self.start[c], self._end(c)):
                v = variable_of(self.lits[j])
                first: cython.int = self.first[v]
                last: cython.int = self.last[v]
                if is_reversed:
                    first, last = top - last, top - first
                limit = -1 if self.is_main[v] or self.lits[j] < 0 else min(limit, first)
                if first == position and not self.is_main[v]:
                    reach, newcomer = max(reach, last), v
            end: cython.int = position + 1
            while end <= reach:
                end = ends.back()
                inner: cython.int = limits.back()
                limit = max(limit, inner)
                ends.pop_back()
                limits.pop_back()
            ends.push_back(end)
            limits.push_back(limit)
            if limit < position and end - position >= MIN_CLAUSES:
                found.push_back(self.clauses - end if is_reversed else position)
                found.push_back(self.clauses - position if is_reversed else end)
                found.push_back(newcomer)

    def is_open(self, variable: cython.int) -> bool:
        return not self.is_main[variable]

    def groups(self, begin: cython.int, end: cython.int, span: cython.int) -> list:
        """The range's clauses, as connected by its own variables that reach over at most `span`.

        For each group, returns its positions, its open clauses' places, and its inputs.
        """
        self.span = span
        for j in range(self.start[begin], self.start[end]):
            self.root[variable_of(self.lits[j])] = variable_of(self.lits[j])
        members: vector[pair[cython.int, cython.int]] = vector[pair[cython.int, cython.int]]()
        for c in range(begin, end):
            own: cython.int = 0
            for j in range(self.start[c], self._end(c)):
                v = variable_of(self.lits[j])
                if self._is_inner(v, begin, end):
                    own = own or root_of(self.root.data(), v)
                    self.root[root_of(self.root.data(), v)] = own
            if own:
                members.push_back(pair[cython.int, cython.int](own, c))
        for i in range(members.size()):
            members[i].first = root_of(self.root.data(), members[i].first)
        sort(members.begin(), members.end())
        found: list = []
        clauses: vector[cython.int] = vector[cython.int]()
        for i in range(members.size()):
            clauses.push_back(members[i].second)
            if i + 1 == members.size() or members[i + 1].first != members[i].first:
                if clauses.size() >= MIN_CLAUSES:
                    self._add_group(cython.address(clauses), begin, end, found)
                clauses.clear()
        return found

    @cython.cfunc
    def _add_group(
        self,
        clauses: cython.pointer[vector[cython.int]],
        begin: cython.int,
        end: cython.int,
        found: list,
    ) -> cython.void:
        places: vector[cython.int] = vector[cython.int]()
        inputs: vector[cython.int] = vector[cython.int]()
        for c in clauses[0]:
            if self.place[c] >= 0:
                places.push_back(self.place[c])
                for j in range(self.start[c], self.start[c + 1]):
                    v = variable_of(self.lits[j])
                    if not (self._is_inner(v, begin, end) or self.is_fixed[v]):
                        if not self.signs[v]:
                            inputs.push_back(v)
                        self.signs[v] |= 1 + (self.lits[j] < 0)
        two_sided: cython.size_t = 0
        for v in inputs:
            two_sided += self.signs[v] == 3
            self.signs[v] = 0
        # An encoder treats all its inputs alike.
        if inputs.size() >= MIN_INPUTS and two_sided in (0, inputs.size()):
            found.append((int_array(clauses[0]), int_array(places), int_array(inputs)))

    def settle(self, clauses: array) -> None:
        """These clauses are an encoding, so no other can have their variables for auxiliary."""
        c: cython.int
        for c in clauses:
            for j in range(self.start[c], self.start[c + 1]):
                self.is_main[variable_of(self.lits[j])] = True

    @cython.cfunc
    @cython.exceptval(check=False)
    def _is_inner(self, v: cython.int, begin: cython.int, end: cython.int) -> cython.bint:
        is_near: cython.bint = self.last[v] - self.first[v] <= self.span
        return is_near and not self.is_main[v] and begin <= self.first[v] and self.last[v] < end
