"""Conflict history (Liang, Ganesh, Poupart and Czarnecki): each assigned variable is rewarded by
how recently it took part in a conflict.
"""

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition_solve.engines.search.rules.reward import RewardRule

from partition_solve.engines.base import Settings
from partition_solve.formula.formula import Formula

WITHOUT_CONFLICT = cython.declare(cython.double, 0.9)


@cython.final
@cython.cclass
class Chb(RewardRule):
    last_conflict: vector[cython.double]

    def __init__(self, formula: Formula, settings: Settings) -> None:
        RewardRule.__init__(self, formula, settings)
        self.hears_assignments = True
        self.last_conflict.resize(self.variables + 1)

    @cython.cfunc
    @cython.exceptval(check=False)
    def assigned(
        self, codes: cython.p_int, count: cython.int, conflict: cython.bint
    ) -> cython.void:
        multiplier: cython.double = 1.0 if conflict else WITHOUT_CONFLICT
        for i in range(count):
            age = self.conflicts - self.last_conflict[codes[i] >> 1] + 1
            self.reward(codes[i] >> 1, multiplier / age)

    @cython.cfunc
    @cython.exceptval(check=False)
    def met(self, variable: cython.int, lbd: cython.int) -> cython.void:
        self.last_conflict[variable] = self.conflicts
