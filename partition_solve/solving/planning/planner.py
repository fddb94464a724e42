"""The run's loop. With ``-v`` it says why it does each thing."""

from __future__ import annotations

from collections import Counter
from collections.abc import Callable
from typing import TYPE_CHECKING

from partition_solve import log
from partition_solve.engines.base import REFUTED, Answer, Status
from partition_solve.partition.structure import Structure
from partition_solve.solving.catalogue import STRATEGIES
from partition_solve.solving.planning import shares, summary
from partition_solve.solving.planning.offers import offers_for
from partition_solve.solving.planning.verdict import plan
from partition_solve.solving.result import Progress, RunSummary
from partition_solve.solving.run import MEMORY_LIMIT, Run
from partition_solve.solving.strategies.base import Offer, Strategy
from partition_solve.workers.pool import SolverError, Stopped
from partition_solve.workers.scheduler import WorkerGroup

if TYPE_CHECKING:
    from partition_solve.solving.planning.analysis import Analysis

# An easy formula is answered within this much of the lead's time, and pays for nothing else.
HEAD_START = 0.02
PROGRESS_SECONDS = 0.2


class Planner:
    """Analyses the formula, takes the strategies' offers, and runs them until one answers."""

    def __init__(self, run: Run) -> None:
        self.run, self.structure = run, Structure()
        self._offers: list[Offer] = []
        self._bids: list[shares.Bid] = []
        self._taken: dict[str, shares.Bid] = {}  # the dropped ones too
        self._refusals: set[str] = set()
        self._analysis: Analysis | None = None
        options = run.options
        self._analysis_is_due = len(options.strategies) > 1 or any(
            STRATEGIES[name].needs for name in options.strategies
        )
        self._failure: str | None = None
        self._given_up = MEMORY_LIMIT

    def solve(self, report: Callable[[Progress], None] | None = None) -> tuple[Answer, str]:
        """The first answer and who gave it. Raises `Stopped` at a limit."""
        next_report = HEAD_START
        try:
            self._take_offers()
            while True:
                self._drop_beaten()
                if self._analysis_is_due and self._lead_has_had_its_start():
                    if answer := self._propagate():
                        return self._proved(answer, self), "propagation"
                    self._start_analysis()
                self._share_cores()
                if winner := self._dispatch():
                    assert winner.answer is not None
                    return self._proved(winner.answer, winner.spool), winner.name
                if not self._bids and not self._analysing:
                    raise SolverError(self._failure) if self._failure else Stopped(self._given_up)
                if report and self.run.elapsed >= next_report:
                    next_report = self.run.elapsed + PROGRESS_SECONDS
                    report(summary.progress(self.run, self._bids, self._analysing, self.account()))
                self.run.step(self._evict)
        finally:
            self.run.sample_memory()
            for group in self.run.scheduler.groups[::-1]:
                group.close()
            self.run.exchange.reset()

    def account(self, is_over: bool = False) -> RunSummary:
        started = [summary.activity_of(bid) for bid in self._taken.values() if bid.strategy]
        analyses = [self._analysis.activity()] if self._analysis else []
        so_far = plan(self._offers, self.run.options)
        is_analysed = not (self._analysis_is_due or self._analysing)
        if so_far and self._analysing and len(self.run.options.strategies) > 1:
            so_far = f"by the analyses so far, {so_far}"
        findings = summary.findings(self.structure) + self._gaps(is_over)
        return summary.account(self.run, findings, is_analysed, so_far, started + analyses)

    def _gaps(self, is_over: bool) -> list[str]:
        """What the findings do not cover."""
        if not self._analysis:
            ended = "nothing: the run ended before any analysis" if is_over else "nothing so far"
            return [ended if self._analysis_is_due else "nothing was looked for"]
        cut_short = "the run ended before the analyses did" if is_over else "the analyses go on"
        return list(filter(None, (self._analysis.gap(), self._analysing and cut_short)))

    @property
    def _analysing(self) -> str | None:
        return self._analysis.current if self._analysis else None

    def _lead_has_had_its_start(self) -> bool:
        return all(bid.cpu_time > HEAD_START for bid in self._bids)

    def _propagate(self) -> Answer | None:
        reduction = self.run.reduction
        if reduction is None:
            return REFUTED
        return None if len(reduction.formula) else Answer(Status.SAT, reduction.fixed)

    def _start_analysis(self) -> None:
        from partition_solve.solving.planning.analysis import Analysis

        self._analysis_is_due = False
        self._analysis = Analysis(self.run, self.structure, self._take_offers)

    def _take_offers(self) -> None:
        self._offers = offers_for(self.structure, self.run.options, self.run.scheduler.cores)
        for offer in self._offers:
            name = str(offer)
            if not offer.start:
                if name not in self._refusals:
                    self._refusals.add(name)
                    self._given_up = f"{offer} does not apply: {offer.why}"
                    log.info("%s", self._given_up)
            elif name in self._taken:
                self._taken[name].offer = offer
            else:
                self._taken[name] = shares.Bid(offer)
                self._bids.append(self._taken[name])
        self._let_go()

    def _let_go(self) -> None:
        """Of each copy of the formula that no strategy will read."""
        applying = {bid.offer.strategy for bid in self._taken.values()}
        readers = {name for name, kind in STRATEGIES.items() if "circuit" in kind.needs}
        if readers <= self._refusals - applying:
            self.structure.circuit = None
        if self.structure.is_final and not any(STRATEGIES[name].needs for name in applying):
            self.run.forget_reduction()

    def _share_cores(self) -> None:
        scheduler = self.run.scheduler
        analysing = bool(self._analysing)
        share = shares.divide(self._bids, scheduler.cores, scheduler.spent, analysing)
        if self.structure.is_large:
            shares.spare_memory(self._bids, scheduler.cores)
        if self._analysis:
            self._analysis.group.share = share
        nobody = not any(bid.share or bid.strategy for bid in self._bids)
        for bid in self._bids:
            if not bid.strategy and bid.offer.start and (bid.share or nobody):
                log.info("starting %s: %s", bid.offer, bid.offer.why)
                bid.strategy = bid.offer.start(self.run)
                bid.strategy.group.name = bid.offer.kind
            if bid.strategy:
                bid.strategy.group.share = bid.share
                bid.strategy.cores = scheduler.cores if len(self._bids) == 1 else bid.cores

    def _dispatch(self) -> Strategy | None:
        for bid in self._bids:
            if strategy := bid.strategy:
                if not strategy.answer and not strategy.given_up:
                    strategy.dispatch()
                if strategy.answer:
                    log.info("%s answers %s", bid.offer, strategy.answer.status)
                    return strategy
        return None

    def _proved(self, answer: Answer, owner: object) -> Answer:
        if answer.status is Status.UNSAT and self.run.proof:
            self.run.proof.conclude(owner)
        return answer

    def _drop(self, bid: shares.Bid, why: str) -> None:
        assert bid.strategy is not None
        log.info("dropping %s: %s", bid.offer, why)
        self._bids.remove(bid)
        self._given_up = bid.ending = why
        bid.strategy.close()

    def _drop_beaten(self) -> None:
        for bid in self._bids[::-1]:
            strategy = bid.strategy
            if strategy and not strategy.answer:
                self._failure = strategy.group.failure or self._failure
                if why := strategy.group.failure or strategy.given_up:
                    self._drop(bid, why)
        if self._analysis and self._analysing and self._analysis.group.failure:
            self._failure = self._analysis.group.failure
            self._analysis.skip(self._failure)

    def _evict(self, used: Counter[WorkerGroup]) -> bool:
        """Over the memory limit: drop the largest group that the run can do without."""
        started = {bid.strategy: bid for bid in self._bids if bid.strategy}
        likely = [strategy.group for strategy, bid in started.items() if not bid.offer.is_long_shot]
        # The only one that is likely to answer goes last.
        for group in sorted(used, key=lambda group: (likely == [group], -used[group])):
            if self._analysis and group is self._analysis.group and started:
                self._analysis.skip(MEMORY_LIMIT)
                return True
            # Of those that work together the last to join goes, since it needs the first.
            spools = [strategy.spool for strategy in started if strategy.group is group]
            team = [strategy for strategy in started if strategy.spool in spools]
            holders = [strategy for strategy in team if used[strategy.group]]
            if len(holders) > 1 or 0 < len(team) < len(started):
                holders[-1].give_up_seat()
                self._drop(started[holders[-1]], MEMORY_LIMIT)
                return True
        return False
