"""The planner: which strategies run, and what share of the cores each gets.

It goes by the partition, the shape of the formula and observed progress. With ``-v`` it says
why it does each thing.
"""

from __future__ import annotations

import logging
from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from solve.engines.base import REFUTED, Answer, Status
from solve.result import Progress
from solve.run import MEMORY_LIMIT, Run, Stopped
from solve.strategies.base import Strategy
from solve.workers.pool import SolverError
from solve.workers.scheduler import Crew

if TYPE_CHECKING:
    from partition.clustering.tree import ClusterTree
    from solve.planning.analyst import Analysis

log = logging.getLogger("solve")

PROGRESS_SECONDS = 0.2


class Planner:
    """Runs strategies until one answers. Subclasses decide which."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self.active: list[Strategy] = []
        self.analysis: Analysis | None = None
        self.analyst: Crew | None = None
        self._failure: str | None = None
        self._given_up = MEMORY_LIMIT

    def decide(self) -> None:
        """Start, drop or reweigh strategies. Called before every time slice."""
        raise NotImplementedError

    def solve(self, report: Callable[[Progress], None] | None = None) -> tuple[Answer, str]:
        """The first answer and who gave it. Raises `Stopped` at a limit."""
        next_report = 0.0
        try:
            while True:
                self._prune()
                try:
                    self.decide()
                except _Propagated as settled:
                    return self._proved(settled.answer, self), "propagation"
                for strategy in self.active:
                    if not strategy.answer:
                        strategy.dispatch()
                    if strategy.answer:
                        log.info("%s answers %s", strategy, strategy.answer.status)
                        return self._proved(strategy.answer, strategy), strategy.name
                if not self.active and not self.analyst:
                    if self._failure:
                        raise SolverError(self._failure)
                    raise Stopped(self._given_up)
                if report and self.run.elapsed >= next_report:
                    next_report = self.run.elapsed + PROGRESS_SECONDS
                    report(self._progress())
                self.run.step(self._evict)
        finally:
            for crew in self.run.scheduler.crews[::-1]:
                crew.disband()

    def _proved(self, answer: Answer, owner: object) -> Answer:
        if answer.status is Status.UNSAT and self.run.proof:
            self.run.proof.conclude(owner)
        return answer

    def start(self, strategy: Strategy, why: str) -> None:
        log.info("starting %s: %s", strategy, why)
        self.active.append(strategy)

    def drop(self, strategy: Strategy, why: str) -> None:
        log.info("dropping %s: %s", strategy, why)
        self.active.remove(strategy)
        strategy.close()

    def propagate(self) -> None:
        """Ends the run if unit propagation alone decides the formula."""
        reduction = self.run.reduction
        if reduction is None:
            raise _Propagated(REFUTED)
        if not len(reduction.formula):
            raise _Propagated(Answer(Status.SAT, reduction.fixed))

    def components(self) -> ClusterTree:
        from solve.planning.analyst import component_tree, max_nodes

        return component_tree(self.run.open_formula, max_nodes(self.run.scheduler.cores))

    def start_analysis(self) -> None:
        from solve.planning.analyst import Analyst, max_nodes

        run = self.run
        assert run.reduction is not None
        self.analyst = Crew(run.scheduler)
        worker = self.analyst.hire(partial(Analyst, run.source, run.reduction, run.options))
        worker.call("analyse", max_nodes(run.scheduler.cores), then=self._analysed)

    def _analysed(self, analysis: Analysis) -> None:
        self._end_analysis()
        self.analysis, facts = analysis, analysis.statistics
        log.info(
            "%d clusters. %s %s", facts["cluster_count"], facts["explanation"], facts["verdict"]
        )

    def _end_analysis(self) -> None:
        if self.analyst:
            self.analyst.disband()
            self.analyst = None

    def _prune(self) -> None:
        for strategy in self.active[::-1]:
            if why := strategy.crew.failure or strategy.given_up:
                self._given_up = why
                self._failure = strategy.crew.failure or self._failure
                self.drop(strategy, why)
        if self.analyst and self.analyst.failure:
            self._failure = self.analyst.failure
            self._end_analysis()

    def _evict(self, crew: Crew) -> bool:
        """Over the memory limit: drop the largest crew, if another strategy can go on."""
        if not any(strategy.crew is not crew for strategy in self.active):
            return False
        if crew is self.analyst:
            self._end_analysis()
        for strategy in [s for s in self.active if s.crew is crew]:
            self.drop(strategy, MEMORY_LIMIT)
        return True

    def _progress(self) -> Progress:
        statistics = self.run.statistics
        states = "".join(strategy.states() for strategy in self.active)
        names = ["clustering"] * bool(self.analyst) + [str(s) for s in self.active]
        return Progress(
            self.run.elapsed,
            names,
            states,
            statistics["blocking_clauses"],
            statistics["cubes_closed"],
        )


class _Propagated(Exception):
    def __init__(self, answer: Answer) -> None:
        self.answer = answer
