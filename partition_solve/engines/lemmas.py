"""Kernels over the lemmas that engines trace: DRAT as text or in binary, and flat clauses."""

from array import array

import cython
from cython.cimports.libc.stdlib import strtol
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.string import string
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition_solve.arrays import (
    append_literal,
    code_of,
    int_array,
    ints,
    refill,
    sign_of,
    variable_of,
)
from cython.cimports.partition_solve.engines.lemmas import end_of, read_step

# Longer lemmas are never worth sharing.
MAX_SIZE = cython.declare(cython.int, 60)


def binary_to_text(binary: bytes) -> bytes:
    step: cython.p_const_uchar = binary
    end = end_of(binary)
    text: string = string()
    clause: vector[cython.int] = vector[cython.int]()
    while step < end:
        if step[0] == ord("d"):
            text.append(b"d ")
        step = read_step(step, cython.address(clause))
        for literal in clause:
            append_literal(cython.address(text), literal)
        text.append(b"0\n")
    return text


def additions(binary: bytes) -> array:
    """Returns the clauses that a binary DRAT trace adds, each ended by 0."""
    step: cython.p_const_uchar = binary
    end = end_of(binary)
    found: vector[cython.int] = vector[cython.int]()
    clause: vector[cython.int] = vector[cython.int]()
    while step < end:
        is_lemma: cython.bint = step[0] == ord("a")
        step = read_step(step, cython.address(clause))
        if is_lemma and not clause.empty():
            for literal in clause:
                found.push_back(literal)
            found.push_back(0)
    return int_array(found)


def shortest(clauses: array, variables: cython.int, count: cython.long, room: cython.long) -> array:
    """Select all units and binary clauses, and the `count` shortest of the others. The result holds
    at most `room` numbers, and no clause with a variable above `variables`.
    """
    literals = ints(clauses)
    quota: vector[cython.long] = vector[cython.long]()
    refill(quota, MAX_SIZE + 1, 0)
    starts: vector[cython.long] = vector[cython.long]()
    sizes: vector[cython.int] = vector[cython.int]()
    size: cython.long = 0
    highest: cython.int = 0
    for i in range(len(clauses)):
        if literals[i]:
            size += 1
            highest = max(highest, variable_of(literals[i]))
            continue
        if size <= MAX_SIZE and highest <= variables:
            quota[size] += 1
            starts.push_back(i - size)
            sizes.push_back(size)
        size = highest = 0
    for size in range(MAX_SIZE + 1):
        wanted: cython.long = quota[size]
        taken: cython.long = min(wanted, room // (size + 1), count if size > 2 else wanted)
        quota[size] = taken
        room -= taken * (size + 1)
        count -= taken * (size > 2)
    found: vector[cython.int] = vector[cython.int]()
    for c in range(starts.size()):
        if quota[sizes[c]]:
            quota[sizes[c]] -= 1
            for i in range(starts[c], starts[c] + sizes[c] + 1):
                found.push_back(literals[i])
    return int_array(found)


def busiest_variable(clauses: array, excluded: array) -> int:
    """Returns the variable with the highest product of positive and negative occurrences, or 0."""
    codes: vector[cython.int] = vector[cython.int]()
    for i in range(len(clauses)):
        codes.push_back(code_of(ints(clauses)[i]))
    sort(codes.begin(), codes.end())
    banned = {variable_of(literal) for literal in excluded}
    best: cython.int = 0
    highest: cython.long = 0
    start: cython.long = 0
    negative: cython.long = 0
    size: cython.long = codes.size()
    for end in range(1, size + 1):
        variable: cython.int = codes[start] >> 1
        negative += codes[end - 1] & 1
        if end == size or codes[end] >> 1 != variable:
            score: cython.long = negative * (end - start - negative)
            if score > highest and variable not in banned:
                best, highest = variable, score
            start, negative = end, 0
    return best


def translate(
    trace: bytes, outer: array, write: cython.bint, deletions: cython.bint, short: cython.size_t
) -> tuple[bytes, list[list[int]]]:
    """Rename each variable v of a DRAT text to ``outer[v]``. Returns the new text (empty unless
    `write`; with deletions only if `deletions`), and the lemmas of 1 to `short` literals.
    """
    position: cython.p_char = trace
    end = position + len(trace)
    name, top = ints(outer), len(outer) - 1
    text: string = string()
    clause: vector[cython.int] = vector[cython.int]()
    found: list = []
    while position < end:
        deleted: cython.bint = position[0] == ord("d")
        if position[0] > 32 and (deletions or not deleted):
            position += deleted
            clause.clear()
            literal: cython.int = strtol(position, cython.address(position), 10)
            while literal:
                if variable_of(literal) > top:
                    raise ValueError("the engine's trace has a variable of its own")
                clause.push_back(sign_of(literal) * name[variable_of(literal)])
                literal = strtol(position, cython.address(position), 10)
            if not deleted and 0 < clause.size() <= short:
                found.append(clause)
            # The empty clause is left to the proof's writer, since Glucose logs one even when only
            # the assumptions fail. Later deletions are dropped, so that it can still be derived.
            deletions &= not clause.empty()
            if write and not clause.empty():
                if deleted:
                    text.append(b"d ")
                for literal in clause:
                    append_literal(cython.address(text), literal)
                text.append(b"0\n")
        while position < end and position[0] != 10:
            position += 1
        position += 1
    return text, found
