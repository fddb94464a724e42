"""The interface between the planner and a strategy."""

from __future__ import annotations

import math
from abc import ABC, abstractmethod
from array import array
from collections.abc import Callable, Iterable, Sequence

from partition_solve.engines.base import Answer, Status
from partition_solve.engines.host import Reply
from partition_solve.partition.structure import Structure
from partition_solve.records import Record
from partition_solve.solving.options import Options
from partition_solve.solving.run import Run
from partition_solve.wording import counted
from partition_solve.workers.scheduler import WorkerGroup

FIRST_BUDGET = 500
# Budgets double until a call takes about this long: engines dislike being stopped, but a
# strategy can act only between calls.
CALL_SECONDS = 0.1
SHARED_LENGTH = 3


class Request(Record):
    """What a strategy's `offers` is given. It is asked again after each analysis."""

    structure: Structure
    options: Options
    cores: int

    @property
    def is_asked(self) -> bool:
        """Whether the user named it. Then it runs alone, and should apply if it possibly can."""
        return len(self.options.strategies) == 1


class Offer(Record):
    """Without `start` the strategy does not apply. With `seconds` it expects to end in so much CPU
    time. Anything else is a gamble, which has its `weight` in full for `patience` CPU seconds.
    """

    why: str
    start: Callable[[Run], Strategy] | None = None
    variant: str = ""  # tells the offers of one strategy apart
    seconds: float | None = None
    weight: float = 1.0  # a second engine's is 1
    patience: float = math.inf
    delay: float = 0.0  # a gamble has no share until the run has taken so many CPU seconds
    parallel: bool = True  # it can keep several workers busy
    lead: bool = False  # what users would run without us
    promising: bool = False  # it has a good chance to answer before the lead
    in_doubt: bool = False  # but a less than even one
    favourite: bool = False  # so good a chance that it may have the lead's core
    strategy: str = ""  # its name in the table, filled in for it

    @property
    def is_long_shot(self) -> bool:
        return not (self.lead or self.promising or self.favourite) and self.seconds is None

    @property
    def kind(self) -> str:
        """Its name without a seed."""
        return str(self.replace(variant=self.variant.partition(", seed")[0]))

    def __str__(self) -> str:
        return f"{self.strategy} ({self.variant})" if self.variant else self.strategy


class Strategy(ABC):
    """Reacts to replies until it has an `answer`, or a reason why it has `given_up`."""

    name: str  # what ``decided_by`` says

    def __init__(self, run: Run) -> None:
        self.run = run
        self.group = WorkerGroup(run.scheduler)
        self.cores = 1  # how many workers to keep busy; set by the planner
        self.progress = 0.0  # from 0 to 1; with an estimate, the share of the work that is done
        self.seconds_left: float | None = None  # of CPU time, once it knows better than its offer
        self.answer: Answer | None = None
        self.given_up: str | None = None
        self.conflicts = 0
        self.spool: object = self  # the owner of its part of a proof

    @abstractmethod
    def dispatch(self) -> None:
        """Give idle workers something to do."""

    def states(self) -> str:
        """A letter for each cluster that it solves, as in `Progress`."""
        return ""

    def note(self) -> str:
        """How far it has come, in a few words."""
        return counted(self.conflicts, "conflict") if self.conflicts else ""

    def give_up_seat(self) -> None:  # noqa: B027
        """It is about to be dropped for want of memory, so none like it should take its place."""

    def close(self) -> None:
        self.group.close()
        if self.run.proof:
            self.run.proof.discard(self)

    def count(self, reply: Reply) -> None:
        self.run.statistics.update(reply.counters)
        self.conflicts += reply.counters.get("conflicts", 0)

    def record(self, reply: Reply) -> None:
        self.count(reply)
        if self.run.proof:
            self.run.proof.add_lemmas(self, reply.lemmas)

    def derive(self, clause: Sequence[int], keep: bool = False) -> None:
        """Note a clause that follows from the recorded lemmas. One to `keep` is of use to the
        other strategies, and to a later run.
        """
        if self.run.proof:
            self.run.proof.add_clause(self, clause)
        if keep and clause:
            self.share([clause])
        if keep and self.run.checkpoint:
            self.run.checkpoint.add_clause(clause)

    def share(self, clauses: Iterable[Sequence[int]]) -> None:
        """Clauses that the run's formula implies, for the engines on the whole of it."""
        short = (clause for clause in clauses if len(clause) <= SHARED_LENGTH)
        self.run.exchange.publish(array("i", (x for clause in short for x in (*clause, 0))))

    def conclude(self, models: Iterable[Sequence[int]]) -> None:
        """Join models of the open clauses, which agree where they meet, with the fixed literals."""
        assert self.run.reduction is not None
        joined = {abs(x): x for model in (*models, self.run.reduction.fixed) for x in model}
        self.answer = Answer(Status.SAT, list(joined.values()))


def next_budget(budget: int, reply: Reply, resumable: bool = True) -> int:
    """After a call that ran out. An engine that starts anew needs ever more."""
    return 2 * budget if reply.seconds < CALL_SECONDS or not resumable else budget
