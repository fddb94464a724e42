"""Maximum occurrences in clauses of minimum size: with f counting those, the variable with the
highest (f(x) + f(¬x)) · 2^k + f(x) · f(¬x).
"""

import cython
from cython.cimports.partition_solve.engines.search.rules.rule import CountRule

TWO_TO_THE_K = cython.declare(cython.longlong, 1024)


@cython.final
@cython.cclass
class Moms(CountRule):
    @cython.cfunc
    def choose(self) -> cython.int:
        shortest = self.measure()
        if not shortest:
            return CountRule.choose(self)
        self.count(shortest, shortest)
        best: cython.int = 0
        best_score: cython.longlong = 0
        for v in range(1, self.variables + 1):
            positive: cython.longlong = self.counts[2 * v]
            negative: cython.longlong = self.counts[2 * v + 1]
            score = (positive + negative) * TWO_TO_THE_K + positive * negative
            if score > best_score:
                best, best_score = v, score
        return self.more_frequent_sign(best)
