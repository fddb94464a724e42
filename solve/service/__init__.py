"""The solving service, and its Python client."""

from typing import TYPE_CHECKING

from partition.lazy import on_demand

if TYPE_CHECKING:
    from solve.service.client import Client, ServiceError

__all__ = ["Client", "ServiceError"]
__getattr__ = on_demand(__name__, Client="client", ServiceError="client")
