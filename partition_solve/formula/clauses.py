"""Kernels over a formula's two arrays: clause c is ``literals[offsets[c]:offsets[c + 1]]``."""

from array import array

import cython
from cython.cimports.libcpp.algorithm import lower_bound, sort, unique
from cython.cimports.libcpp.string import string
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition_solve.arrays import (
    append_literal,
    code_of,
    int_array,
    ints,
    long_array,
    longs,
    sign_of,
    variable_of,
)

# Each is a pass over the formula, which spares an index as large as it.
MAX_STEPS = cython.declare(cython.int, 12)


def highest_variable(literals: array) -> int:
    lits = ints(literals)
    top: cython.int = 0
    for i in range(len(literals)):
        top = max(top, variable_of(lits[i]))
    return top


def renumber(literals: array) -> tuple[array, array]:
    """Literals over 1..n, in the same order of variables, and the old number of each (from 1).

    Time and memory follow the number of literals, however high the old numbers are.
    """
    lits = ints(literals)
    size = len(literals)
    top: cython.int = highest_variable(literals)
    old: vector[cython.int] = vector[cython.int](1)
    new: vector[cython.int] = vector[cython.int]()
    result: array = array("i", literals)
    out = ints(result)
    variable: cython.int
    if top <= 16 * size:
        new.resize(top + 1)
        for i in range(size):
            new[variable_of(lits[i])] = 1
        for variable in range(1, top + 1):
            if new[variable]:
                new[variable] = old.size()
                old.push_back(variable)
    else:
        for i in range(size):
            old.push_back(variable_of(lits[i]))
        sort(old.begin(), old.end())
        old.erase(unique(old.begin(), old.end()), old.end())
    for i in range(size):
        variable = variable_of(lits[i])
        if new.empty():
            variable = lower_bound(old.begin(), old.end(), variable) - old.begin()
        else:
            variable = new[variable]
        out[i] = variable if lits[i] > 0 else -variable
    return result, int_array(old)


def select(literals: array, offsets: array, clauses: array) -> tuple[array, array]:
    """The arrays of the formula that has just these clauses."""
    lits, start, chosen = ints(literals), longs(offsets), ints(clauses)
    new_literals: vector[cython.int] = vector[cython.int]()
    new_offsets: vector[cython.longlong] = vector[cython.longlong](1)
    for i in range(len(clauses)):
        for j in range(start[chosen[i]], start[chosen[i] + 1]):
            new_literals.push_back(lits[j])
        new_offsets.push_back(new_literals.size())
    return int_array(new_literals), long_array(new_offsets)


def clause_lists(
    literals: array, offsets: array, first: cython.Py_ssize_t, last: cython.Py_ssize_t
) -> list[list[int]]:
    lits, start = ints(literals), longs(offsets)
    return [[lits[j] for j in range(start[c], start[c + 1])] for c in range(first, last)]


def length_counts(offsets: array) -> dict[int, int]:
    """How many clauses there are of each length."""
    start = longs(offsets)
    counts: vector[cython.int] = vector[cython.int]()
    for c in range(len(offsets) - 1):
        length: cython.size_t = start[c + 1] - start[c]
        if length >= counts.size():
            counts.resize(length + 1)
        counts[length] += 1
    return {length: counts[length] for length in range(counts.size()) if counts[length]}


def occurrence_counts(literals: array, top: cython.int) -> array:
    lits = ints(literals)
    counts: vector[cython.int] = vector[cython.int](top + 1)
    for i in range(len(literals)):
        counts[variable_of(lits[i])] += 1
    return int_array(counts)


def with_repeats(literals: array, offsets: array, top: cython.int) -> list[int]:
    """The clauses in which a literal occurs twice."""
    lits, start = ints(literals), longs(offsets)
    seen_in: vector[cython.int] = vector[cython.int](2 * top + 2, -1)
    found: list = []
    for c in range(len(offsets) - 1):
        for j in range(start[c], start[c + 1]):
            if seen_in[code_of(lits[j])] == c:
                found.append(c)
                break
            seen_in[code_of(lits[j])] = c
    return found


