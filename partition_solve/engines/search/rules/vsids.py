"""VSIDS in its exponential form: a variable met in conflict analysis gains an increment, and the
increment grows with each conflict, so that old gains fade.
"""

import cython
from cython.cimports.partition_solve.engines.search.rules.rule import ScoreRule

from partition_solve.engines.base import Settings
from partition_solve.formula.formula import Formula

DECAY = cython.declare(cython.double, 0.95)
RESCALE_AT = cython.declare(cython.double, 1e100)


@cython.cclass
class Vsids(ScoreRule):
    def __init__(self, formula: Formula, settings: Settings) -> None:
        ScoreRule.__init__(self, formula, settings)
        self.increment = 1

    @cython.cfunc
    @cython.exceptval(check=False)
    def met(self, variable: cython.int, lbd: cython.int) -> cython.void:
        self.set_score(variable, self.scores[variable] + self.increment)

    @cython.cfunc
    @cython.exceptval(check=False)
    def analysed(self) -> cython.void:
        self.increment /= DECAY
        if self.increment > RESCALE_AT:
            self.scale_scores(1 / RESCALE_AT)
            self.increment /= RESCALE_AT
