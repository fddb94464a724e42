"""Learning rate (Liang, Ganesh, Poupart and Czarnecki): when a variable is unassigned, it is
rewarded by the share of the conflicts since its assignment that it took part in, or was on the
reason side of. The scores of unassigned variables decay.
"""

import cython
from cython.cimports.libc.math import pow
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition_solve.engines.search.rules.reward import RewardRule

from partition_solve.engines.base import Settings
from partition_solve.formula.formula import Formula

LOCALITY_DECAY = cython.declare(cython.double, 0.95)


@cython.final
@cython.cclass
class Lrb(RewardRule):
    changed_at: vector[cython.longlong]  # the conflict count when it was last assigned or freed
    took_part: vector[cython.int]

    def __init__(self, formula: Formula, settings: Settings) -> None:
        RewardRule.__init__(self, formula, settings)
        self.hears_assignments = self.hears_reasons = True
        self.changed_at.resize(self.variables + 1)
        self.took_part.resize(self.variables + 1)

    @cython.cfunc
    @cython.exceptval(check=False)
    def _catch_up(self, variable: cython.int) -> cython.bint:
        """Apply the decay that an unassigned variable is due, which is put off until needed."""
        age = self.conflicts - self.changed_at[variable]
        if age:
            self.changed_at[variable] = self.conflicts
            self.set_score(variable, self.scores[variable] * pow(LOCALITY_DECAY, age))
        return age > 0

    @cython.cfunc
    def choose(self) -> cython.int:
        code = RewardRule.choose(self)
        while code and self._catch_up(code >> 1):
            code = RewardRule.choose(self)
        return code

    @cython.cfunc
    @cython.exceptval(check=False)
    def assigned(
        self, codes: cython.p_int, count: cython.int, conflict: cython.bint
    ) -> cython.void:
        for i in range(count):
            self._catch_up(codes[i] >> 1)
            self.took_part[codes[i] >> 1] = 0

    @cython.cfunc
    @cython.exceptval(check=False)
    def unassigned(self, variable: cython.int) -> cython.void:
        interval: cython.double = self.conflicts - self.changed_at[variable]
        if interval:
            self.reward(variable, self.took_part[variable] / interval)
        self.changed_at[variable] = self.conflicts
        RewardRule.unassigned(self, variable)

    @cython.cfunc
    @cython.exceptval(check=False)
    def met(self, variable: cython.int, lbd: cython.int) -> cython.void:
        self.took_part[variable] += 1

    @cython.cfunc
    @cython.exceptval(check=False)
    def met_in_reason(self, variable: cython.int) -> cython.void:
        self.took_part[variable] += 1
