"""How the cores are divided among offers. All times are CPU seconds that workers really got."""

from __future__ import annotations

import math

from partition_solve.solving.strategies.base import Offer, Strategy

# Beside any gamble the lead has a core to itself, so we are never much slower than Kissat.
LEAD_SHARE = 1e4
# With one core, the gambles together get this much beside the lead's 1, after the opening.
LONE_CORE_SHARE = 0.15
OPENING_SECONDS = 0.6
# Beside a favourite the lead keeps a full share until it has had this long: dividing gains little
# on a formula that it solves so soon, and can lose much. Then it still ends, in time, what it
# alone can end. A gamble that wants longer than this gets nothing there.
EASY_SECONDS = 0.5
TRICKLE = 0.06
# Past its patience, a gamble gets this much of the time that the run has taken. Progress
# multiplies both by up to so much.
LASTING_SHARE = 0.01
PROGRESS_BONUS = 16
# An estimate gets the spare cores, or half beside a promising gamble, once it is at most so many
# times the run's time so far, and every core at the second factor. So neither waiting nor yielding
# loses more than a small factor.
SPARE_CORES_FACTOR = 10
ALL_CORES_FACTOR = 1.5


class Bid:
    """An offer that applies, and its strategy once that has been started."""

    def __init__(self, offer: Offer) -> None:
        self.offer = offer
        self.strategy: Strategy | None = None
        self.share = 0.0  # with none, it has only the cores that no one else can use
        self.cores = 1
        self.ending: str | None = None  # why it was dropped
        self._progress = self._progress_at = 0.0

    @property
    def cpu_time(self) -> float:
        return self.strategy.group.cpu_time if self.strategy else 0.0

    def observe(self) -> None:
        if self.strategy and self.strategy.progress > self._progress:
            self._progress, self._progress_at = self.strategy.progress, self.cpu_time

    def seconds_left(self) -> float:
        """Infinite for a gamble. An estimate grows while its strategy makes no progress."""
        known = self.strategy.seconds_left if self.strategy else None
        seconds = self.offer.seconds if known is None else known
        return (
            math.inf if seconds is None else max(seconds, 2 * (self.cpu_time - self._progress_at))
        )

    def allowance(self, spent: float) -> float:
        """The time that a gamble may have had by now. Old progress counts for ever less."""
        bonus = PROGRESS_BONUS * self._progress**2
        freshness = min(1.0, 2 * self._progress_at / self.cpu_time) if self.cpu_time else 0.0
        return self.offer.patience * (1 + bonus) + LASTING_SHARE * spent * (1 + bonus * freshness)


def divide(bids: list[Bid], cores: int, spent: float, analysing: bool) -> float:
    """Set each bid's share and number of workers. Returns the share of the analyses."""
    lead = next((bid for bid in bids if bid.offer.lead), None)
    others = [bid for bid in bids if bid is not lead]
    for bid in bids:
        bid.observe()
        bid.share = 0.0
    gambles = [bid for bid in others if bid.seconds_left() == math.inf]
    soonest = min((bid for bid in others if bid not in gambles), key=Bid.seconds_left, default=None)
    left = soonest.seconds_left() if soonest else math.inf
    if soonest and (left <= ALL_CORES_FACTOR * spent or not (lead or gambles)):
        soonest.share, soonest.cores = cores, cores
        if lead:  # the estimate may be wrong
            lead.share = TRICKLE
        return 0.0
    if soonest and lead and cores > 1 and left <= SPARE_CORES_FACTOR * spent:
        hopeful = [bid for bid in gambles if bid.offer.promising]
        _share_among_gambles(hopeful, cores, spent, True)
        soonest.share, soonest.cores = sum(bid.share for bid in hopeful) or 1.0, cores - 1
        lead.share = LEAD_SHARE
        return 0.0
    favoured = any(bid.offer.favourite for bid in others)
    _share_among_gambles(gambles, cores, spent, bool(lead))
    if lead and favoured:
        lead.share = 1.0 if lead.cpu_time < EASY_SECONDS else TRICKLE
    elif lead:
        lead.share = LEAD_SHARE if cores > 1 else _lone_lead(others, analysing)
    return 1.0


def spare_memory(bids: list[Bid], cores: int) -> None:
    """On a large formula: start a long shot only on a core that no other has a use for."""
    busy = sum(bid.cores for bid in bids if bid.share and (bid.strategy or bid.offer.promising))
    for bid in bids:
        if bid.offer.is_long_shot and bid.share and not bid.strategy:
            if busy >= cores:
                bid.share = 0.0
            busy += bid.cores


def _share_among_gambles(bids: list[Bid], cores: int, spent: float, has_lead: bool) -> None:
    favoured = any(bid.offer.favourite for bid in bids)
    lasting = [bid for bid in bids if bid.offer.patience == math.inf]
    spare = max(1, cores - has_lead - sum(not bid.offer.parallel for bid in lasting))
    for bid in bids:
        bid.cores = 1 if not bid.offer.parallel else cores if bid.offer.favourite else spare
        if bid.offer.favourite:
            bid.share = bid.cores
        elif spent < bid.offer.delay or (favoured and bid.offer.patience > EASY_SECONDS):
            continue
        elif bid.cpu_time < bid.allowance(spent):
            bid.share = bid.offer.weight * bid.cores / (1 + favoured)


def _lone_lead(others: list[Bid], analysing: bool) -> float:
    if analysing or sum(bid.cpu_time for bid in others) < OPENING_SECONDS:
        return max([1.0, *(bid.share for bid in others)])
    best = max((bid.offer.weight for bid in others if bid.share), default=1.0)
    return max(sum(bid.share for bid in others), 1.0) / min(1.0, LONE_CORE_SHARE * best)
