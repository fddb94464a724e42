"""ACIDS (Biere and Fröhlich): a variable met in conflict analysis gets the average of its score
and the number of the conflict.
"""

import cython
from cython.cimports.partition_solve.engines.search.rules.rule import ScoreRule


@cython.final
@cython.cclass
class Acids(ScoreRule):
    @cython.cfunc
    @cython.exceptval(check=False)
    def met(self, variable: cython.int, lbd: cython.int) -> cython.void:
        self.set_score(variable, (self.scores[variable] + self.conflicts) / 2)
