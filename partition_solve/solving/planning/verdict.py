"""What the offers say about a formula: which strategy is likely to answer, and why."""

from __future__ import annotations

import math
from typing import Any

from partition_solve.partition.structure import Structure
from partition_solve.solving.options import Options
from partition_solve.solving.planning.offers import offers_for
from partition_solve.solving.planning.shares import EASY_SECONDS
from partition_solve.solving.strategies.base import Offer
from partition_solve.wording import duration

# CPU seconds. A gamble that pays mostly does so within the first, so only a shorter estimate is
# likelier to answer. Past the second, the lead is.
SHORT_SECONDS = 20
LONG_SECONDS = 600
UNDIVIDED = "whole"


def best_offer(offers: list[Offer]) -> Offer:
    """The one most likely to give the answer."""

    def rank(offer: Offer) -> tuple[Any, ...]:
        seconds = math.inf if offer.seconds is None else offer.seconds
        return (
            offer.start is not None,
            -seconds if seconds <= SHORT_SECONDS else -math.inf,
            offer.favourite,
            (offer.promising and not offer.in_doubt) * offer.weight,
            seconds <= LONG_SECONDS,
            offer.lead,
        )

    return max(offers, key=rank)


def plan(offers: list[Offer], options: Options) -> str | None:
    """In a line, by what is known so far."""
    if len(options.strategies) == 1:
        engine = f", with {options.engine}" * bool(options.engine)
        return f"only {options.strategies[0]}{engine}, as the options ask"
    if not offers:
        return None
    best = best_offer(offers)
    if best.lead:
        rivals = _rivals(offers, best)
        return f"{best} runs first" + f", and {_tries(rivals)}" * bool(rivals)
    estimate = "" if best.seconds is None else f"; estimated CPU time {duration(best.seconds)}"
    return f"{best} is favoured, because {best.why}{estimate}"


def statistics(structure: Structure, options: Options, cores: int) -> dict[str, Any]:
    """What ``stats --json`` prints: the partition, and what ``auto`` makes of the structure."""
    from partition_solve.partition.analyses import ANALYSES

    assert structure.statistics is not None
    options = options.replace(
        strategy="auto", engine=None, branching=None, walk_interval=None, lrat=False
    )
    offers = offers_for(structure, options, cores)
    # A run with a named strategy makes only some analyses, and so cannot judge the others.
    best = best_offer(offers) if structure.analysed in ([], list(ANALYSES)) else None
    found = structure.symmetries
    return {
        **structure.statistics,
        **({"verdict": " ".join(_verdict(structure, offers, options, cores))} if best else {}),
        "recommended": best and best.strategy,
        "estimated_seconds": best and best.seconds,
        "interface_width": structure.clusters.width if structure.clusters else 0,
        "elimination_width": structure.width,
        "gates": structure.gates if structure.analysed else 0,
        "inputs": structure.inputs if structure.gates else None,
        "symmetries": found and {"moved": found.moved, "largest_orbit": found.largest_orbit},
        "offers": [
            {
                "strategy": str(offer),
                "applies": bool(offer.start),
                "role": "favoured" if offer is best else _role(offer, offers),
                "why": offer.why,
                "seconds": offer.seconds,
            }
            for offer in offers
        ],
    }


def _role(offer: Offer, offers: list[Offer]) -> str:
    if not offer.start:
        return "does not run"
    if offer.lead:
        return "runs first"
    yields = not offer.favourite and offer.patience > EASY_SECONDS
    if offer.seconds is not None or (yields and any(other.favourite for other in offers)):
        return "in reserve"
    return "races" if offer.patience == math.inf else "brief try"


def _rivals(offers: list[Offer], best: Offer) -> list[str]:
    """The other strategies that divide the formula, and run."""
    names = (offer.strategy for offer in offers if offer.start)
    return [name for name in dict.fromkeys(names) if name not in (best.strategy, UNDIVIDED)]


def _tries(names: list[str]) -> str:
    if len(names) < 2:
        return f"{''.join(names)} gets a try"
    return f"{', '.join(names[:-1])} and {names[-1]} each get a try"


def _verdict(structure: Structure, offers: list[Offer], options: Options, cores: int) -> list[str]:
    """Sentences, of which the first can stand alone."""
    if not structure.analysed:
        return ["No useful cut is needed.", "Unit propagation decides the formula."]
    best = best_offer(offers)
    if best.strategy == UNDIVIDED:
        return _undivided(offers, best)
    is_sure = best.favourite or (best.seconds is not None and best.seconds <= SHORT_SECONDS)
    sentences = [
        f"Dividing {'is likely to' if is_sure else 'may well'} pay, unless the formula is easy.",
        f"The favoured strategy is {best}, because {best.why}.",
    ]
    if best.seconds is not None:
        sentences.append(f"Its CPU time is estimated at {duration(best.seconds)}.")
    proving = best_offer(offers_for(structure, options.replace(proof="-", assume=()), cores))
    if str(proving) != str(best):
        sentences.append(f"It writes no proof, so with --proof {proving.strategy} is favoured.")
    return sentences


def _undivided(offers: list[Offer], best: Offer) -> list[str]:
    if not (rivals := _rivals(offers, best)):
        why = "nothing was found that suits another" if best.lead else best.why
        return ["No useful cut was found.", f"The favoured strategy is {best}, because {why}."]
    hope = max(
        (offer for offer in offers if offer.start and offer.strategy in rivals),
        key=lambda offer: offer.promising * offer.weight,
    )
    why = "no other is likelier to answer first" if best.lead else best.why
    return [
        f"Dividing is {'in doubt' if hope.promising else 'unlikely to pay'}.",
        f"The favoured strategy is {best}, because {why}.",
        f"Beside it, {hope} gets a try, since {hope.why}."
        if hope.promising
        else f"Beside it, {_tries(rivals)}.",
    ]
