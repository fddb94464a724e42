"""The names of `partition_solve` for the service's client."""

from typing import TYPE_CHECKING

from partition_solve.lazy import passing_on

if TYPE_CHECKING:
    from partition_solve import Client, ServiceError

__all__ = ["Client", "ServiceError"]
__getattr__ = passing_on(__name__, __all__)
__dir__ = __all__.copy
