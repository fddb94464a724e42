"""A divide-and-conquer SAT solver. These are its public names."""

from typing import TYPE_CHECKING

from partition_solve.lazy import on_demand

if TYPE_CHECKING:
    from partition_solve.partition.clustering.partition import Partition
    from partition_solve.partition.errors import InputError, InputWarning, UsageError, UserError
    from partition_solve.partition.formats.dimacs import read_dimacs
    from partition_solve.partition.formula.formula import Formula
    from partition_solve.partition.library import cluster
    from partition_solve.solving.counting.listing import models
    from partition_solve.solving.counting.total import count
    from partition_solve.solving.incremental import Solver
    from partition_solve.solving.result import Result
    from partition_solve.solving.service.client import Client, ServiceError
    from partition_solve.solving.solver import solve
    from partition_solve.solving.workers.pool import SolverError

__all__ = [
    "Client",
    "Formula",
    "InputError",
    "InputWarning",
    "Partition",
    "Result",
    "ServiceError",
    "Solver",
    "SolverError",
    "UsageError",
    "UserError",
    "cluster",
    "count",
    "models",
    "read_dimacs",
    "solve",
]
__getattr__ = on_demand(
    __name__,
    Client="solving.service.client",
    Formula="partition.formula.formula",
    InputError="partition.errors",
    InputWarning="partition.errors",
    Partition="partition.clustering.partition",
    Result="solving.result",
    ServiceError="solving.service.client",
    Solver="solving.incremental",
    SolverError="solving.workers.pool",
    UsageError="partition.errors",
    UserError="partition.errors",
    cluster="partition.library",
    count="solving.counting.total",
    models="solving.counting.listing",
    read_dimacs="partition.formats.dimacs",
    solve="solving.solver",
)
__dir__ = __all__.copy
__version__ = "0.1.0"
