"""The result of an elimination. It has its own module so that readers need not import oxidd."""

from __future__ import annotations

from collections.abc import Sequence

from partition_solve.engines.base import Status
from partition_solve.records import Record


class Outcome(Record):
    """UNKNOWN means out of nodes, after eliminating the share `progress` of the variables."""

    status: Status
    model: Sequence[int] = ()
    progress: float = 1.0
