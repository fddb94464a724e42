"""The plan when the options name a strategy or an engine: that one runs, and nothing else."""

from __future__ import annotations

from solve import strategies
from solve.engines import ENGINES, portfolio
from solve.planning.planner import Planner
from solve.run import Run

# The cluster tree is another way to eliminate only if its BDDs are small enough to send.
MAX_RELATION_WIDTH = 24


class Named(Planner):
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
                self.start(
                    (strategies.Cubes if strategy == "cubes" else strategies.Blocking)(run, tree),
                    "as asked",
                )
            elif 0 < tree.width <= MAX_RELATION_WIDTH:
                self.start(strategies.Eliminate(run, tree), "its subtrees can run side by side")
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
                    strategies.Whole(run, *((options.engine, index) if options.engine else member)),
                    "as asked",
                )
            return
        self.propagate()
        self.start_analysis()
        if options.strategy == "eliminate":
            tree = self.components()
            self.start(strategies.Eliminate(run, tree), "as asked")
