"""``whole``: engines on the undivided formula: Kissats that work together, or unlike ones."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import Any

from partition_solve.engines import ENGINES, portfolio
from partition_solve.engines.host import Host, Tracing
from partition_solve.formula.formula import Subformula
from partition_solve.solving.run import Run
from partition_solve.solving.strategies.base import Offer, Request, Strategy
from partition_solve.solving.strategies.single import SingleWorker
from partition_solve.solving.strategies.whole.sharing import SharingKissat
from partition_solve.solving.strategies.whole.walker import WALK_ENGINE, Walker

# After this, local search has the lasting share of a gamble.
WALK_SECONDS = 0.04
# Our plain engine ends some formulas in a fraction of Kissat's time, but hardly a hard one.
PLAIN_SECONDS = 2.0
# On a random formula, the engine that suits it is worth this many others.
SPECIALIST_WEIGHT = 30
# But it must not starve the analyses: modules that are random inside look the same.
EARLY_SPECIALIST_WEIGHT = 3
# Until the analyses end, so many cores are left to them and to what they suggest.
EXPLORING_CORES = 2
SHARING = "it shares the cases and the lemmas with the lead"


def offers(request: Request) -> Iterator[Offer]:
    structure, options, cores = request.structure, request.options, request.cores
    proof = bool(options.proof)
    if options.writes_lrat:
        from partition_solve.solving.strategies.whole.lrat import LratCadical

        for seed in range(cores):
            start = partial(LratCadical, seed=seed)
            yield Offer("it can write LRAT", start, f"cadical, seed {seed}", parallel=False)
        return
    if request.is_asked:
        # Only a search that draws lots gains from running twice, unless the user wants that.
        lone = options.strategy == "auto" and ENGINES[options.engine or ""].complete
        for index in range(1 if lone else cores):
            member = (options.engine, index) if options.engine else portfolio.member(index, proof)
            yield _offer("as asked", *member)
        return
    yield _offer(
        "it starts at once, so that an easy formula does not wait",
        *portfolio.member(0, proof),
        lead=True,
    )
    if structure.is_random and not proof:
        weight = SPECIALIST_WEIGHT if structure.is_final else EARLY_SPECIALIST_WEIGHT
        for rank, engine in enumerate(portfolio.random_engines(structure.variables), 1):
            why = "the clauses have one length and an even spread, as uniformly random ones do"
            yield _offer(why, engine, weight=weight / rank, promising=True)
    if not structure.is_final:
        if structure.analysed and not structure.is_large and portfolio.shares("kissat"):
            for index in range(1, portfolio.size(cores) - EXPLORING_CORES):
                yield _offer(SHARING, *portfolio.member(index, proof))
        return
    if not (structure.is_large or structure.is_random or proof):
        why = "it settles some puzzles, and gives phases to a Kissat"
        yield Offer(why, Walker, WALK_ENGINE, patience=WALK_SECONDS, parallel=False)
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
    return SharingKissat(run, seed) if portfolio.shares(engine) else Whole(run, engine, seed)


class Whole(SingleWorker):
    name = "whole"

    def __init__(self, run: Run, engine: str, seed: int = 0) -> None:
        parts = {0: Subformula.whole(run.formula)}
        tracing = Tracing(run.proof.names if run.proof else None, deletions=True)
        settings = run.settings(engine, seed)
        super().__init__(run, engine, partial(Host, parts, settings, tracing, "the whole formula"))
