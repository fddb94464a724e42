"""An offer proposes to run one strategy on a problem, in some role. All times are CPU seconds."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from enum import Enum
from importlib import import_module
from typing import Any

from partition_solve.partition.parts import Part
from partition_solve.partition.structure import Structure
from partition_solve.records import Record, field
from partition_solve.solving.options import Options
from partition_solve.solving.problem import Problem
from partition_solve.solving.strategy import Strategy
from partition_solve.solving.technique import technique
from partition_solve.techniques import NAMES, UNDIVIDED


class Role(Enum):
    """The values are as ``stats`` shows them."""

    # Kissat, as users would run it without us. On the whole formula it has a core to itself.
    LEAD = "runs first"
    # It is so likely to answer first that it may have the lead's core too.
    FAVOURITE = "favoured"
    # It has a share by its `weight` for its `seconds`, and then a tiny one.
    RACER = "races"
    # The same, but it is unlikely to answer, unless its parts earn it more.
    TRIAL = "brief try"
    # It needs about `seconds`, and waits until the run has taken a fair part of that.
    ESTIMATE = "in reserve"


LEAD, FAVOURITE, RACER, TRIAL, ESTIMATE = Role
# The weights of racers. The first cannot fail, the next two mostly answer before the lead, the next
# two have a fair chance, and the last only helps the lead.
CERTAIN, URGENT, LIKELY, POSSIBLE, DOUBTFUL, PARTNER = 200, 20, 12, 5, 1.5, 1
# Of trials: a division gets its seconds soon, so that its parts are analysed.
PROMPT, LONG_SHOT = 8, 0.3
# To analyse a part takes about so long.
PART_SECONDS, PART_SECONDS_PER_CLAUSE = 0.15, 3e-6
# Problems at this depth are not divided. What is left of them by other means gets only engines.
MAX_DEPTH = 4


class Offer(Record):
    """`maker` is a module and a class in the technique's folder, and gets the `arguments`.

    Without a role it is a refusal. An offer keeps those from running whose technique or `kind` it
    `supersedes`.
    """

    role: Role | None
    why: str
    maker: str = ""
    arguments: Mapping[str, Any] = field(default_factory=dict)
    weight: float = PARTNER  # for each worker that it can keep busy
    seconds: float = math.inf
    is_parallel: bool = True  # it can keep several workers busy
    is_indivisible: bool = False  # dividing would hide its answer, so it runs beside a favourite
    supersedes: tuple[str, ...] = ()
    parts: Sequence[Part] = ()  # that it will hand on, so that ``stats`` can analyse them
    variant: str = ""  # tells the offers of one technique apart, as does a seed among the arguments
    technique: str = ""  # set by the planner

    @property
    def kind(self) -> str:
        """Its name without a seed."""
        return f"{self.technique} ({self.variant})" if self.variant else self.technique

    def __str__(self) -> str:
        seed = self.arguments.get("seed")
        words = ", ".join(filter(None, (self.variant, seed and f"seed {seed}")))
        return f"{self.technique} ({words})" if words else self.technique

    def racing(self, weight: float, seconds: float = math.inf) -> Offer:
        return self.replace(role=RACER, weight=weight, seconds=seconds)

    def trying(self, seconds: float, weight: float = LONG_SHOT) -> Offer:
        return self.replace(role=TRIAL, weight=weight, seconds=seconds)

    def favoured(self) -> Offer:
        return self.replace(role=FAVOURITE, seconds=math.inf)

    def start(self, problem: Problem) -> Strategy:
        module, name = f"partition_solve.techniques.{self.technique}.{self.maker}".rsplit(".", 1)
        return getattr(import_module(module), name)(problem, **self.arguments)


def refusal(why: str) -> Offer:
    return Offer(None, why)


def analysis_seconds(part: Part) -> float:
    return PART_SECONDS + PART_SECONDS_PER_CLAUSE * len(part)


def division(why: str, maker: str, parts: Sequence[Part], **more: Any) -> Offer:
    """A trial that is long enough to analyse its parts."""
    seconds = sum(map(analysis_seconds, parts))
    return Offer(TRIAL, why, maker, {"parts": parts}, PROMPT, seconds, parts=parts, **more)


class Request(Record):
    """A problem, as the techniques see it. `origins` are those that made it, from the top."""

    structure: Structure
    options: Options
    cores: int
    origins: tuple[str, ...] = ()

    @property
    def is_asked(self) -> bool:
        """Whether the user named a technique. It runs alone, and should apply if it can."""
        return bool(self.options.named) and self.options.named not in self.origins

    @property
    def techniques(self) -> list[str]:
        """Below a technique that the user named, and below the last level, only engines run."""
        named = self.options.named
        if named == UNDIVIDED or named in self.origins or len(self.origins) > MAX_DEPTH:
            return [UNDIVIDED]
        return [name for name in NAMES if named in (None, name) or named in technique(name).assists]

    @property
    def is_analysed(self) -> bool:
        """A child problem does not wait for its clusters."""
        return self.structure.is_final or (bool(self.origins) and self.structure.is_surveyed)

    @property
    def may_divide(self) -> bool:
        return len(self.origins) < MAX_DEPTH
