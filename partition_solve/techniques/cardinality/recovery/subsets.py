"""Finds the constraints that are encoded directly: at most k of some literals are true if a clause
forbids each k + 1 of them. With k = 1, that is the pairwise encoding, a clique of binary clauses.
"""

from array import array

import cython
from cython.cimports.libcpp.algorithm import adjacent_find, sort
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition_solve.arrays import (
    add_random_keys,
    code_of,
    int_array,
    ints,
    longs,
    refill,
)
from cython.cimports.partition_solve.formula.containers import HashTable, Index

from partition_solve.formula.formula import Formula
from partition_solve.partition.linear import Constraints

# The search gets so many steps for each literal, and again for each that it explains.
WORK_PER_LITERAL = cython.declare(cython.longlong, 5)
BASE_WORK = cython.declare(cython.longlong, 1_000_000)
# Of so many literals that could join a clause, the one that leaves the most others does.
LOOK_AHEAD = cython.declare(cython.size_t, 6)


def add_direct(formula: Formula, constraints: Constraints, longest: int = 6) -> None:
    """It leaves out the clauses that the `constraints` have. No clause may repeat a variable."""
    finder: _Finder = _Finder(formula, constraints.clauses)
    for length in range(2, longest + 1):
        finder.cover(length, constraints)


