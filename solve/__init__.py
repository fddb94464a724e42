"""Solving formulas: one answer, all models, or their number."""

from typing import TYPE_CHECKING

from partition.lazy import on_demand
from solve.result import Result
from solve.solver import solve
from solve.workers.pool import SolverError

if TYPE_CHECKING:
    from solve.counting.listing import models
    from solve.counting.total import count

__all__ = ["Result", "SolverError", "count", "models", "solve"]
__getattr__ = on_demand(__name__, count="counting.total", models="counting.listing")
__version__ = "0.1.0"
