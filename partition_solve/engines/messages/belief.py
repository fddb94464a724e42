"""Belief propagation with decimation. It is simpler than survey propagation, and estimates how
often each variable is true over all models.
"""

from __future__ import annotations

from partition_solve.engines.base import Restarting, Search
from partition_solve.engines.messages.survey import Decimation
from partition_solve.formula.formula import Formula


class Belief(Restarting):
    def start(self, formula: Formula) -> Search:
        return Decimation(formula, self.settings.seed, rho=0.0)
