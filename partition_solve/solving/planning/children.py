"""The child problems of one strategy: each gets a planner, and a part of the strategy's time."""

from __future__ import annotations

import math
from array import array
from collections import Counter
from collections.abc import Callable
from typing import Generic, TypeVar

from partition_solve.engines.base import REFUTED, Answer, Details, Status
from partition_solve.solving.planning.offers import LIKELY, Offer
from partition_solve.solving.planning.policy import TRIVIAL_SECONDS
from partition_solve.solving.planning.shares import Attempt
from partition_solve.solving.problem import Problem
from partition_solve.solving.result import PartSummary, unsolved_part
from partition_solve.solving.strategy import Strategy
from partition_solve.techniques import UNDIVIDED

# So many child problems are worked on at once, and one for each strategy in any case. If more wait,
# they take turns, and each turn is twice as long as the last.
LIVE_CHILDREN_PER_CORE = 6
FIRST_TURN = 0.3
# A child that its strategy also works on starts with its quick analyses, and all such children
# together have the first of these shares, with a worker as 1. If nothing is found, a child has the
# second, which grows to 1 within RACED_SECONDS.
LOOKING_SHARE, RACED_SHARE = 2.0, 0.05
RACED_SECONDS = 8.0


class PlannerBase(Strategy):
    """What a strategy's children need to know of a planner."""

    def __init__(self, problem: Problem) -> None:
        super().__init__(problem)
        self.attempts: list[Attempt] = []
        self.failure: str | None = None  # the last one among its workers

    @property
    def is_looking(self) -> bool:
        """Whether its quick analyses are still under way."""
        raise NotImplementedError

    def summary(self) -> PartSummary:
        raise NotImplementedError

    def hopes(self) -> list[Offer]:
        """Those that run now, and are likelier to answer than Kissat."""
        return [a.terms for a in self.attempts if a.share and a.is_hopeful]


P = TypeVar("P", bound=PlannerBase)


class Children(Generic[P]):
    def __init__(self, strategy: Strategy, make_planner: Callable[[Problem], P]) -> None:
        self._strategy, self._make_planner = strategy, make_planner
        self.live: dict[Problem, P] = {}
        self._turns: Counter[Problem] = Counter()  # that each has had in vain
        self._winners: dict[str, Offer] = {}  # that have answered a child, and are no mere engines
        self.details: Details | None = None  # of the first refuted child that has any
        self._ended: dict[str, PartSummary] = {}  # the last child of each name
        self._unsolved: dict[Problem, P] = {}  # their planners have given up

    def dispatch(self) -> None:
        """The strategy and its children, again and again until no child has answered."""
        strategy, has_news = self._strategy, True
        while has_news and not (strategy.answer or strategy.given_up):
            strategy.run.check_time()
            strategy.dispatch()
            has_news = False
            if strategy.children or self.live:
                self._admit()
                self._share_cores()
                has_news = any(map(self._dispatch_child, list(self.live)))
        # Until then, another child may still answer for all.
        if not (strategy.answer or self.live or strategy.group.busy()):
            for planner in filter(None, map(self._unsolved.get, strategy.children)):
                strategy.given_up, strategy.group.failure = planner.given_up, planner.failure

    def close(self) -> None:
        for child in list(self.live):
            self._end(child)
        self._ended = {part["name"]: part for part in self.summaries()}
        self._turns.clear()
        self._unsolved.clear()

    def shrink(self) -> bool:
        """Make half of the live children wait, to save memory. False if there is only one."""
        run, surplus = self._strategy.run, list(self.live)[(len(self.live) + 1) // 2 :]
        for child in surplus:
            self._end(child)
            run.room_for_children = run.live_children
        return bool(surplus)

    def summaries(self) -> list[PartSummary]:
        found = {c.name: unsolved_part(c.name, c.formula) for c in self._strategy.children}
        found |= self._ended | {child.name: plan.summary() for child, plan in self.live.items()}
        for own in self._strategy.own_parts():
            part = found[own["name"]] = found.get(own["name"], own).copy()
            if not part["status"]:
                part["status"], part["decided_by"] = own["status"], own["decided_by"]
                part["cpu_seconds"] = own["cpu_seconds"]
        return sorted(found.values(), key=lambda part: -part["clauses"])

    def hopes(self) -> list[Offer]:
        live = (offer for planner in self.live.values() for offer in planner.hopes())
        return [*live, *self._winners.values()]

    def _admit(self) -> None:
        """Start planners while there is room. After that, one that has had its turn yields."""
        strategy, run = self._strategy, self._strategy.run
        for child in [child for child in self.live if child not in strategy.children]:
            self._end(child)
        waiting = [
            child
            for child in strategy.children
            if not (child in self.live or child in self._unsolved)
        ]
        room = min(run.room_for_children, LIVE_CHILDREN_PER_CORE * run.scheduler.cores)
        for child in sorted(waiting, key=self._turns.__getitem__):
            if self.live and run.live_children >= room:
                if not (spent := next(filter(self._has_had_its_turn, self.live), None)):
                    return
                self._turns[spent] += 1
                self._end(spent)
            self.live[child] = planner = self._make_planner(child)
            planner.group.parent = strategy.group
            run.live_children += 1

    def _has_had_its_turn(self, child: Problem) -> bool:
        group = self.live[child].group
        return group.cpu_time > FIRST_TURN * 2 ** self._turns[child] * group.share

    def _share_cores(self) -> None:
        weights = {planner: self._weight(planner) for planner in self.live.values()}
        for planner, weight in weights.items():
            planner.group.share = weight
            planner.cores = math.ceil(self._strategy.cores * weight / sum(weights.values()))

    def _weight(self, planner: P) -> float:
        if planner.hopes():
            return LIKELY
        if not planner.problem.is_raced:
            return 1.0
        if planner.is_looking:
            return min(1.0, LOOKING_SHARE / len(self.live))
        waited = self._strategy.group.cpu_time / len(self.live)
        return min(1.0, max(RACED_SHARE, waited / RACED_SECONDS))

    def _dispatch_child(self, child: Problem) -> bool:
        """True if it has ended."""
        strategy, planner = self._strategy, self.live[child]
        if not planner.answer:
            planner.dispatch()
        if planner.given_up:
            self._unsolved[child] = planner
            self._end(child)
        elif planner.answer:
            self.details = self.details or planner.answer.details
            is_success = strategy.uses_models or planner.answer.status is Status.UNSAT
            for offer in (a.offer for a in planner.attempts if a.strategy and a.strategy.answer):
                if is_success and offer.technique != UNDIVIDED and offer.seconds > TRIVIAL_SECONDS:
                    self._winners[offer.kind] = offer.racing(LIKELY)
            answer = self._lifted(child, planner, planner.answer)
            self._end(child)
            strategy.children.pop(child)(answer)
        return bool(planner.given_up or planner.answer)

    def _lifted(self, child: Problem, planner: P, answer: Answer) -> Answer:
        if answer.status is Status.UNSAT:
            if planner.proof and self._strategy.proof:
                child.lift_refutation(planner.proof, self._strategy.proof)
            child.share([[]], save=True)
            return REFUTED
        true = set(answer.model)
        model = array("i", (v if v in true else -v for v in range(1, child.formula.variables + 1)))
        if checkpoint := child.run.checkpoint:
            checkpoint.add_model(child.formula, model)
        return Answer(Status.SAT, child.numbering.outward(model))

    def _end(self, child: Problem) -> None:
        self._ended[child.name] = self.live[child].summary()
        self.live.pop(child).close()
        child.forget()
        child.run.live_children -= 1
