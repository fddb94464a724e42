"""An offer proposes to run one strategy on a problem, in some role."""

from __future__ import annotations

import math
from collections.abc import Mapping
from importlib import import_module
from typing import Any

from partition_solve.records import Record, field
from partition_solve.solving.problem import Problem
from partition_solve.solving.strategies.base import Strategy


class Role(Record):
    """What an offer may expect. The table in `policy` has all roles."""

    label: str  # as ``stats`` shows it
    rank: int  # the higher, the likelier it is to give the answer
    weight: float  # its share of the time, for each worker that it can keep busy
    lone_share: float  # of the lead's time, where the lead has no core to itself
    is_promising: bool  # it has a good chance to answer


class Offer(Record):
    """`maker` is a class under `strategies`, imported only when it starts. Without one, the
    strategy does not apply. The role says what the `seconds` of CPU time mean.
    """

    role: Role
    why: str
    maker: str = ""
    arguments: Mapping[str, Any] = field(default_factory=dict)
    seconds: float = math.inf
    is_parallel: bool = True  # it can keep several workers busy
    strategy: str = ""  # its name for ``--strategy``
    variant: str = ""  # tells the offers of one strategy apart, as does a seed among the arguments

    @property
    def key(self) -> tuple[str, str, int]:
        return self.strategy, self.variant, self.arguments.get("seed", 0)

    @property
    def kind(self) -> str:
        """Its name without a seed."""
        return f"{self.strategy} ({self.variant})" if self.variant else self.strategy

    @property
    def origin(self) -> str:
        """What its child problems know it by."""
        return self.variant or self.strategy

    def __str__(self) -> str:
        return f"{self.kind[:-1]}, seed {seed})" if (seed := self.key[2]) else self.kind

    def start(self, problem: Problem) -> Strategy:
        module, name = f"partition_solve.solving.strategies.{self.maker}".rsplit(".", 1)
        return getattr(import_module(module), name)(problem, **self.arguments)
