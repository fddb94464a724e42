"""Parity constraints: the clauses over some variables that exclude all odd, or all even, values."""

from array import array

import cython
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition_solve.arrays import (
    add_random_keys,
    int_array,
    ints,
    long_array,
    longs,
    refill,
    variable_of,
)

from partition_solve.formula.formula import Formula
from partition_solve.records import Record

MAX_LENGTH = cython.declare(cython.int, 16)
INDEX_BITS = cython.declare(cython.int, 30)


class Parities(Record):
    """Each of the `rows` needs an odd number of true literals. `clauses` has the positions of the
    clauses that say so, row by row: 2^(k-1) for a row of k.
    """

    rows: Formula
    clauses: array


def find_parities(formula: Formula) -> Parities:
    """No clause may repeat a variable."""
    lits, start = ints(formula.literals), longs(formula.offsets)
    keys: vector[cython.ulonglong] = vector[cython.ulonglong]()
    _by_variables(formula, cython.address(keys))
    index_mask: cython.ulonglong = (1 << INDEX_BITS) - 1
    top: cython.int = formula.variables
    bit: vector[cython.int] = vector[cython.int](top + 1)
    is_seen: vector[cython.char] = vector[cython.char]()
    rows: vector[cython.int] = vector[cython.int]()
    ends: vector[cython.longlong] = vector[cython.longlong](1)
    by_sign: vector[vector[cython.int]] = vector[vector[cython.int]](2)
    clauses: vector[cython.int] = vector[cython.int]()
    end: cython.size_t = 0
    while end < keys.size():
        first: cython.size_t = end
        while end < keys.size() and keys[end] >> INDEX_BITS == keys[first] >> INDEX_BITS:
            end += 1
        own = lits + start[keys[first] & index_mask]
        size: cython.int = start[(keys[first] & index_mask) + 1] - start[keys[first] & index_mask]
        if end - first < 1 << (size - 1):
            continue
        for i in range(size):
            bit[variable_of(own[i])] = 1 << i
        refill(is_seen, 1 << size, 0)
        by_sign[0].clear()
        by_sign[1].clear()
        for k in range(first, end):
            c = keys[k] & index_mask
            present: cython.int = 0
            signs: cython.int = 0
            odd: cython.int = 0
            for j in range(start[c], start[c + 1]):
                present |= bit[variable_of(lits[j])]
                signs |= bit[variable_of(lits[j])] * (lits[j] < 0)
                odd ^= lits[j] < 0
            is_alike: cython.bint = present + 1 == 1 << size and start[c + 1] - start[c] == size
            if is_alike and not is_seen[signs]:
                is_seen[signs] = True
                by_sign[odd].push_back(c)
        for i in range(size):
            bit[variable_of(own[i])] = 0
        for odd in range(2):
            if by_sign[odd].size() == 1 << (size - 1):
                clauses.insert(clauses.end(), by_sign[odd].begin(), by_sign[odd].end())
                for i in range(size):
                    rows.push_back(variable_of(own[i]) * (1 - 2 * (odd and i == 0)))
                ends.push_back(rows.size())
    return Parities(Formula(int_array(rows), long_array(ends), top), int_array(clauses))


@cython.cfunc
def _by_variables(formula: Formula, keys: cython.pointer[vector[cython.ulonglong]]) -> cython.void:
    """Fill `keys` with short clauses' hashes of their variables and their indices, and sort them.

    A first pass counts the hashes, so that most clauses that are too few for a parity stay out.
    """
    lits, start = ints(formula.literals), longs(formula.offsets)
    hashes: vector[cython.ulonglong] = vector[cython.ulonglong]()
    add_random_keys(hashes, formula.variables + 1)
    counts: vector[cython.uchar] = vector[cython.uchar](4 * len(formula) + 1)
    for is_counted in range(2):
        for c in range(len(formula)):
            if 0 < start[c + 1] - start[c] <= MAX_LENGTH:
                key: cython.ulonglong = 0
                for j in range(start[c], start[c + 1]):
                    key += hashes[variable_of(lits[j])]
                place: cython.size_t = (key >> 32) * counts.size() >> 32
                if not is_counted:
                    counts[place] += counts[place] < 255
                elif counts[place] >= min(255, 1 << (start[c + 1] - start[c] - 1)):
                    keys.push_back(key << INDEX_BITS | c)
    sort(keys.begin(), keys.end())
