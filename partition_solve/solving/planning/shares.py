"""How one planner divides its time among its offers.

All times are CPU seconds that workers really got, so a loaded machine leads to the same plan.
"""

from __future__ import annotations

import math

from partition_solve.records import Record
from partition_solve.solving.planning import policy
from partition_solve.solving.planning.offers import ESTIMATE, FAVOURITE, LEAD, PROMPT, RACER, Offer
from partition_solve.solving.strategy import Strategy

# So large a share that it always gets the core that it can use.
WHOLE_CORE = 1e4
# After its `seconds`, an offer has this share of its problem's time.
LASTING_SHARE = 0.01
# A strategy's progress multiplies its seconds, and its lasting share, by up to so much more.
PROGRESS_BONUS = 16
# The lead always keeps enough to end what only it can end.
LEAD_RESERVE = 0.06
# Once there is a favourite, the remaining analyses have only this share.
LATE_ANALYSES_SHARE = 0.15
# With one core, the other offers together first get as much time as the lead, for so long. After
# that they get between this share of the lead's time and all of it, by the best one's weight.
OPENING_SECONDS, LEAST_LONE_SHARE = 0.6, 0.15


class Attempt:
    """An offer that applies, and its strategy once that has been started.

    `terms` is the offer as it stands now: with what it has earned, or with its own estimate.
    """

    def __init__(self, offer: Offer) -> None:
        self.offer = self.terms = offer
        self.strategy: Strategy | None = None
        self.share = 0.0  # with none, it has only the cores that no one else can use
        self.cores = 1
        self.ending: str | None = None  # why it was dropped
        self._progress = self._progress_at = 0.0

    @property
    def cpu_time(self) -> float:
        return self.strategy.group.cpu_time if self.strategy else 0.0

    @property
    def is_hopeful(self) -> bool:
        """Whether it has an estimate, or is likelier to answer than the lead."""
        return self.terms.role is ESTIMATE or policy.beats_lead(self.terms)

    def observe(self) -> None:
        if self.strategy and self.strategy.progress > self._progress:
            self._progress, self._progress_at = self.strategy.progress, self.cpu_time
        left = self.seconds_left()
        self.terms = (
            self.offer.replace(role=ESTIMATE, seconds=left) if left < math.inf else self.offer
        )

    def seconds_left(self) -> float:
        """Infinite without an estimate. An estimate grows while its strategy makes no progress."""
        seconds = self.strategy.seconds_left if self.strategy else None
        if seconds is None:
            seconds = self.offer.seconds if self.offer.role is ESTIMATE else math.inf
        return max(seconds, 2 * (self.cpu_time - self._progress_at))

    def may_run(self, spent: float) -> bool:
        """Whether its role allows it more time by now. Old progress counts for ever less."""
        used, bonus = self.cpu_time, PROGRESS_BONUS * self._progress**2
        freshness = min(1.0, 2 * self._progress_at / used) if used else 0.0
        lasting = LASTING_SHARE * spent * (1 + bonus * freshness)
        extra = self.strategy.extra_seconds if self.strategy else 0.0
        return used < self.terms.seconds * (1 + bonus) + extra + lasting


class Situation(Record):
    cores: int
    spent: float  # on this problem
    run_spent: float
    is_root: bool
    is_analysing: bool
    is_surveying: bool  # with the quick analyses


def divide(attempts: list[Attempt], now: Situation) -> float:
    """Set each attempt's share and number of workers. Returns the share of the analyses."""
    for attempt in attempts:
        attempt.share = 0.0
    lead = next((a for a in attempts if a.offer.role is LEAD), None)
    open_ended = [a for a in attempts if a is not lead and a.terms.role is not ESTIMATE]
    estimates = [a for a in attempts if a.terms.role is ESTIMATE]
    if soonest := min(estimates, key=Attempt.seconds_left, default=None):
        waits = soonest.terms.seconds / max(now.run_spent, 1e-9)
        if waits <= policy.ALL_CORES_FACTOR or not (lead or open_ended):
            return _all_cores_to(soonest, lead, now)
        if lead and waits <= policy.SPARE_CORES_FACTOR and (now.cores > 1 or not now.is_root):
            return _spare_cores_to(soonest, lead, open_ended, now)
    _share_by_weight(open_ended, now, bool(lead))
    if lead and any(a.terms.role is FAVOURITE for a in open_ended):
        return _beside_a_favourite(lead, now)
    if lead:
        lead.share = WHOLE_CORE if now.is_root and now.cores > 1 else _in_turns(open_ended, now)
    return 1.0


def _all_cores_to(estimate: Attempt, lead: Attempt | None, now: Situation) -> float:
    estimate.share = estimate.cores = now.cores
    if lead:  # the estimate may be wrong
        lead.share = LEAD_RESERVE
    return 0.0


def _spare_cores_to(
    estimate: Attempt, lead: Attempt, others: list[Attempt], now: Situation
) -> float:
    promising = [a for a in others if policy.is_promising(a.terms)]
    _share_by_weight(promising, now, has_lead=True)
    estimate.share, estimate.cores = sum(a.share for a in promising) or 1.0, max(1, now.cores - 1)
    lead.share = WHOLE_CORE if now.is_root else estimate.share
    return 0.0


def _beside_a_favourite(lead: Attempt, now: Situation) -> float:
    lead.share = 1.0 if now.is_root and lead.cpu_time < policy.EASY_SECONDS else LEAD_RESERVE
    return LATE_ANALYSES_SHARE


def _in_turns(others: list[Attempt], now: Situation) -> float:
    """The share of a lead that has no core to itself."""
    is_opening = now.is_analysing or sum(a.cpu_time for a in others) < OPENING_SECONDS
    if now.is_surveying or (now.is_root and is_opening):
        return max([1.0, *(a.share for a in others)])
    best = max((a.terms.weight for a in others if a.share), default=0)
    lone_share = min(1.0, max(LEAST_LONE_SHARE, (best / PROMPT) ** 2))
    return max(sum(a.share for a in others) + now.is_analysing, 1.0) / lone_share


def _share_by_weight(attempts: list[Attempt], now: Situation, has_lead: bool) -> None:
    favoured = any(attempt.terms.role is FAVOURITE for attempt in attempts)
    lasting = (a.terms for a in attempts if a.terms.seconds == math.inf)
    spare = max(1, now.cores - has_lead - sum(not offer.is_parallel for offer in lasting))
    for attempt in attempts:
        offer = attempt.terms
        attempt.cores = (
            1 if not offer.is_parallel else now.cores if offer.role is FAVOURITE else spare
        )
        if offer.role is FAVOURITE:
            attempt.share = attempt.cores
        elif attempt.may_run(now.spent) and not (favoured and policy.yields_to_favourite(offer)):
            attempt.share = offer.weight * attempt.cores / (1 + favoured)


def spare_memory(attempts: list[Attempt], cores: int) -> None:
    """On a large formula: start what is not promising only on a core that no other can use."""
    new = [a for a in attempts if a.share and not (a.strategy or policy.is_promising(a.offer))]
    brief = [a for a in attempts if a.terms.role is RACER and a.terms.seconds < math.inf]
    busy = sum(a.cores for a in attempts if a.share and a not in new + brief)
    for attempt in new:
        attempt.share *= busy < cores
        busy += attempt.cores
