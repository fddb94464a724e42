"""``whole``: engines on the undivided formula: Kissats that work together, or unlike ones."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

from partition.formula.formula import Subformula
from partition.formula.labels import identity
from solve.engines import ENGINES, portfolio
from solve.engines.base import Status
from solve.run import Run
from solve.strategies.base import FIRST_BUDGET, Offer, Request, Strategy, next_budget
from solve.strategies.host import Host, Reply, Tracing
from solve.strategies.whole.member import Member

# Local search ends a puzzle at once or hardly ever.
WALK_SECONDS = 0.06
# Our plain engine ends some formulas in a fraction of Kissat's time, but hardly a hard one.
PLAIN_SECONDS = 2.0
# On a random formula, the engine that suits it is worth this many others.
SPECIALIST_WEIGHT = 30
# Until the analyses end, so many cores are left to them and to what they suggest.
EXPLORING_CORES = 2
SHARING = "it shares the cases and the lemmas with the lead"


def offers(request: Request) -> Iterator[Offer]:
    structure, options, cores = request.structure, request.options, request.cores
    proof = bool(options.proof)
    if request.is_asked:
        # Only a search that draws lots gains from running twice, unless the user wants that.
        lone = options.strategy == "auto" and ENGINES[options.engine or ""].complete
        for index in range(1 if lone else cores):
            member = (options.engine, index) if options.engine else portfolio.member(index, proof)
            yield _offer("as asked", *member)
        return
    yield _offer("an easy formula should not wait", *portfolio.member(0, proof), lead=True)
    if structure.is_random and not proof:
        for rank, engine in enumerate(portfolio.random_engines(structure.variables), 1):
            why = "the formula looks uniformly random"
            yield _offer(why, engine, weight=SPECIALIST_WEIGHT / rank, promising=True)
    if not structure.is_final:
        if structure.analysed and not structure.is_large and portfolio.shares("kissat"):
            for index in range(1, portfolio.size(cores) - EXPLORING_CORES):
                yield _offer(SHARING, *portfolio.member(index, proof))
        return
    if not (structure.is_large or structure.is_random or proof):
        yield _offer("it settles some puzzles at once", "walksat", patience=WALK_SECONDS)
    why, delay = "engines differ, and the first answer wins", 0.0
    if portfolio.shares("kissat"):
        if not structure.is_large:
            yield _offer(why, "cdcl", patience=PLAIN_SECONDS)
            delay = cores * PLAIN_SECONDS
        why = SHARING
    size = portfolio.size(cores)
    for index in range(1, size):
        yield _offer(why, *portfolio.member(index, proof), delay=delay * (index == size - 1))


def _offer(why: str, engine: str, seed: int = 0, **terms: Any) -> Offer:
    variant = f"{engine}, seed {seed}" if seed else engine
    return Offer(why, partial(_start, engine, seed), variant, parallel=False, **terms)


def _start(engine: str, seed: int, run: Run) -> Strategy:
    return Member(run, seed) if portfolio.shares(engine) else Whole(run, engine, seed)


class Whole(Strategy):
    name = "whole"

    def __init__(self, run: Run, engine: str, seed: int = 0) -> None:
        super().__init__(run)
        self.engine = engine
        self._life = 1
        part = Subformula(run.formula, identity(run.formula.variables + 1))
        tracing = Tracing(run.proof.names if run.proof else None, deletions=True)
        self._worker = self.crew.hire(
            partial(Host, {0: part}, run.settings(engine, seed), tracing, "the whole formula")
        )
        # Calls end early only to bring counters or lemmas home.
        self._budget = FIRST_BUDGET if ENGINES[engine].resumable or run.proof else None

    def dispatch(self) -> None:
        if not self._worker.busy:
            self._worker.call("solve", 0, (), self._budget, then=self._replied)

    def _replied(self, reply: Reply) -> None:
        if self.run.proof and self._life != self._worker.lives:
            # A new engine starts from the input's clauses, some of which the old one deleted.
            self.run.proof.discard(self)
        self._life = self._worker.lives
        self.record(reply)
        if reply.answer.status is Status.UNSAT and not ENGINES[self.engine].complete:
            self.given_up = f"{self.engine} is incomplete, and finds no model"
        elif reply.answer.status is not Status.UNKNOWN:
            self.answer = reply.answer
        elif self._budget:
            self._budget = next_budget(self._budget, reply)
