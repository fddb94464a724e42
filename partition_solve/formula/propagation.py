"""Unit propagation over a whole formula, in linear time."""

from array import array

import cython
from cython.cimports.cpython.exc import PyErr_CheckSignals
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition_solve.arrays import (
    code_of,
    int_array,
    ints,
    long_array,
    longs,
    sign_of,
    variable_of,
)


def simplify(literals: array, offsets: array, top: cython.int, true: array) -> tuple[array, ...]:
    """Literals, offsets and old numbers of the clauses that stay open under the literals `true`.

    Tautologies, repeated literals and false literals go too.
    """
    lits, start, given = ints(literals), longs(offsets), ints(true)
    sign: vector[cython.schar] = vector[cython.schar](top + 1)
    seen_in: vector[cython.int] = vector[cython.int](2 * top + 2, -1)
    kept: vector[cython.int] = vector[cython.int]()
    ends: vector[cython.longlong] = vector[cython.longlong](1)
    numbers: vector[cython.int] = vector[cython.int]()
    for i in range(len(true)):
        sign[variable_of(given[i])] = sign_of(given[i])
    for c in range(len(offsets) - 1):
        _stay_interruptible(c)
        for j in range(start[c], start[c + 1]):
            value = sign[variable_of(lits[j])] * lits[j]
            if value > 0 or seen_in[code_of(-lits[j])] == c:
                kept.resize(ends.back())
                break
            if value == 0 and seen_in[code_of(lits[j])] != c:
                seen_in[code_of(lits[j])] = c
                kept.push_back(lits[j])
        else:
            ends.push_back(kept.size())
            numbers.push_back(c)
    return int_array(kept), long_array(ends), int_array(numbers)


def implied_literals(literals: array, offsets: array, top: cython.int) -> object:
    """What the unit clauses imply, as an array, or None if they lead to a conflict.

    No clause may repeat a literal.
    """
    lits, start = ints(literals), longs(offsets)
    clauses = len(offsets) - 1
    sign: vector[cython.schar] = vector[cython.schar](top + 1)
    trail: vector[cython.int] = vector[cython.int]()
    unrefuted: vector[cython.int] = vector[cython.int](clauses)
    units: vector[cython.int] = vector[cython.int]()
    for c in range(clauses):
        unrefuted[c] = start[c + 1] - start[c]
        if unrefuted[c] <= 1:
            units.push_back(c)
    if units.empty():
        return array("i")
    # The clauses of a literal are a linked list through the positions of its occurrences.
    first: vector[cython.int] = vector[cython.int](2 * top + 2, -1)
    following: vector[cython.int] = vector[cython.int](len(literals))
    clause_at: vector[cython.int] = vector[cython.int](len(literals))
    for c in range(clauses):
        _stay_interruptible(c)
        for j in range(start[c], start[c + 1]):
            following[j], clause_at[j] = first[code_of(lits[j])], c
            first[code_of(lits[j])] = j
    while not units.empty():
        c = units.back()
        units.pop_back()
        literal: cython.int = 0
        for j in range(start[c], start[c + 1]):
            if sign[variable_of(lits[j])] * lits[j] >= 0:
                literal = lits[j]
        if literal == 0:
            return None
        if sign[variable_of(literal)] == 0:
            sign[variable_of(literal)] = sign_of(literal)
            trail.push_back(literal)
            _stay_interruptible(trail.size())
            j = first[code_of(-literal)]
            while j >= 0:
                unrefuted[clause_at[j]] -= 1
                if unrefuted[clause_at[j]] <= 1:
                    units.push_back(clause_at[j])
                j = following[j]
    return int_array(trail)


@cython.cfunc
@cython.inline
@cython.exceptval(-1, check=False)
def _stay_interruptible(step: cython.Py_ssize_t) -> cython.int:
    return PyErr_CheckSignals() if step & 0xFFFF == 0 else 0
