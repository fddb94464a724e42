"""Asking the strategies for their offers, and what those say about a formula."""

from __future__ import annotations

from importlib import import_module
from typing import Any

from partition.structure import Structure
from solve.options import Options
from solve.strategies import STRATEGIES
from solve.strategies.base import Offer, Request

# An estimate of up to this many CPU seconds is worth recommending.
RECOMMENDED_SECONDS = 600


def offers_for(structure: Structure, options: Options, cores: int) -> list[Offer]:
    """Of the strategies that may run, those whose analyses are in."""
    found = []
    for name in options.strategies:
        kind = STRATEGIES[name]
        if options.proof and not kind.proofs:
            found.append(Offer("it cannot write a proof", strategy=name))
        elif set(kind.needs) <= set(structure.analysed):
            module = import_module(f"solve.strategies.{kind.module}")
            offers = module.offers(Request(structure, options, cores))
            found += [offer.replace(strategy=name) for offer in offers]
    return found


def best_offer(offers: list[Offer]) -> Offer:
    """The one most likely to give the answer."""

    def rank(offer: Offer) -> tuple[Any, ...]:
        soon = offer.seconds is not None and offer.seconds <= RECOMMENDED_SECONDS
        return offer.start is not None, soon, offer.favourite, offer.promising, offer.lead

    return max(offers, key=rank)


def statistics(structure: Structure, options: Options, cores: int) -> dict[str, Any]:
    """What ``stats --json`` prints: the partition, and what ``auto`` makes of the structure."""
    assert structure.statistics is not None
    offers = offers_for(structure, options, cores)
    best = best_offer(offers)
    return {
        **structure.statistics,
        "verdict": _verdict(structure, best),
        "recommended": best.strategy,
        "interface_width": structure.clusters.width if structure.clusters else 0,
        "elimination_width": structure.width,
        "offers": [
            {"strategy": str(o), "applies": bool(o.start), "why": o.why, "seconds": o.seconds}
            for o in offers
        ],
    }


def _verdict(structure: Structure, best: Offer) -> str:
    if not structure.analysed:
        return "No useful cut is needed: unit propagation decides the formula."
    if best.lead or not best.start:
        return "No useful cut: engines race on the whole formula."
    sure = best.favourite or best.seconds is not None
    return f"The strategy {best} {'is likely to' if sure else 'may'} pay: {best.why}."
