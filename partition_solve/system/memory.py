"""The memory that a set of processes uses."""

from __future__ import annotations

import resource
from collections.abc import Collection

from partition_solve.system import linux

# Sizes are measured again when they may have grown by this share.
TOLERANCE = 0.04
_DATA_LIMITS = resource.getrlimit(resource.RLIMIT_DATA)


class MemoryMeter:
    """Proportional set sizes, in which a page that forked processes share counts once.

    Measuring those walks the page tables. The kernel's counters cost nothing, and tell when it
    is worth it, so a meter can be read every few milliseconds.
    """

    def __init__(self, limit: int = 0) -> None:
        """While the sizes add up to less than `limit`, they may be overstated."""
        self._limit = limit
        self._sizes: dict[int, int] = {}
        self._counters: dict[int, tuple[int, int]] = {}

    def read(self, pids: Collection[int]) -> dict[int, int]:
        counters = {pid: linux.memory_counters(pid) for pid in pids}
        resident = {pid: size for pid, (size, _) in counters.items()}
        if sum(resident.values()) < self._limit:
            return resident
        if counters.keys() != self._counters.keys() or self._has_changed(counters):
            self._sizes = {pid: linux.proportional_size(pid) for pid in pids}
            self._counters = counters
        return self._sizes

    def _has_changed(self, counters: dict[int, tuple[int, int]]) -> bool:
        change = sum(
            max(abs(now - then) for now, then in zip(pair, self._counters[pid], strict=True))
            for pid, pair in counters.items()
        )
        return change > TOLERANCE * sum(self._sizes.values())


def limit_allocation(size: int | None) -> None:
    """Let this process, but not its children, allocate only so many bytes more. None lifts it."""
    soft, hard = _DATA_LIMITS
    if size is not None and (used := linux.data_size()) is not None:
        wanted = used + size
        soft = wanted if soft == resource.RLIM_INFINITY else min(soft, wanted)
    resource.setrlimit(resource.RLIMIT_DATA, (soft, hard))