@cython.final
@cython.cclass
class _Finder:
    """A set's hash is the sum of its literals' hashes. `members` are literals as in the clauses."""

    formula: Formula
    lits: cython.p_int
    start: cython.p_longlong
    length: cython.int  # of the clauses at hand
    work: cython.longlong
    is_covered: vector[cython.char]
    hashes: vector[cython.ulonglong]
    holding: Index  # the clauses at hand, by code
    by_key: HashTable  # the same, plus 1, by their hashes
    members: vector[cython.int]
    is_member: vector[cython.char]
    sums: vector[vector[cython.ulonglong]]  # the hashes of the members' subsets, by size
    candidates: vector[cython.int]
    clauses: vector[cython.int]

    def __init__(self, formula: Formula, covered: array) -> None:
        self.formula, self.lits, self.start = (
            formula,
            ints(formula.literals),
            longs(formula.offsets),
        )
        self.work = BASE_WORK + WORK_PER_LITERAL * len(formula.literals)
        self.is_covered.resize(len(formula))
        for i in range(len(covered)):
            self.is_covered[ints(covered)[i]] = True
        add_random_keys(self.hashes, 2 * formula.variables + 2)
        self.is_member.resize(self.hashes.size())

    def cover(self, length: cython.int, constraints: Constraints) -> None:
        self.length = length
        own: vector[cython.int] = vector[cython.int]()
        self._index(cython.address(own))
        for c in own:
            if self.work > 0 and not self.is_covered[c] and self._grow(c):
                negated = [-x for x in int_array(self.members)]
                constraints.add(negated, length - 1, int_array(self.clauses))
                for other in self.clauses:
                    self.work += WORK_PER_LITERAL * length * (not self.is_covered[other])
                    self.is_covered[other] = True

    @cython.cfunc
    def _index(self, own: cython.pointer[vector[cython.int]]) -> cython.void:
        """Fill the hash table and the lists of holders, and `own` with the distinct clauses."""
        self.by_key, self.holding = HashTable(), Index()
        codes: vector[cython.int] = vector[cython.int]()
        start: vector[cython.int] = vector[cython.int](1)
        for c in range(self.is_covered.size()):
            if self.start[c + 1] - self.start[c] == self.length and not self.is_covered[c]:
                key: cython.ulonglong = 0
                for j in range(self.start[c], self.start[c + 1]):
                    key += self.hashes[code_of(self.lits[j])]
                if not self.by_key.get(key):
                    self.by_key.put(key, c + 1)
                    own.push_back(c)
                    for j in range(self.start[c], self.start[c + 1]):
                        codes.push_back(code_of(self.lits[j]))
            start.push_back(codes.size())
        self.holding.of_rows(codes, start, self.hashes.size())

    @cython.cfunc
    def _grow(self, c: cython.int) -> cython.bint:
        """Extend the clause greedily. Returns whether that gave a constraint."""
        rarest = self.lits[self.start[c]]
        for j in range(self.start[c], self.start[c + 1]):
            if self.holding.size(code_of(self.lits[j])) < self.holding.size(code_of(rarest)):
                rarest = self.lits[j]
        if self.holding.size(code_of(rarest)) < self.length:
            return False
        self.members.clear()
        self.clauses.clear()
        self.sums.resize(self.length)
        for size in range(self.length):
            refill(self.sums[size], size == 0, 0)
        for j in range(self.start[c], self.start[c + 1]):
            self._join(self.lits[j])
        self._find_candidates(rarest)
        self._put_best_last()
        while not self.candidates.empty() and self.work > 0:
            literal: cython.int = self.candidates.back()
            self.candidates.pop_back()
            if not self.is_member[code_of(literal)]:
                old: cython.size_t = self.sums.back().size()
                self._join(literal)
                self._keep_candidates(old)
        is_found: cython.bint = self.members.size() > self.length and self._is_proved()
        for member in self.members:
            self.is_member[code_of(member)] = False
        return is_found

    @cython.cfunc
    def _join(self, literal: cython.int) -> cython.void:
        own: cython.ulonglong = self.hashes[code_of(literal)]
        for key in self.sums[self.length - 1]:
            self.clauses.push_back(self.by_key.get(key + own) - 1)
        for size in range(self.length - 1, 0, -1):
            for key in self.sums[size - 1]:
                self.sums[size].push_back(key + own)
        self.members.push_back(literal)
        self.is_member[code_of(literal)] = True

    @cython.cfunc
    def _find_candidates(self, rarest: cython.int) -> cython.void:
        """They take the place of one member in another clause."""
        self.candidates.clear()
        self.work -= self.holding.size(code_of(rarest))
        for i in range(
            self.holding.start[code_of(rarest)], self.holding.start[code_of(rarest) + 1]
        ):
            others: cython.int = 0
            other: cython.int = 0
            for j in range(
                self.start[self.holding.items[i]], self.start[self.holding.items[i] + 1]
            ):
                if not self.is_member[code_of(self.lits[j])]:
                    others, other = others + 1, self.lits[j]
            if others == 1:
                self.candidates.push_back(other)
        self._keep_candidates(0)

    @cython.cfunc
    def _keep_candidates(self, begin: cython.size_t) -> cython.void:
        """Keep those that make a clause with each of the largest subsets, from `begin` on."""
        kept: cython.size_t = 0
        subsets = cython.address(self.sums.back())
        for literal in self.candidates:
            own, i = self.hashes[code_of(literal)], begin
            while i < subsets.size() and self.by_key.get(subsets[0][i] + own):
                i += 1
            self.work -= 1 + i - begin
            if i == subsets.size():
                self.candidates[kept] = literal
                kept += 1
        self.candidates.resize(kept)

    @cython.cfunc
    def _put_best_last(self) -> cython.void:
        count: cython.size_t = self.candidates.size()
        best: cython.size_t = 0
        most: cython.int = -1
        tries: cython.size_t = min(count, LOOK_AHEAD)
        for turn in range(tries):
            i: cython.size_t = turn * count // tries
            key = self.sums[self.length - 2][0] + self.hashes[code_of(self.candidates[i])]
            score: cython.int = 0
            for other in self.candidates:
                score += self.by_key.get(key + self.hashes[code_of(other)]) > 0
            self.work -= count
            if score > most:
                best, most = i, score
        if count:
            literal: cython.int = self.candidates[best]
            self.candidates[best] = self.candidates[count - 1]
            self.candidates[count - 1] = literal

    @cython.cfunc
    def _is_proved(self) -> cython.bint:
        """There is one entry for each subset. Since hashes may collide, check that the entries
        differ, and have only members.
        """
        for c in self.clauses:
            for j in range(self.start[c], self.start[c + 1]):
                if not self.is_member[code_of(self.lits[j])]:
                    return False
        sort(self.clauses.begin(), self.clauses.end())
        return adjacent_find(self.clauses.begin(), self.clauses.end()) == self.clauses.end()
