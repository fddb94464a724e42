"""Reads a paused Kissat's simplified formula, and extends its models to the input."""

from array import array

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition_solve.arrays import int_array, ints, long_array, variable_of
from cython.cimports.partition_solve.engines.library import layout
from cython.cimports.partition_solve.engines.library.layout import bytes_in, number_at, table_at
from cython.cimports.partition_solve.engines.library.native import NativeKissat

# A clause in the arena has a word of flags, one that is of no interest, its size, and its codes.
# It takes a multiple of four words. If it has shrunk, a word of ones marks its old end.
GARBAGE = cython.declare(cython.uint, 1 << 19)
LEARNT = cython.declare(cython.uint, 1 << 22)
SHRUNK = cython.declare(cython.uint, 1 << 23)


@cython.cfunc
@cython.exceptval(check=False)
def _literal(names: cython.p_int, code: cython.uint) -> cython.int:
    return -names[code >> 1] if code & 1 else names[code >> 1]


def clauses(kissat: NativeKissat) -> tuple[array, array, array]:
    """The literals and offsets of the formula, and its lemmas, each ended by 0."""
    solver = kissat.solver
    names = cython.cast(cython.p_int, table_at(solver, layout.NAMES))
    literals: vector[cython.int] = vector[cython.int]()
    offsets: vector[cython.longlong] = vector[cython.longlong]()
    offsets.push_back(0)
    lemmas: vector[cython.int] = vector[cython.int]()
    units = cython.cast(cython.p_int, table_at(solver, layout.UNITS))
    for i in range(bytes_in(solver, layout.UNITS) // 4):
        literals.push_back(units[i])
        offsets.push_back(literals.size())

    # A binary clause is only a watch, with the top bit set. The others take two words.
    ends = cython.cast(cython.pp_uint, table_at(solver, layout.WATCHES))
    code: cython.uint
    for code in range(2 * number_at(solver, layout.CODED_VARIABLES)):
        watch = ends[2 * cython.cast(cython.size_t, code)]
        while watch != ends[2 * cython.cast(cython.size_t, code) + 1]:
            other: cython.uint = watch[0] << 1 >> 1
            if watch[0] >> 31 and other > code:
                literals.push_back(_literal(names, code))
                literals.push_back(_literal(names, other))
                offsets.push_back(literals.size())
            watch += 2 - (watch[0] >> 31)

    clause = cython.cast(cython.p_uint, table_at(solver, layout.ARENA))
    end = clause + bytes_in(solver, layout.ARENA) // 4
    while clause < end:
        words: cython.long = 3 + clause[2]
        if clause[0] & (GARBAGE | LEARNT) == LEARNT:
            for i in range(3, words):
                lemmas.push_back(_literal(names, clause[i]))
            lemmas.push_back(0)
        elif not clause[0] & GARBAGE:
            for i in range(3, words):
                literals.push_back(_literal(names, clause[i]))
            offsets.push_back(literals.size())
        if clause[0] & SHRUNK:
            while cython.cast(cython.int, clause[words]) != -1:
                words += 1
            words += 1
        clause += (words + 3) // 4 * 4
    return int_array(literals), long_array(offsets), int_array(lemmas)


def witnesses(kissat: NativeKissat) -> array:
    """Returns Kissat's removed clauses. Each comes after a 0, and starts with its witness."""
    words = cython.cast(cython.p_uint, table_at(kissat.solver, layout.WITNESSES))
    found: vector[cython.int] = vector[cython.int]()
    for i in range(bytes_in(kissat.solver, layout.WITNESSES) // 4):
        if words[i] >> 31:
            found.push_back(0)
        found.push_back(cython.cast(cython.int, words[i] << 1) >> 1)
    return int_array(found)


def repair(model: array, set_aside: array) -> None:
    """Turn a model of the snapshot, sorted by variable, into a model of the input."""
    value, literals = ints(model), ints(set_aside)
    is_true: cython.bint = False
    for i in range(len(set_aside) - 1, -1, -1):
        if literals[i]:
            is_true |= value[variable_of(literals[i]) - 1] == literals[i]
        else:
            if not is_true:
                value[variable_of(literals[i + 1]) - 1] = literals[i + 1]
            is_true = False
