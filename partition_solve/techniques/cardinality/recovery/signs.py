"""Gives variables the signs that encoders use, which the recovery relies on.

There, an auxiliary variable is true if enough inputs are. So each clause in which it is positive
has only premises besides: inputs, and negations of variables nearer to the inputs.
"""

from array import array

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition_solve.arrays import code_of, int_array, ints, literal_of, longs
from cython.cimports.partition_solve.formula.containers import Index, load_codes

from partition_solve.formula.formula import Formula


def usual_signs(formula: Formula, inputs: array) -> array:
    """Returns for each variable the literal that takes its place. `inputs` become positive."""
    codes: vector[cython.int] = vector[cython.int]()
    start: vector[cython.int] = vector[cython.int]()
    load_codes(formula, codes, start)
    size: cython.int = formula.variables + 1
    holding: Index = Index()
    holding.of_rows(codes, start, 2 * size)
    names: vector[cython.int] = vector[cython.int](size)
    premises: vector[cython.int] = vector[cython.int]()
    for i in range(len(inputs)):
        code = code_of(ints(inputs)[i])
        if not names[code >> 1]:
            names[code >> 1] = literal_of(code)
            premises.push_back(code)
            premises.push_back(code ^ 1)
    known: vector[cython.int] = vector[cython.int](len(formula))  # premises in each clause
    complete: vector[cython.int] = vector[cython.int](2 * size)  # clauses with no other literal
    # A counter reads as well from its other end, so one is followed through before the next begins.
    ready: vector[cython.int] = vector[cython.int]()
    while not (premises.empty() and ready.empty()):
        if premises.empty():
            code = ready.back()
            ready.pop_back()
            if not names[code >> 1]:
                names[code >> 1] = literal_of(code)
                premises.push_back(code ^ 1)
            continue
        code = premises.back()
        premises.pop_back()
        for i in range(holding.start[code], holding.start[code + 1]):
            c = holding.items[i]
            known[c] += 1
            if known[c] != start[c + 1] - start[c] - 1:
                continue
            for j in range(start[c], start[c + 1]):
                complete[codes[j]] += 1
                if complete[codes[j]] == holding.size(codes[j]):
                    ready.push_back(codes[j])
    for v in range(size):
        names[v] += v * (not names[v])
    return int_array(names)


def demanded(formula: Formula, longest: cython.int) -> array:
    """The literals of each clause that is longer than the `longest`, or that alone has them."""
    holding: Index = _clauses_by_code(formula)
    lits, start = ints(formula.literals), longs(formula.offsets)
    found: vector[cython.int] = vector[cython.int]()
    for c in range(len(formula)):
        is_alone: cython.bint = start[c + 1] - start[c] > 2
        for j in range(start[c], start[c + 1]):
            is_alone &= holding.size(code_of(lits[j])) == 1
        if is_alone or start[c + 1] - start[c] > longest:
            for j in range(start[c], start[c + 1]):
                found.push_back(lits[j])
    return int_array(found)


def exclusive(formula: Formula, cliques: Formula) -> array:
    """The literals of `cliques` that exclude each other, as a day's shifts do.

    If nothing else excludes one of them, the clique is likelier part of an encoding.
    """
    holding: Index = _clauses_by_code(formula)
    lits, start = ints(cliques.literals), longs(cliques.offsets)
    found: vector[cython.int] = vector[cython.int]()
    for c in range(len(cliques)):
        for j in range(start[c], start[c + 1]):
            if holding.size(code_of(-lits[j])) < start[c + 1] - start[c]:
                break
        else:
            for j in range(start[c], start[c + 1]):
                found.push_back(lits[j])
    return int_array(found)


@cython.cfunc
def _clauses_by_code(formula: Formula) -> Index:
    codes: vector[cython.int] = vector[cython.int]()
    start: vector[cython.int] = vector[cython.int]()
    load_codes(formula, codes, start)
    holding: Index = Index()
    holding.of_rows(codes, start, 2 * formula.variables + 2)
    return holding


def without_pure(formula: Formula) -> array:
    """The clauses that are left when those with a pure literal go, again and again."""
    codes: vector[cython.int] = vector[cython.int]()
    start: vector[cython.int] = vector[cython.int]()
    load_codes(formula, codes, start)
    size: cython.int = 2 * formula.variables + 2
    holding: Index = Index()
    holding.of_rows(codes, start, size)
    left: vector[cython.int] = vector[cython.int](size)
    pure: vector[cython.int] = vector[cython.int]()
    for code in range(size):
        left[code] = holding.size(code)
        if not left[code]:
            pure.push_back(code ^ 1)
    is_gone: vector[cython.char] = vector[cython.char](len(formula))
    while not pure.empty():
        code = pure.back()
        pure.pop_back()
        for i in range(holding.start[code], holding.start[code + 1]):
            c = holding.items[i]
            if is_gone[c]:
                continue
            for j in range(start[c], start[c + 1]):
                left[codes[j]] -= 1
                if not left[codes[j]]:
                    pure.push_back(codes[j] ^ 1)
            is_gone[c] = True
    kept: vector[cython.int] = vector[cython.int]()
    for c in range(is_gone.size()):
        if not is_gone[c]:
            kept.push_back(c)
    return int_array(kept)
