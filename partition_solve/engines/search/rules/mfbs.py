"""The multi-factor rule: VSIDS, with the increment weighted by

α · last_conflict(v) / conflicts + (1 − α) / (LBD + 1)

where last_conflict(v) is the last conflict before this one that v took part in, and LBD is that
of the clause that implied v.
"""

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition_solve.engines.search.rules.vsids import Vsids

from partition_solve.engines.base import Settings
from partition_solve.formula.formula import Formula


@cython.final
@cython.cclass
class Mfbs(Vsids):
    alpha: cython.double
    last_conflict: vector[cython.double]

    def __init__(self, formula: Formula, settings: Settings) -> None:
        Vsids.__init__(self, formula, settings)
        self.alpha = settings.alpha
        self.last_conflict.resize(self.variables + 1)

    @cython.cfunc
    @cython.exceptval(check=False)
    def met(self, variable: cython.int, lbd: cython.int) -> cython.void:
        recency = self.last_conflict[variable] / self.conflicts
        weight = self.alpha * recency + (1 - self.alpha) / (lbd + 1)
        self.set_score(variable, self.scores[variable] + weight * self.increment)
        self.last_conflict[variable] = self.conflicts
