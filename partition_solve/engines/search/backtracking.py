"""Chronological backtracking: the search that DPLL and look-ahead share."""

import cython
from cython.cimports.partition_solve.engines.search.trail import Trail

# This much work takes about as long as one CDCL conflict, which is the unit of budgets.
WORK_PER_CONFLICT = 500


@cython.cclass
class Backtracking(Trail):
    """`decided` has the decisions whose other value is still to be tried, and `sizes` how much
    was assigned before each.
    """

    @cython.cfunc
    def branch(self) -> cython.int:
        """A literal to decide, 0 if the assignment is a model, or -1 on a conflict."""
        return 0

    @cython.cfunc
    def _backtrack(self) -> cython.bint:
        """After a conflict, go to the next untried branch. False if there is none."""
        while True:
            self.conflicts += 1
            if self.decided.empty():
                return False
            code = self.decided.back()
            self.undo(self.sizes.back())
            self.decided.pop_back()
            self.sizes.pop_back()
            if self.assume(code ^ 1):
                return True

    def run(self, budget: int) -> bool | None:
        end: cython.longlong = self.work + self.propagations + budget * WORK_PER_CONFLICT
        while self.work + self.propagations < end:
            code = self.branch()
            if code == 0:
                return True
            if code > 0:
                self.decisions += 1
                self.decided.push_back(code)
                self.sizes.push_back(self.assigned.size())
            if (code < 0 or not self.assume(code)) and not self._backtrack():
                return False
        return None

    def model(self) -> list[int]:
        return [v if self.value[2 * v] > 0 else -v for v in range(1, self.variables + 1)]

    def counters(self) -> dict[str, int]:
        return {
            "decisions": self.decisions,
            "conflicts": self.conflicts,
            "propagations": self.propagations,
        }
