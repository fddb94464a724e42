"""A value for every variable, at one bit each. A small file may declare millions of variables."""

from array import array
from collections.abc import Iterator

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition_solve.arrays import code_of, int_array, ints, longs

from partition_solve.formula.formula import Subformula

CHUNK = 1 << 16


@cython.final
@cython.cclass
class Assignment:
    """Bit v - 1 of `bits` is set if variable v is false."""

    bits = cython.declare(bytearray, visibility="readonly")
    variables = cython.declare(cython.int, visibility="readonly")

    def __init__(self, bits: bytearray, variables: int) -> None:
        self.bits, self.variables = bits, variables

    def chunks(self) -> Iterator[array]:
        """All literals in order, some at a time."""
        for first in range(1, self.variables + 1, CHUNK):
            yield self._run(first, min(first + CHUNK, self.variables + 1))

    def literals(self) -> list[int]:
        return self._run(1, self.variables + 1).tolist()

    def of(self, variables: array) -> array:
        """The true literal of each of these."""
        found: array = array("i", variables)
        literals, bits = ints(found), _bits(self)
        for i in range(len(found)):
            literals[i] *= 1 - 2 * _is_false(bits, literals[i])
        return found

    def update(self, literals: array) -> None:
        given, bits = ints(literals), _bits(self)
        for i in range(len(literals)):
            code = code_of(given[i]) - 2
            shift = code >> 1 & 7
            bits[code >> 4] = bits[code >> 4] & ~(1 << shift) | (code & 1) << shift

    @cython.cfunc
    def _run(self, first: cython.int, end: cython.int) -> array:
        literals: vector[cython.int] = vector[cython.int](end - first)
        bits = _bits(self)
        for v in range(first, end):
            literals[v - first] = v * (1 - 2 * _is_false(bits, v))
        return int_array(literals)


def all_satisfy(numbering: Subformula, models: list[Assignment]) -> bool:
    """Checks up to 64 models at once. They are over the outer variables."""
    formula = numbering.formula
    lits, start, outer = ints(formula.literals), longs(formula.offsets), ints(numbering.outer)
    size: cython.int = formula.variables
    holds: vector[cython.ulonglong] = vector[cython.ulonglong](2 * size + 2)
    every: cython.ulonglong = 0
    bit: cython.ulonglong = 1
    for model in models:
        bits = _bits(model)
        for v in range(1, size + 1):
            holds[2 * v + _is_false(bits, outer[v])] |= bit
        every, bit = every | bit, bit << 1
    for c in range(len(formula)):
        satisfying: cython.ulonglong = 0
        for j in range(start[c], start[c + 1]):
            satisfying |= holds[code_of(lits[j])]
        if satisfying != every:
            return False
    return True


@cython.cfunc
@cython.inline
def _bits(assignment: Assignment) -> cython.p_uchar:
    return assignment.bits


@cython.cfunc
@cython.inline
@cython.exceptval(check=False)
def _is_false(bits: cython.p_uchar, variable: cython.int) -> cython.int:
    return bits[(variable - 1) >> 3] >> ((variable - 1) & 7) & 1
