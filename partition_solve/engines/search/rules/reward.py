"""What CHB and LRB share: a score is a moving average of rewards, with a shrinking step."""

import cython
from cython.cimports.partition_solve.engines.search.rules.rule import ScoreRule

FIRST_STEP = cython.declare(cython.double, 0.4)
LAST_STEP = cython.declare(cython.double, 0.06)
STEP_DECREMENT = cython.declare(cython.double, 1e-6)


@cython.cclass
class RewardRule(ScoreRule):
    @cython.cfunc
    @cython.exceptval(check=False)
    def reward(self, variable: cython.int, amount: cython.double) -> cython.void:
        step: cython.double = max(LAST_STEP, FIRST_STEP - STEP_DECREMENT * self.conflicts)
        self.set_score(variable, (1 - step) * self.scores[variable] + step * amount)
