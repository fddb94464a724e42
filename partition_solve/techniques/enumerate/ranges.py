"""Handing out the blocks of an enumeration, and knowing how long the rest will take."""

from __future__ import annotations

from partition_solve.partition.circuit.circuit import Circuit

# More inputs would take months to enumerate.
MAX_INPUTS = 52
# This rate is gates times assignments, on one core. It is optimistic; the first replies correct it.
GATES_PER_SECOND = 2.5e12
# Listing prefers an enumeration within QUICK_SECONDS to a search. Neither it nor counting tries one
# beyond HOPELESS_SECONDS.
QUICK_SECONDS = 2
HOPELESS_SECONDS = 1000
RANGE_SECONDS = 0.05
GROWTH = 8
# Blocks differ in cost, so the pace is that of the latest replies.
DECAY = 0.9


def expected_seconds(circuit: Circuit) -> float:
    if circuit.inputs > MAX_INPUTS:
        return float("inf")
    return (circuit.gates + len(circuit.constraints)) * 2**circuit.inputs / GATES_PER_SECOND


class Ranges:
    """The blocks before `first` are done already. `left` counts the blocks that are not."""

    def __init__(self, blocks: int, first: int = 0) -> None:
        self.blocks, self.left = blocks, blocks - first
        self.waiting = [range(first, blocks)] if self.left else []
        self._running: list[range] = []
        self._size = GROWTH
        self._seconds = self._timed = 0.0

    def take(self) -> range:
        rest = self.waiting.pop()
        if rest[self._size :]:
            self.waiting.append(rest[self._size :])
        self._running.append(rest[: self._size])
        return self._running[-1]

    def finish(self, taken: range, reached: int, seconds: float) -> None:
        """A worker may stop short, at the block that it has `reached`."""
        self._running.remove(taken)
        if reached < taken.stop:
            self.waiting.append(range(reached, taken.stop))
        done = reached - taken.start
        self.left -= done
        self._seconds = DECAY * self._seconds + seconds
        self._timed = DECAY * self._timed + done
        fitting = done * RANGE_SECONDS / max(seconds, 1e-6)
        self._size = max(1, int(min(fitting, GROWTH * self._size)))

    @property
    def seconds_left(self) -> float | None:
        return self.left * self._seconds / self._timed if self._seconds > RANGE_SECONDS else None

    @property
    def first_open(self) -> int:
        return min((some.start for some in self.waiting + self._running), default=self.blocks)
