"""Proves that an ordering may be imposed: new variables name a symmetric image that obeys it.

Case j is that follower j is true, while the leader and the earlier followers are false. In that
case each new variable copies its image under a symmetry that maps the leader to follower j. If no
case holds, it copies the old variable. So every clause holds of the new variables. This is Heule,
Hunt and Wetzler's swap, for a whole orbit at once.
"""

from array import array

import cython
from cython.cimports.libcpp.string import string
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition_solve.arrays import append_literal, ints, longs, sign_of, variable_of

from partition_solve.formula.formula import Formula
from partition_solve.techniques.symmetry.breaking import Ordering


@cython.final
@cython.cclass
class OrderingProof:
    """`names` has each variable's present name in the proof."""

    names = cython.declare(object, visibility="readonly")
    last: cython.int
    text: string
    line: string
    # The deletions that are due after this ordering, and those after the next.
    expiring: string
    lasting: string

    def __init__(self, names: array) -> None:
        self.names, self.last = names, max(names)

    def prove(self, formula: Formula, ordering: Ordering, symmetries: list) -> bytes:
        """`symmetries` has one for each follower, as `Search.mapping` gives them."""
        old: array = self.names
        self.text.clear()
        self.expiring.swap(self.lasting)
        cases: list = self._define_cases(ordering)
        moves: dict = {abs(x): [] for x in formula.literals}
        for case, symmetry in zip(cases, symmetries):  # noqa: B905 - not compiled with `strict`
            for variable, image in symmetry.items():
                moves[variable].append((case, self._name(image)))
        self.names = array("i", old)
        for variable, images in moves.items():
            self.last += 1
            self.names[variable] = self.last
            for sign in (1, -1):
                for case, image in images:
                    self._add([sign * self.last, -case, -sign * image], False)
                self._add([sign * self.last, -sign * old[variable], *[c for c, _ in images]], False)
        self._copy_clauses(formula, moves, cases[0], len(cases))
        leader = self._name(ordering.leader)
        for condition in (*cases, sign_of(ordering.leader) * old[abs(ordering.leader)]):
            self._add([leader, -condition], False)
        for clause in (*ordering.implications, *[[unit] for unit in ordering.units]):
            self._add([self._name(x) for x in clause], True)
        self.text.append(self.expiring)
        self.expiring.clear()
        return self.text

    def _define_cases(self, ordering: Ordering) -> list:
        cases: list = []
        earlier: list = [self._name(ordering.leader)]
        for follower in ordering.followers:
            self.last += 1
            cases.append(self.last)
            conditions = dict.fromkeys([self._name(follower), *[-x for x in earlier]])
            for literal in conditions:
                self._add([-self.last, literal], False)
            self._add([self.last, *[-x for x in conditions]], False)
            earlier.append(self._name(follower))
        return cases

    @cython.cfunc
    def _copy_clauses(
        self, formula: Formula, moves: dict, first: cython.int, count: cython.int
    ) -> cython.void:
        """Derive each renamed clause, case by case first, since propagation cannot split cases."""
        lits, start = ints(formula.literals), longs(formula.offsets)
        cases: vector[vector[cython.int]] = vector[vector[cython.int]](len(self.names))
        for variable, images in moves.items():
            for selector, _ in images:
                cases[variable].push_back(selector)
        done_for: vector[cython.int] = vector[cython.int](count, -1)
        deletions: string = string()
        for c in range(len(formula)):
            self.line.clear()
            deletions.clear()
            for j in range(start[c], start[c + 1]):
                append_literal(cython.address(self.line), self._name(lits[j]))
            size: cython.size_t = self.line.size()
            for j in range(start[c], start[c + 1]):
                for case in cases[variable_of(lits[j])]:
                    if done_for[case - first] != c:
                        done_for[case - first] = c
                        append_literal(cython.address(self.line), -case)
                        self._write(cython.address(deletions))
                        self.line.resize(size)
            self._write(cython.address(self.lasting))
            self.text.append(deletions)

    @cython.cfunc
    def _add(self, clause: list, lasts: cython.bint) -> cython.void:
        self.line.clear()
        for literal in clause:
            append_literal(cython.address(self.line), literal)
        if len(clause) == 1:  # checkers do not agree on what deleting a unit means
            self.text.append(self.line)
            self.text.append(b"0\n")
        elif lasts:
            self._write(cython.address(self.lasting))
        else:
            self._write(cython.address(self.expiring))

    @cython.cfunc
    def _write(self, deletions: cython.pointer[string]) -> cython.void:
        """Add the clause in `line` to the proof, and its deletion to `deletions`."""
        self.text.append(self.line)
        self.text.append(b"0\n")
        deletions.append(b"d ")
        deletions.append(self.line)
        deletions.append(b"0\n")

    @cython.cfunc
    def _name(self, literal: cython.int) -> cython.int:
        return sign_of(literal) * ints(self.names)[variable_of(literal)]
