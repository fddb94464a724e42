"""A divide-and-conquer SAT solver. These are its public names."""

from importlib import import_module
from typing import TYPE_CHECKING, Any

from partition_solve.version import __version__ as __version__

if TYPE_CHECKING:
    from partition_solve.errors import InputError, InputWarning, UsageError, UserError
    from partition_solve.formats.dimacs import read_dimacs
    from partition_solve.formula.formula import Formula
    from partition_solve.partition.clustering.partition import Partition
    from partition_solve.queries.backbones import backbone
    from partition_solve.queries.clustering import cluster
    from partition_solve.queries.compiling.compiled import Compiled, compile_formula
    from partition_solve.queries.counting.listing import models
    from partition_solve.queries.counting.total import count
    from partition_solve.queries.explaining.explanation import Explanation, explain
    from partition_solve.queries.incremental.solver import Solver
    from partition_solve.queries.solver import solve
    from partition_solve.service.client import Client, ServiceError
    from partition_solve.solving.result import Result
    from partition_solve.workers.pool import SolverError

__all__ = [
    "Client",
    "Compiled",
    "Explanation",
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
    "backbone",
    "cluster",
    "compile_formula",
    "count",
    "explain",
    "models",
    "read_dimacs",
    "solve",
]
__dir__ = __all__.copy
# Each is imported on first use, since start-up is most of a small formula's time.
_MODULES = {
    "errors": ["InputError", "InputWarning", "UsageError", "UserError"],
    "formats.dimacs": ["read_dimacs"],
    "formula.formula": ["Formula"],
    "partition.clustering.partition": ["Partition"],
    "queries.backbones": ["backbone"],
    "queries.clustering": ["cluster"],
    "queries.compiling.compiled": ["Compiled", "compile_formula"],
    "queries.counting.listing": ["models"],
    "queries.counting.total": ["count"],
    "queries.explaining.explanation": ["Explanation", "explain"],
    "queries.incremental.solver": ["Solver"],
    "queries.solver": ["solve"],
    "service.client": ["Client", "ServiceError"],
    "solving.result": ["Result"],
    "workers.pool": ["SolverError"],
}


def __getattr__(name: str) -> Any:
    for module, names in _MODULES.items():
        if name in names:
            return getattr(import_module(f"{__name__}.{module}"), name)
    raise AttributeError(f"module '{__name__}' has no attribute '{name}'")
