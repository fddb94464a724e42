"""Dynamic largest individual sum: the literal that is in the most open clauses."""

import cython
from cython.cimports.partition_solve.engines.search.rules.rule import CountRule


@cython.final
@cython.cclass
class Dlis(CountRule):
    @cython.cfunc
    def choose(self) -> cython.int:
        if not self.measure():
            return CountRule.choose(self)
        self.count(1, self.codes.size())
        best: cython.int = 0
        for code in range(2, 2 * self.variables + 2):
            if self.counts[code] > self.counts[best]:
                best = code
        return best
