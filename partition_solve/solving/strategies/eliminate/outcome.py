"""What an elimination sends back. Its reader need not import oxidd."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

from partition_solve.engines.base import Status

# A node is (variable, high, low); a child is 0 (false), 1 (true) or 2 + the index of an earlier
# node. The last node is the root.
Nodes = list[tuple[int, int, int]]


@dataclass(frozen=True)
class Outcome:
    """UNKNOWN means out of nodes, after eliminating the share `progress` of the variables.

    With SAT come the `relation` on the kept variables (empty if it is always true), or, if none
    were kept, a `model`.
    """

    status: Status
    relation: Nodes | None = None
    model: Sequence[int] = ()
    progress: float = 1.0
