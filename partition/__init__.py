"""The names of `partition_solve` for formulas and their clusters."""

from typing import TYPE_CHECKING

from partition_solve.lazy import passing_on

if TYPE_CHECKING:
    from partition_solve import (
        Formula,
        InputError,
        InputWarning,
        Partition,
        UsageError,
        UserError,
        cluster,
        read_dimacs,
    )

__all__ = [
    "Formula",
    "InputError",
    "InputWarning",
    "Partition",
    "UsageError",
    "UserError",
    "cluster",
    "read_dimacs",
]
__getattr__ = passing_on(__name__, __all__)
__dir__ = __all__.copy
