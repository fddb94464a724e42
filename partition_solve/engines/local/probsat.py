"""probSAT (Balint and Schöning): in a falsified clause, flip a variable with a probability that
falls with the clauses it breaks.
"""

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition_solve.arrays import random_fraction
from cython.cimports.partition_solve.engines.local.walk import Walk

from partition_solve.formula.formula import Formula

# The published constants: polynomial in the breaks for 3-SAT, exponential for longer clauses.
POLYNOMIAL_SHIFT, POLYNOMIAL_POWER = 0.9, 2.06
EXPONENTIAL_BASES = {4: 2.85, 5: 3.7, 6: 5.1, 7: 5.4}
MAX_BREAKS = cython.declare(cython.int, 63)


@cython.final
@cython.cclass
class ProbsatWalk(Walk):
    chance: vector[cython.double]
    sums: vector[cython.double]

    def __init__(self, formula: Formula, seed: int) -> None:
        Walk.__init__(self, formula, seed)
        length = min(round(len(formula.literals) / max(len(formula), 1)), max(EXPONENTIAL_BASES))
        for breaks in range(MAX_BREAKS + 1):
            if length in EXPONENTIAL_BASES:
                self.chance.push_back(EXPONENTIAL_BASES[length] ** -breaks)
            else:
                self.chance.push_back((POLYNOMIAL_SHIFT + breaks) ** -POLYNOMIAL_POWER)
        self.sums.resize(self.variables + 1)

    @cython.cfunc
    def step(self) -> cython.void:
        clause = self.random_falsified()
        codes = self.codes.data() + self.start[clause]
        size = self.start[clause + 1] - self.start[clause]
        total: cython.double = 0
        for i in range(size):
            breaks = self.breaks[codes[i] >> 1]
            total += self.chance[min(breaks, MAX_BREAKS)]
            self.sums[i] = total
        draw = total * random_fraction(cython.address(self.random))
        chosen: cython.int = 0
        for i in range(size - 1):
            chosen += self.sums[i] <= draw
        self.flip(codes[chosen] >> 1)
