"""Plain DPLL: unit propagation and backtracking, with a branching rule and no learning."""

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition_solve.arrays import refill
from cython.cimports.partition_solve.engines.search.backtracking import Backtracking
from cython.cimports.partition_solve.engines.search.rules.rule import Rule

from partition_solve.engines.base import Restarting, Search
from partition_solve.engines.search.rules import make_rule
from partition_solve.formula.formula import Formula


@cython.final
@cython.cclass
class _Dpll(Backtracking):
    rule: Rule
    phase: vector[cython.char]

    def __init__(self, formula: Formula, rule: Rule) -> None:
        Backtracking.__init__(self, formula)
        self.rule = rule
        refill(self.phase, self.variables + 1, True)
        rule.value, rule.phase = self.value.data(), self.phase.data()
        # Deciding a variable that is in no clause would only double the search.
        for v in range(1, self.variables + 1):
            if self.occurrence_start[2 * v] == self.occurrence_start[2 * v + 2]:
                self.value[2 * v], self.value[2 * v + 1] = -1, 1

    @cython.cfunc
    def branch(self) -> cython.int:
        self.work += self.clauses // 8
        return self.rule.choose()


class Dpll(Restarting):
    def start(self, formula: Formula) -> Search:
        return _Dpll(formula, make_rule(self.settings.branching or "moms", formula, self.settings))
