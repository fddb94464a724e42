"""Asking the strategies for their offers, and what those say about a formula."""

from __future__ import annotations

from importlib import import_module
from typing import Any

from partition_solve.partition.structure import Structure
from partition_solve.solving.options import Options
from partition_solve.solving.strategies import STRATEGIES
from partition_solve.solving.strategies.base import Offer, Request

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
            module = import_module(f"partition_solve.solving.strategies.{kind.module}")
            offers = module.offers(Request(structure, options, cores))
            found += [offer.replace(strategy=name) for offer in offers]
    return found


def best_offer(offers: list[Offer]) -> Offer:
    """The one most likely to give the answer."""

    def rank(offer: Offer) -> tuple[Any, ...]:
        soon = offer.seconds is not None and offer.seconds <= RECOMMENDED_SECONDS
        return (
            offer.start is not None,
            soon,
            offer.favourite,
            offer.promising * offer.weight,
            offer.lead,
        )

    return max(offers, key=rank)


def statistics(structure: Structure, options: Options, cores: int) -> dict[str, Any]:
    """What ``stats --json`` prints: the partition, and what ``auto`` makes of the structure."""
    from partition_solve.partition.analyses import ANALYSES

    assert structure.statistics is not None
    offers = offers_for(structure, options, cores)
    # A run with a named strategy makes only some analyses, and so cannot judge the others.
    knows_all = structure.analysed in ([], list(ANALYSES))
    return {
        **structure.statistics,
        **({"verdict": _verdict(structure, offers)} if knows_all else {}),
        "recommended": best_offer(offers).strategy if knows_all else None,
        "interface_width": structure.clusters.width if structure.clusters else 0,
        "elimination_width": structure.width,
        "gates": structure.gates if structure.analysed else 0,
        "inputs": structure.inputs if structure.gates else None,
        "offers": [
            {"strategy": str(o), "applies": bool(o.start), "why": o.why, "seconds": o.seconds}
            for o in offers
        ],
    }


def _verdict(structure: Structure, offers: list[Offer]) -> str:
    if not structure.analysed:
        return "No useful cut is needed: unit propagation decides the formula."
    best = best_offer(offers)
    if best.lead or not best.start:
        return "No useful cut: most likely an engine on the whole formula answers first."
    sure = best.favourite or best.seconds is not None
    others = [str(o) for o in offers if o is not best and o.start and (o.promising or o.favourite)]
    also = f" So may {' and '.join(others)}." if others else ""
    return f"The strategy {best} {'is likely to' if sure else 'may'} pay: {best.why}.{also}"
