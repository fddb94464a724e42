"""Look-ahead: before each decision, try both values of the promising variables. A value that
fails is ruled out, and the variable whose two values shorten the most clauses is decided.
"""

import cython
from cython.cimports.libcpp.algorithm import partial_sort
from cython.cimports.libcpp.utility import pair
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition_solve.engines.search.backtracking import Backtracking

from partition_solve.engines.base import Restarting, Search
from partition_solve.formula.formula import Formula

# Trying every variable costs more than it saves.
CANDIDATE_SHARE = cython.declare(cython.double, 0.15)
MIN_CANDIDATES = cython.declare(cython.int, 12)


@cython.final
@cython.cclass
class _Lookahead(Backtracking):
    candidates: vector[pair[cython.float, cython.int]]

    @cython.cfunc
    def _preselect(self) -> cython.void:
        self.weigh_literals()
        self.work += self.clauses // 8
        self.candidates.clear()
        for v in range(1, self.variables + 1):
            positive, negative = self.weight[2 * v], self.weight[2 * v + 1]
            if not self.value[2 * v] and positive + negative > 0:
                promise: cython.float = 16 * positive * negative + positive + negative
                self.candidates.push_back(pair[cython.float, cython.int](-promise, v))
        size: cython.int = self.candidates.size()
        keep: cython.int = min(
            size, MIN_CANDIDATES + cython.cast(cython.int, CANDIDATE_SHARE * size)
        )
        first = self.candidates.begin()
        partial_sort(first, first + keep, self.candidates.end())
        self.candidates.resize(keep)

    @cython.cfunc
    def branch(self) -> cython.int:
        best: cython.int = 0
        while not best or self.value[best]:
            self._preselect()
            if self.candidates.empty():
                return 0
            best, best_product = 0, -1.0
            for candidate in self.candidates:
                code: cython.int = 2 * candidate.second
                if self.value[code]:
                    continue
                positive = self.probe(code)
                negative = self.probe(code ^ 1) if positive >= 0 else 0.0
                if positive < 0 or negative < 0:
                    if not self.assume(code + (positive < 0)):
                        return -1
                elif positive * negative > best_product:
                    # The value that shortens fewer clauses goes first: it is likelier in a model.
                    best, best_product = code + (negative < positive), positive * negative
        return best


class Lookahead(Restarting):
    def start(self, formula: Formula) -> Search:
        return _Lookahead(formula)
