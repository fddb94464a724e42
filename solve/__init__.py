"""Solving formulas: one answer, all models, or their number."""

from solve.counting import count
from solve.listing import models
from solve.result import Result
from solve.workers.pool import SolverError
from solve.solver import solve

__all__ = ["Result", "SolverError", "count", "models", "solve"]

__version__ = "0.1.0"
