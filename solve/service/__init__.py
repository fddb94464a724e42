"""The solving service, and its Python client."""

from __future__ import annotations

from typing import Any

__all__ = ["Client", "ServiceError"]


def __getattr__(name: str) -> Any:
    # On demand: the server's job processes should not pay for importing an HTTP client.
    if name not in __all__:
        raise AttributeError(name)
    from solve.service import client

    return getattr(client, name)
