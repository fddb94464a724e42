"""Offers engines on the undivided formula: the lead at once, and others as the analyses end."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Any

from partition_solve.engines import ENGINES, portfolio
from partition_solve.engines.base import CIRCUIT_REFUTER, REFUTER
from partition_solve.partition.structure import Finding
from partition_solve.solving.planning.offers import (
    LEAD,
    LIKELY,
    PARTNER,
    POSSIBLE,
    RACER,
    Offer,
    Request,
)
from partition_solve.solving.technique import Technique

# Local search ends some puzzles far sooner than Kissat, but hardly a hard one, or a circuit.
WALK_SECONDS = 0.04
# Until the analyses end, so many cores are left to them and to what they suggest.
EXPLORING_CORES = 2
# A partner's weight until then: they take as long in any case, and may find better.
EARLY_PARTNER = 0.15


class Shape(Finding):
    looks_random: bool

    def describe(self) -> str | None:
        return "clauses that look random" if self.looks_random else None


def offers(request: Request, shape: Shape | None) -> Iterator[Offer]:
    options = request.options
    if options.writes_lrat:
        for seed in range(request.cores):
            offer = _engine("it can write LRAT", "cadical", seed)
            yield offer.replace(maker="lrat.LratCadical", arguments={"seed": seed})
    elif request.is_asked or options.engine:
        # Only a search that draws lots gains from running twice, unless the user wants that.
        is_lone = options.strategy != "whole" and ENGINES[options.engine or "kissat"].complete
        for index in range(1 if is_lone else request.cores):
            engine, seed = portfolio.engine_at(index, bool(options.proof))
            yield _engine("as asked", options.engine or engine, index if options.engine else seed)
    else:
        why = "it starts at once, so that an easy formula does not wait"
        engine, _ = portfolio.engine_at(0, bool(options.proof))
        yield _engine(why, engine, is_unaided=not request.origins).replace(role=LEAD)
        yield from () if options.proof else _local_search(request, shape)
        yield from _partners(request)


def _local_search(request: Request, shape: Shape | None) -> Iterator[Offer]:
    structure = request.structure
    has_few_gates = not structure.circuit or structure.circuit.gates <= structure.circuit.inputs
    if shape and shape.looks_random:
        # They must not starve the analyses: modules that are random inside look the same.
        why = "the clauses have one length and an even spread, as uniformly random ones do"
        for index, engine in enumerate(portfolio.random_engines(structure.variables)):
            yield _engine(why, engine).racing(
                LIKELY if structure.is_final and not index else POSSIBLE
            )
    elif request.is_analysed and has_few_gates and not structure.is_large:
        yield _engine("it settles some puzzles", "ddfw").trying(WALK_SECONDS)


def _partners(request: Request) -> Iterator[Offer]:
    structure, size = request.structure, portfolio.size(request.cores)
    shares = portfolio.shares("kissat")
    starts_early = shares and bool(structure.found) and not structure.is_large
    if has_refuter := starts_early and size > 1 and structure.is_surveyed:
        is_circuit = structure.circuit and structure.circuit.is_mostly_gates
        why = "it takes the lead's lemmas, and is tuned to refute"
        offer = _engine(why, "kissat", refuter=CIRCUIT_REFUTER if is_circuit else REFUTER)
        weight = PARTNER if request.is_analysed else EARLY_PARTNER
        yield offer.replace(variant="refuting kissat", weight=weight)
    end = size - has_refuter if request.is_analysed else starts_early * (size - EXPLORING_CORES)
    why = "it takes the lead's lemmas and its simplified formula"
    for index in range(1, end):
        engine = portfolio.engine_at(index, bool(request.options.proof))
        yield _engine(why if shares else "engines differ, and the first answer wins", *engine)


def _engine(why: str, engine: str, seed: int = 0, **sharing: Any) -> Offer:
    maker, arguments = "sharing.SharingKissat", sharing
    if not portfolio.shares(engine):
        maker, arguments = "lone.LoneEngine", {"engine": engine}
    return Offer(RACER, why, maker, {**arguments, "seed": seed}, is_parallel=False, variant=engine)


TECHNIQUE = Technique(offers, lambda facts: Shape(facts.looks_random), engines="any")
