"""Open clauses fall into three groups by their current length: one, two, more. In the first
group that is not empty, take the most frequent variable, with its more frequent sign.
"""

import cython
from cython.cimports.partition_solve.engines.search.rules.rule import CountRule


@cython.final
@cython.cclass
class Grouped(CountRule):
    @cython.cfunc
    def choose(self) -> cython.int:
        shortest = self.measure()
        if not shortest:
            return CountRule.choose(self)
        if shortest <= 2:
            self.count(shortest, shortest)
        else:
            self.count(3, self.codes.size())
        best: cython.int = 0
        most: cython.int = 0
        for v in range(1, self.variables + 1):
            if self.counts[2 * v] + self.counts[2 * v + 1] > most:
                best, most = v, self.counts[2 * v] + self.counts[2 * v + 1]
        return self.more_frequent_sign(best)
