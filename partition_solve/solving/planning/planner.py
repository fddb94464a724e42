"""The strategy that chooses among the others. With ``-v`` it says why it does each thing."""

from __future__ import annotations

from collections.abc import Iterator
from typing import TYPE_CHECKING

from partition_solve import log
from partition_solve.engines.base import REFUTED, Answer, Details, Status
from partition_solve.formula.formula import with_clauses
from partition_solve.formula.reduction import propagate
from partition_solve.solving.planning import policy, shares
from partition_solve.solving.planning.children import Children, PlannerBase
from partition_solve.solving.planning.offers import Offer, Request
from partition_solve.solving.planning.shares import Attempt, Situation
from partition_solve.solving.planning.verdict import Plan
from partition_solve.solving.problem import Problem
from partition_solve.solving.result import PartSummary
from partition_solve.system.process import OUT_OF_MEMORY
from partition_solve.techniques import UNDIVIDED

if TYPE_CHECKING:
    from partition_solve.solving.planning.analysis import Analysis

# An easy formula is answered within this much of the lead's time, and pays for no analysis.
HEAD_START = 0.02


class Planner(PlannerBase):
    """Analyses one problem, takes the offers for it, and runs them until one answers.

    `origins` is as in `Request`.
    """

    def __init__(self, problem: Problem, origins: tuple[str, ...] = ()) -> None:
        super().__init__(problem)
        self.origins = origins
        self.offers: list[Offer] = []
        self.taken: dict[str, Attempt] = {}  # the dropped ones too
        self.below: dict[Attempt, Children[Planner]] = {}
        self.analysis: Analysis | None = None
        self.is_analysis_due = bool(origins) or self.run.options.named != UNDIVIDED
        self._offered_cores = 0
        self._refusals: set[str] = set()
        self._last_ending = "no strategy applies"
        if problem.parent:
            self._answer_without_search()

    @property
    def request(self) -> Request:
        return Request(self.problem.structure, self.run.options, self.cores, self.origins)

    @property
    def analysing(self) -> str | None:
        return self.analysis.current if self.analysis else None

    @property
    def is_looking(self) -> bool:
        return bool(self.analysing) and not self.problem.structure.is_surveyed

    @property
    def has_looked_for_all(self) -> bool:
        is_whole = self.analysis is not None and not (self.analysing or self.analysis.skipped)
        return is_whole and not self.run.options.named

    def planners(self) -> Iterator[Planner]:
        """This one, and all that are at work below it."""
        yield self
        for children in self.below.values():
            for planner in children.live.values():
                yield from planner.planners()

    def plan(self) -> Plan:
        """The offers with the roles that they have earned."""
        offers = (self.taken[str(o)].terms if o.role else o for o in self.offers)
        return Plan(self.request, list(offers), self.parts())

    def parts(self) -> list[PartSummary]:
        below = ((str(attempt.offer), c.summaries()) for attempt, c in self.below.items())
        return [{**part, "made_by": maker} for maker, parts in below for part in parts]

    def summary(self) -> PartSummary:
        answered = (a.offer.kind for a in self.attempts if a.strategy and a.strategy.answer)
        return {
            **self.plan().summary(self.problem.name, self.problem.formula),
            "status": str(self.answer.status) if self.answer else None,
            "decided_by": next(answered, self.name) if self.answer else None,
            "cpu_seconds": round(self.group.cpu_time, 3),
        }

    def dispatch(self) -> None:
        if self.cores != self._offered_cores:
            self._take_offers()
        self._drop_beaten()
        is_hard = all(attempt.cpu_time > HEAD_START for attempt in self.attempts)
        if self.is_analysis_due and (is_hard or self.problem.is_raced):
            self._answer_without_search()
            if not self.answer:
                self._start_analysis()
        if not self.answer:
            self._share_cores()
            self._dispatch_attempts()
        if not (self.answer or self.attempts or self.analysing):
            self.given_up = self._last_ending

    def close(self) -> None:
        for attempt in self.attempts[::-1]:
            self._close(attempt)
        if self.analysis:
            self.analysis.group.close()
        if self.problem.exchange.proof:
            self.problem.exchange.proof.clear()
        super().close()

    def drop(self, attempt: Attempt, why: str) -> None:
        self._say("dropping %s: %s", attempt.offer, why)
        self.attempts.remove(attempt)
        self._last_ending = attempt.ending = why
        self._close(attempt)

    def _close(self, attempt: Attempt) -> None:
        if attempt.strategy:
            self.below[attempt].close()
            attempt.strategy.close()

    def _say(self, message: str, *arguments: object) -> None:
        log.info(f"%s{message}", f"{self.problem.name}: " * bool(self.origins), *arguments)

    def _answer_without_search(self) -> None:
        """By unit propagation; or for a child problem, from the checkpoint."""
        problem, checkpoint = self.problem, self.problem.parent and self.run.checkpoint
        self.name = "propagation"
        if problem.reduction is None:
            self.answer = REFUTED
        elif not len(problem.open_formula):
            self.conclude([])
        elif checkpoint and (models := checkpoint.models(problem.formula)):
            self.name, self.answer = "the checkpoint", Answer(Status.SAT, models[0])
        elif checkpoint and not propagate(with_clauses(problem.formula, problem.saved_lemmas())):
            self.name, self.answer = "the checkpoint", REFUTED
        if self.name == "the checkpoint":
            self.run.statistics["resumed_parts"] += 1

    def _start_analysis(self) -> None:
        from partition_solve.solving.planning.analysis import Analysis

        self.is_analysis_due = False
        self.analysis = Analysis(self.problem, self.request, self.group, self._take_offers)

    def _take_offers(self) -> None:
        self.offers, self._offered_cores = policy.offers_for(self.request), self.cores
        for offer in self.offers:
            attempt = self.taken.get(name := str(offer))
            if attempt and offer.role:
                attempt.offer = attempt.terms = offer
            elif offer.role:
                self.taken[name] = Attempt(offer)
                self.attempts.append(self.taken[name])
            elif name not in self._refusals:
                self._refusals.add(name)
                self._last_ending = f"{offer} does not apply: {offer.why}"
                self._say("%s", self._last_ending)
                if attempt in self.attempts and attempt:
                    self.drop(attempt, offer.why)
        is_plain = all(attempt.offer.technique == UNDIVIDED for attempt in self.taken.values())
        if self.problem.structure.is_final and is_plain:
            self.problem.free_reduction()

    def _share_cores(self) -> None:
        attempts, cores, spent = self.attempts, self.cores, self.run.scheduler.spent
        for attempt in attempts:
            attempt.observe()
        rivals = self.hopes()
        for attempt in attempts:
            if children := self.below.get(attempt):
                attempt.terms = policy.earned(attempt.terms, children.hopes(), rivals, spent)
        analysing, is_root = bool(self.analysing), not self.origins
        now = Situation(cores, self.group.cpu_time, spent, is_root, analysing, self.is_looking)
        share = shares.divide(attempts, now)
        if self.problem.is_raced and self.is_looking:
            for attempt in attempts:
                attempt.share *= attempt.is_hopeful
        if self.problem.structure.is_large:
            shares.spare_memory(attempts, cores)
        if self.analysis:
            self.analysis.group.share = share
        nobody = not (analysing or any(attempt.share or attempt.strategy for attempt in attempts))
        for attempt in attempts:
            if not attempt.strategy and (attempt.share or nobody):
                self._start(attempt)
            if attempt.strategy:
                attempt.strategy.group.share = attempt.share
                attempt.strategy.cores = cores if len(attempts) == 1 else attempt.cores

    def _start(self, attempt: Attempt) -> None:
        offer = attempt.offer
        self._say("starting %s: %s", offer, offer.why)
        strategy = attempt.strategy = offer.start(self.problem)
        strategy.group.name, strategy.group.parent = offer.kind, self.group
        origins = (*self.origins, offer.technique)
        self.below[attempt] = Children(strategy, lambda child: Planner(child, origins))

    def _dispatch_attempts(self) -> None:
        for attempt in self.attempts:
            if strategy := attempt.strategy:
                self.below[attempt].dispatch()
                if strategy.answer:
                    self._say("%s answers %s", attempt.offer, strategy.answer.status)
                    self.answer, self.name = (
                        strategy.answer,
                        strategy.name or attempt.offer.technique,
                    )
                    if self.answer.status is Status.UNSAT:
                        self.answer = self.answer.replace(details=self._details(attempt))
                    self.proof = strategy.proof
                    return

    def _details(self, winner: Attempt) -> Details | None:
        """Those about this very problem come before those about a part of it."""
        own = (a.strategy.details for a in self.taken.values() if a.strategy)
        return next(filter(None, own), self.below[winner].details)

    def _drop_beaten(self) -> None:
        for attempt in self.attempts[::-1]:
            strategy = attempt.strategy
            if strategy and not strategy.answer:
                self.failure = strategy.group.failure or self.failure
                if why := strategy.group.failure or strategy.given_up:
                    self.drop(attempt, why)
                # Without a note, a fault would look like a strategy that has found nothing.
                note = f"{attempt.offer} was dropped, since {why}"
                is_fault = strategy.group.failure not in (None, OUT_OF_MEMORY)
                if is_fault and note not in self.run.notes:
                    self.run.notes.append(note)
        if self.analysis and self.analysing and self.analysis.group.failure:
            self.failure = self.analysis.group.failure
            self.analysis.skip(self.failure)
