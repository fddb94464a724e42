"""Finds the literals that imply each other by binary clauses, as the ends of a wire do."""

from array import array

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition_solve.arrays import code_of, int_array, ints, literal_of, longs
from cython.cimports.partition_solve.formula.containers import Index

from partition_solve.formula.formula import Formula

DONE = cython.declare(cython.int, 1 << 30)


def representatives(formula: Formula) -> array:
    """For each variable, the equal literal with the lowest variable. It is Tarjan's search for
    strongly connected components. One that has both literals of a variable is left as it is.
    """
    implied: Index = _implications(formula)
    size: cython.int = 2 * formula.variables + 2
    equal: vector[cython.int] = vector[cython.int](size // 2)
    number: vector[cython.int] = vector[cython.int](size)  # the place in `waiting`, from 1
    low: vector[cython.int] = vector[cython.int](size)
    edges: vector[cython.int] = vector[cython.int](size)  # that have been followed
    waiting: vector[cython.int] = vector[cython.int]()
    path: vector[cython.int] = vector[cython.int]()
    for root in range(2, size):
        if not number[root]:
            path.push_back(root)
        while not path.empty():
            code = path.back()
            if not number[code]:
                waiting.push_back(code)
                number[code] = low[code] = waiting.size()
            if edges[code] < implied.size(code):
                other = implied.items[implied.start[code] + edges[code]]
                if not number[other]:
                    path.push_back(other)
                    continue
                edges[code] += 1
                if low[other] < low[code]:
                    low[code] = low[other]
                continue
            path.pop_back()
            if low[code] == number[code]:
                first: cython.int = number[code] - 1
                _name(waiting.data() + first, waiting.size() - first, equal.data())
                for i in range(first, waiting.size()):
                    low[waiting[i]] = DONE
                waiting.resize(first)
    return int_array(equal)


@cython.cfunc
@cython.exceptval(check=False)
def _name(codes: cython.p_int, count: cython.int, equal: cython.p_int) -> cython.void:
    lowest: cython.int = codes[0]
    is_sound: cython.bint = True
    for i in range(count):
        lowest = min(lowest, codes[i])
    for i in range(count):
        is_sound &= codes[i] != lowest ^ 1
    for i in range(count):
        equal[codes[i] >> 1] = literal_of(lowest ^ (codes[i] & 1)) if is_sound else codes[i] >> 1


@cython.cfunc
def _implications(formula: Formula) -> Index:
    lits, start = ints(formula.literals), longs(formula.offsets)
    sources: vector[cython.int] = vector[cython.int]()
    targets: vector[cython.int] = vector[cython.int]()
    for c in range(len(formula)):
        for side in range(2 if start[c + 1] - start[c] == 2 else 0):
            sources.push_back(code_of(-lits[start[c] + side]))
            targets.push_back(code_of(lits[start[c] + 1 - side]))
    implied: Index = Index()
    implied.fill(sources.data(), targets.data(), sources.size(), 2 * formula.variables + 2)
    return implied
