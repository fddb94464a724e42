"""The planner: which strategies run, and what share of the cores each gets.

It goes by the partition, the shape of the formula and observed progress. With ``-v`` it says
why it does each thing.
"""

from __future__ import annotations

import logging
from collections.abc import Callable
from functools import partial

from solve import portfolio
from solve.analysis import Analysis, Analyst, component_tree, max_nodes
from solve.engines import ENGINES
from solve.engines.base import REFUTED, Answer, Status
from solve.result import Progress
from solve.run import Run, Stopped
from solve.strategies.base import Strategy
from solve.strategies.blocking import Blocking
from solve.strategies.cubes import Cubes
from solve.strategies.eliminate import Eliminate
from solve.strategies.whole import Whole
from solve.workers.pool import SolverError
from solve.workers.scheduler import Crew

log = logging.getLogger("solve")

PROGRESS_SECONDS = 0.2
# The cluster tree is another way to eliminate only if its BDDs are small enough to send.
MAX_RELATION_WIDTH = 24


class Planner:
    """Runs strategies until one answers. Subclasses decide which."""

    def __init__(self, run: Run) -> None:
        self.run = run
        self.active: list[Strategy] = []
        self.analysis: Analysis | None = None
        self.analyst: Crew | None = None
        self._failure: str | None = None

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
                    raise Stopped("the strategy ran out of BDD nodes")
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

    def start_analysis(self) -> None:
        assert self.run.reduction is not None
        run = self.run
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
            if strategy.crew.failure or strategy.given_up:
                self._failure = strategy.crew.failure or self._failure
                self.drop(strategy, strategy.crew.failure or "it is out of reach")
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
            self.drop(strategy, "the memory limit is reached")
        return True

    def _progress(self) -> Progress:
        statistics = self.run.statistics
        states = next((s.states() for s in self.active if isinstance(s, Blocking)), "")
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


class Named(Planner):
    """The one strategy, or the one engine, that the options name."""

    def __init__(self, run: Run) -> None:
        super().__init__(run)
        self._begun = self._divided = False

    def decide(self) -> None:
        run, strategy = self.run, self.run.options.strategy
        if not self._begun:
            self._begun = True
            self._begin()
        if self.analysis and not self._divided:
            self._divided = True
            tree = self.analysis.tree
            if strategy != "eliminate":
                self.start((Cubes if strategy == "cubes" else Blocking)(run, tree), "as asked")
            elif 0 < tree.width <= MAX_RELATION_WIDTH:
                self.start(Eliminate(run, tree), "its subtrees can run side by side")
        for active in self.active:
            active.cores = run.scheduler.cores

    def _begin(self) -> None:
        run, options = self.run, self.run.options
        if options.strategy in ("auto", "whole"):
            # Only a search that draws lots gains from running twice, unless the user wants that.
            lone = options.strategy == "auto" and ENGINES[options.engine or ""].complete
            for index in range(1 if lone else run.scheduler.cores):
                member = portfolio.member(index, bool(run.proof))
                self.start(
                    Whole(run, *((options.engine, index) if options.engine else member)), "as asked"
                )
            return
        self.propagate()
        self.start_analysis()
        if options.strategy == "eliminate":
            tree = component_tree(run.open_formula, max_nodes(run.scheduler.cores))
            self.start(Eliminate(run, tree), "as asked")
