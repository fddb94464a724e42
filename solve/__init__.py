"""Solving formulas: one answer, all models, or their number."""

from typing import TYPE_CHECKING

from partition.lazy import on_demand

if TYPE_CHECKING:
    from solve.counting.listing import models
    from solve.counting.total import count
    from solve.incremental import Solver
    from solve.result import Result
    from solve.solver import solve
    from solve.workers.pool import SolverError

__all__ = ["Result", "Solver", "SolverError", "count", "models", "solve"]
__getattr__ = on_demand(
    __name__,
    Result="result",
    Solver="incremental",
    SolverError="workers.pool",
    count="counting.total",
    models="counting.listing",
    solve="solver",
)
__dir__ = __all__.copy
__version__ = "0.1.0"
