"""GSAT (Selman, Levesque and Mitchell): flip the variable that satisfies the most clauses on
balance, sideways and uphill too, and start again after a while.
"""

import cython
from cython.cimports.partition_solve.arrays import random_below
from cython.cimports.partition_solve.engines.local.walk import Walk

from partition_solve.formula.formula import Formula

# The first try is this many flips for each variable; later ones are longer.
FLIPS_PER_VARIABLE = cython.declare(cython.longlong, 5)


@cython.final
@cython.cclass
class Gsat(Walk):
    tries: cython.longlong
    try_start: cython.longlong

    def __init__(self, formula: Formula, seed: int) -> None:
        Walk.__init__(self, formula, seed, counts_makes=True)

    @cython.cfunc
    def step(self) -> cython.void:
        best: cython.int = 1
        ties: cython.int = 0
        for v in range(1, self.variables + 1):
            lead = self.makes[v] - self.breaks[v] - self.makes[best] + self.breaks[best]
            if lead > 0:
                best, ties = v, 1
            elif lead == 0:
                ties += 1
                if random_below(cython.address(self.random), ties) == 0:
                    best = v
        self.flip(best)
        limit = (FLIPS_PER_VARIABLE + self.tries // 8) * self.variables
        if self.flips - self.try_start > limit and not self.falsified.empty():
            self.tries, self.try_start = self.tries + 1, self.flips
            self.randomise()
