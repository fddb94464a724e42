"""Which offers there are, and how they rank. A run and ``stats`` both go by this."""

from __future__ import annotations

import math
from collections.abc import Iterable

from partition_solve.solving.planning.offers import (
    ESTIMATE,
    FAVOURITE,
    LEAD,
    LIKELY,
    PARTNER,
    RACER,
    TRIAL,
    Offer,
    Request,
)
from partition_solve.solving.technique import technique
from partition_solve.techniques import UNDIVIDED

# Racers rank by their weights, and the others among them.
RANKS = {None: -1, TRIAL: 0, LEAD: 8, FAVOURITE: 100}
# An estimate ranks next to a favourite up to the first of these, above the lead up to the second.
SHORT_SECONDS, LONG_SECONDS = 20, 600
# An estimate gets the spare cores once it is at most so many times the run's time so far, and every
# core at the second factor. So neither waiting nor yielding loses more than a small factor.
SPARE_CORES_FACTOR, ALL_CORES_FACTOR = 10, 1.5
# Dividing gains little on a formula that the lead solves within this time.
EASY_SECONDS = 0.5
# A part with so short an estimate is no harder for the lead.
TRIVIAL_SECONDS = 1e-4


def offers_for(request: Request) -> list[Offer]:
    """Those of the techniques whose analyses are in."""
    found, offers = request.structure.found, list[Offer]()
    for name in request.techniques if found or request.is_asked else [UNDIVIDED]:
        own = technique(name)
        if request.options.proof and not own.proofs:
            offers.append(Offer(None, "it cannot write a proof", technique=name))
        elif name in found or name == UNDIVIDED or (found and not own.detect):
            offers += (o.replace(technique=name) for o in own.offers(request, found.get(name)))
    winners = {loser: offer for offer in offers[::-1] if offer.role for loser in offer.supersedes}
    return [_unless_superseded(o, winners.get(o.kind) or winners.get(o.technique)) for o in offers]


def _unless_superseded(offer: Offer, winner: Offer | None) -> Offer:
    if not (winner and offer.role):
        return offer
    return offer.replace(role=None, why=f"{winner} takes its place", parts=())


def rank(offer: Offer) -> tuple[float, float]:
    """The higher, the likelier it is to give the answer."""
    if offer.role is RACER:
        return offer.weight, 0
    if offer.role is not ESTIMATE:
        return RANKS[offer.role], 0
    below = LEAD if offer.seconds <= LONG_SECONDS else TRIAL
    return RANKS[FAVOURITE] - 1 if offer.seconds <= SHORT_SECONDS else RANKS[
        below
    ] + 0.5, -offer.seconds


def best_offer(offers: Iterable[Offer]) -> Offer:
    return max(offers, key=rank)


def beats_lead(offer: Offer) -> bool:
    return rank(offer)[0] > RANKS[LEAD]


def is_promising(offer: Offer) -> bool:
    """Whether it has a fair chance to answer."""
    return offer.role is ESTIMATE or rank(offer)[0] > PARTNER


def is_hopeful_estimate(offer: Offer) -> bool:
    return offer.role is ESTIMATE and beats_lead(offer)


def yields_to_favourite(offer: Offer) -> bool:
    """Its parts get the brief tries, so beside a favourite only what is quick and likely runs."""
    if offer.role is FAVOURITE or offer.is_indivisible:
        return False
    return offer.seconds > EASY_SECONDS or not beats_lead(offer)


def earned(offer: Offer, hopes: list[Offer], rivals: list[Offer], spent: float = 0) -> Offer:
    """The offer as it stands, given the offers for its parts that beat the lead there.

    Parts that only Kissat could solve earn nothing, since it runs on the whole formula. Nor do they
    earn by doing what one of the `rivals` does as well. The run has `spent` so much.
    """
    if offer.role in (FAVOURITE, ESTIMATE):
        return offer
    hopes = [hope for hope in hopes if _estimate(hope) > TRIVIAL_SECONDS]
    if any(_estimate(hope) <= ALL_CORES_FACTOR * spent for hope in hopes):
        return offer.favoured()
    known = {rival.kind: _estimate(rival) for rival in rivals if beats_lead(rival)}
    is_new = any(h.kind not in known or 2 * _estimate(h) < known[h.kind] for h in hopes)
    return offer.racing(LIKELY) if is_new else offer


def _estimate(offer: Offer) -> float:
    return offer.seconds if offer.role is ESTIMATE else math.inf