def first_falsified(literals: array, offsets: array, true: array) -> int:
    """The first clause in which none of the literals `true` occurs, or -1."""
    lits, start, given = ints(literals), longs(offsets), ints(true)
    top: cython.int = max(highest_variable(literals), highest_variable(true))
    sparse: cython.bint = top > 4 * (len(literals) + len(true))
    members: set = set(true) if sparse else set()
    sign: vector[cython.schar] = vector[cython.schar](0 if sparse else top + 1)
    for i in range(0 if sparse else len(true)):
        sign[variable_of(given[i])] = sign_of(given[i])
    for c in range(len(offsets) - 1):
        for j in range(start[c], start[c + 1]):
            if (lits[j] in members) if sparse else sign[variable_of(lits[j])] * lits[j] > 0:
                break
        else:
            return c
    return -1


def value_lines(literals: array, columns: cython.int, closes: cython.bint) -> str:
    """The literals as ``v`` lines of up to so many columns. If it `closes`, a 0 follows them."""
    lits = ints(literals)
    size: cython.Py_ssize_t = len(literals)
    text: string = string()
    line: cython.size_t = 0  # where the last one starts
    text.append(b"v ")
    for i in range(size + closes):
        before: cython.size_t = text.size()
        append_literal(cython.address(text), lits[i] if i < size else 0)
        if text.size() - line > columns + 1:
            text.resize(before - 1)
            text.append(b"\nv ")
            append_literal(cython.address(text), lits[i] if i < size else 0)
            line = before
    text[text.size() - 1] = 10
    finished: bytes = text
    return finished.decode("ascii")


def clause_text(literals: array, offsets: array, prefix: bytes = b"") -> bytes:
    """The clauses as DIMACS lines, each after `prefix`."""
    lits, start = ints(literals), longs(offsets)
    text: string = string()
    head: string = prefix
    for c in range(len(offsets) - 1):
        text.append(head)
        for j in range(start[c], start[c + 1]):
            append_literal(cython.address(text), lits[j])
        text.append(b"0\n")
    return text


def within(literals: array, offsets: array, ranks: array) -> array:
    """The clauses in which each variable has a rank above 0, and one has a rank above 1."""
    lits, start, rank = ints(literals), longs(offsets), ints(ranks)
    found: vector[cython.int] = vector[cython.int]()
    for c in range(len(offsets) - 1):
        highest: cython.int = 0
        for j in range(start[c], start[c + 1]):
            if not rank[variable_of(lits[j])]:
                break
            highest = max(highest, rank[variable_of(lits[j])])
        else:
            if highest > 1:
                found.push_back(c)
    return int_array(found)


def nearest(literals: array, offsets: array, seeds: array, most: cython.size_t) -> array:
    """About so many clauses, ascending: those that are fewest steps away from some literals."""
    lits, start = ints(literals), longs(offsets)
    top: cython.int = max(highest_variable(literals), highest_variable(seeds))
    reached_in: vector[cython.char] = vector[cython.char](top + 1)
    is_taken: vector[cython.char] = vector[cython.char](len(offsets))
    found: vector[cython.int] = vector[cython.int]()
    for i in range(len(seeds)):
        reached_in[variable_of(ints(seeds)[i])] = 1
    for step in range(1, MAX_STEPS):
        for c in range(len(offsets) - 1 if found.size() < most else 0):
            for j in range(start[c], start[c] if is_taken[c] else start[c + 1]):
                is_taken[c] |= reached_in[variable_of(lits[j])] == step and found.size() < most
            if is_taken[c] == 1:
                is_taken[c] = 2
                found.push_back(c)
                for j in range(start[c], start[c + 1]):
                    v = variable_of(lits[j])
                    reached_in[v] += (step + 1) * (not reached_in[v])
    sort(found.begin(), found.end())
    return int_array(found)
