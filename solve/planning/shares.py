"""``--strategy auto``: the planner's decisions."""

from __future__ import annotations

import logging

from solve import strategies
from solve.engines import portfolio
from solve.planning.planner import Planner
from solve.run import Run
from solve.strategies.base import Strategy

log = logging.getLogger("solve")

# An easy formula is answered within this time, and pays for nothing else.
HEAD_START = 0.02
# Even beside a favourite, the lead keeps a full share until it has had this long: splitting can
# gain little on a formula that it solves so soon, and lose much.
EASY_SECONDS = 0.5
# Shares, in cores. A strategy with a TRICKLE still ends, in time, what it alone can end.
PRIORITY = 100.0
TRICKLE = 0.03
# With one core, all else together gets this much beside the lead's 1, after the opening.
LONE_CORE_SHARE = 0.15

# A decomposition is clearly good below this predicted cost, with interfaces this narrow.
GOOD_COST = 0.6
GOOD_WIDTH = 12
# One in doubt is raced for this long, and then for as long as it needs no merging.
DOUBTFUL_WIDTH = 26
DOUBTFUL_COST = 1.0

# Elimination and local search end a formula at once or hardly ever. They get these seconds
# at a full share; elimination gets more the further it has come.
ELIMINATE_SECONDS = 0.3
WALK_SECONDS = 0.06
ELIMINATE_NODES = 1 << 21
ELIMINATE_WIDTH = 400


class Auto(Planner):
    def __init__(self, run: Run) -> None:
        super().__init__(run)
        self._lead: strategies.Whole | None = None
        self._widened = self._planned = False
        self._favourites: list[Strategy] = []
        self._partners: list[strategies.Whole] = []
        self._walk: strategies.Whole | None = None
        self._decomposition: strategies.Blocking | None = None

    @property
    def _cores(self) -> int:
        return self.run.scheduler.cores

    def decide(self) -> None:
        if self._lead is None:
            self._lead = strategies.Whole(self.run, *portfolio.member(0, bool(self.run.proof)))
            self.start(self._lead, "an easy formula should not wait for clustering")
        elif not self._widened and (self._lead.crew.served > HEAD_START or not self.active):
            self._widened = True
            self._widen()
        if self.analysis and not self._planned:
            self._planned = True
            self._plan()
        self._drop_stalled()
        self._share_cores()

    def _widen(self) -> None:
        run = self.run
        self.propagate()
        self.start_analysis()
        if run.proof:
            return
        if portfolio.looks_random(run.open_formula):
            for engine in portfolio.random_engines(run.open_formula):
                self._favourites.append(strategies.Whole(run, engine))
                self.start(self._favourites[-1], "the formula looks uniformly random")
            return
        tree = self.components()
        self.start(
            strategies.Eliminate(run, tree, ELIMINATE_NODES, ELIMINATE_WIDTH), "it may be narrow"
        )

    def _plan(self) -> None:
        assert self.analysis is not None
        run, tree, cost = self.run, self.analysis.tree, self.analysis.predicted_cost
        facts = f"widest interface {tree.width}, predicted cost {cost:.2g}"
        if len(tree.nodes) > 1 and tree.width <= DOUBTFUL_WIDTH and cost < DOUBTFUL_COST:
            self._decomposition = strategies.Blocking(run, tree)
            if tree.width <= GOOD_WIDTH and cost < GOOD_COST:
                self._favourites = [self._decomposition]
                self.start(self._decomposition, f"the partition is clearly good ({facts})")
                return
            self.start(self._decomposition, f"the partition may pay, so it races ({facts})")
        else:
            log.info("not solving by clusters: %s", facts)
        self._race()

    def _race(self) -> None:
        """Fill the cores beside the lead: unlike engines first, then cubes."""
        assert self.analysis is not None
        run = self.run
        if not run.proof and not self._favourites:
            self._walk = strategies.Whole(run, "walksat")
            self.start(self._walk, "local search settles some puzzles at once")
        for index in range(1, max(2, min(self._cores, 2 + self._cores // 4))):
            self._partners.append(strategies.Whole(run, *portfolio.member(index, bool(run.proof))))
            self.start(self._partners[-1], "engines differ, and the first answer wins")
        if self._cores > len(self._partners) + 1:
            self.start(strategies.Cubes(run, self.analysis.tree), "there are cores left for it")

    def _drop_stalled(self) -> None:
        if self._walk in self.active and self._walk and self._walk.crew.served > WALK_SECONDS:
            self.drop(self._walk, "it found no model at once")
        blocking = self._decomposition
        if blocking and blocking in self.active and blocking.merges:
            self.drop(blocking, "its clusters keep disagreeing")
        if blocking and blocking not in self.active and blocking in self._favourites:
            self._favourites = []
            self._race()

    def _share_cores(self) -> None:
        others = [strategy for strategy in self.active if strategy is not self._lead]
        favoured = any(strategy in self._favourites for strategy in others)
        spare = max(1, self._cores - 1 - len(self._partners))
        for strategy in others:
            strategy.cores = self._cores if strategy in self._favourites else spare
            strategy.crew.share = self._share(strategy, favoured) * strategy.cores
        if self._lead:
            self._lead.crew.share = self._lead_share(others, favoured)

    def _share(self, strategy: Strategy, favoured: bool) -> float:
        if isinstance(strategy, strategies.Eliminate):
            allowance = ELIMINATE_SECONDS * (1 + 16 * strategy.furthest**2)
            if strategy.crew.served > allowance:
                return TRICKLE
            return 0.5 if favoured else 1.0
        if strategy in self._favourites:
            return 1.0 if strategy is self._favourites[0] else 0.5
        return TRICKLE if favoured else 1.0

    def _lead_share(self, others: list[Strategy], favoured: bool) -> float:
        assert self._lead is not None
        if self._decomposition in self._favourites:
            return 1.0 if self._lead.crew.served < EASY_SECONDS else 2 * TRICKLE
        if self._cores > 1:
            return PRIORITY  # never paused, so never much slower than Kissat alone
        if favoured:
            return 1.0  # local search cannot refute, so the lead must go on
        opening = self.analyst or sum(s.crew.served for s in others) < 2 * ELIMINATE_SECONDS
        return 1.0 if opening else max(sum(s.crew.share for s in others), 0.1) / LONE_CORE_SHARE
