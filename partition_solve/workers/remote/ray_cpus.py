"""The CPUs that a run holds on a Ray cluster.

Each is a placement group of its own, so that the run gets those that are free, and can gain and
give back one at a time. A group takes no process, and Ray removes it if the run is killed.
"""

from __future__ import annotations

import time
from collections.abc import Callable
from typing import Any

from partition_solve import log

UPDATE_SECONDS = 0.25
# A run waits this long for its first CPU if Ray says that all are taken, or if Ray says nothing.
TAKEN_SECONDS = 5.0
ANSWER_SECONDS = 60.0


class Reservation:
    """`limit` gives the number of CPUs wanted, which may change; without it, all are."""

    def __init__(self, ray: Any, limit: Callable[[], int] | None) -> None:
        self._ray, self._limit = ray, limit
        self._shunned: set[str] = set()
        self.machines = self._listed()  # the CPUs of each, whoever holds them
        self._asked: list[Any] = []
        self._held: dict[str, list[Any]] = {}  # by machine, in the order of arrival
        self._unreserved: str | None = None  # where one worker may run though nothing is held
        self._refused = 0  # requests that Ray has tried and cannot meet for now
        self._next_update = 0.0

    def capacity(self) -> dict[str, int]:
        """The CPUs to use on each machine. Empty only if no machine is left."""
        if not self._usable() and self._unreserved is None:
            self._acquire()
        return ({self._unreserved: 1} if self._unreserved else {}) | self._usable()

    def update(self) -> None:
        """Follow the limit, and take up the CPUs that have come free."""
        settled = not self._asked and not self._shortfall() and self._shunned.isdisjoint(self._held)
        if not settled and (start := time.monotonic()) >= self._next_update:
            self._adjust()
            # Each open request costs a round trip, which must not keep the workers waiting.
            self._next_update = start + max(UPDATE_SECONDS, 10 * (time.monotonic() - start))

    def shun(self, machine: str) -> None:
        """Stop using a machine. Its CPUs stay held, or Ray would grant them to us again."""
        self._shunned.add(machine)
        self.machines.pop(machine, None)
        if self._unreserved == machine:
            self._unreserved = None

    def close(self) -> None:
        for groups in (self._asked, *self._held.values()):
            self._release(groups, len(groups))
        self._held.clear()

    def _listed(self) -> dict[str, int]:
        nodes = (node for node in self._ray.nodes() if node["Alive"])
        cpus = {node["NodeID"]: int(node["Resources"].get("CPU", 0)) for node in nodes}
        return {name: count for name, count in cpus.items() if count}

    def _usable(self) -> dict[str, int]:
        return {name: len(groups) for name, groups in self._held.items() if name in self.machines}

    def _shortfall(self) -> int:
        total = sum(self.machines.values())
        wanted = min(total, self._limit()) if self._limit else total
        return wanted - sum(self._usable().values()) - len(self._asked)

    def _acquire(self) -> None:
        """Wait for Ray's answers: strategies size themselves by the cores at their start."""
        start = time.monotonic()
        self._adjust()
        while self._asked:
            waited = time.monotonic() - start
            answered = self._refused == len(self._asked)
            if waited > ANSWER_SECONDS or (answered and (self._usable() or waited > TAKEN_SECONDS)):
                break
            time.sleep(UPDATE_SECONDS / 10)
            self._adjust()
        if self.machines and not self._usable():
            # The CPUs may never come free, since their holder could be waiting for this run.
            log.info("all CPUs of the Ray cluster are taken; going on with one worker at a time")
            self._unreserved = max(self.machines, key=self.machines.__getitem__)

    def _adjust(self) -> None:
        listed = self._listed()
        if listed.keys() <= self._shunned:  # one that Ray thinks alive may only have been slow
            self._shunned.clear()
        self.machines = {name: cpus for name, cpus in listed.items() if name not in self._shunned}
        for name in self._held.keys() - listed.keys():
            self._release(self._held[name], len(self._held[name]))
        self._take_granted()
        shortfall = self._shortfall()
        self._asked += [self._ray.util.placement_group([{"CPU": 1}]) for _ in range(shortfall)]
        # The latest machines go first: their workers have the least to lose.
        for groups in (self._asked, *(self._held[name] for name in reversed(self._usable()))):
            self._release(groups, -self._shortfall())
        self._held = {name: groups for name, groups in self._held.items() if groups}

    def _take_granted(self) -> None:
        self._refused = 0
        for group in self._asked[:]:
            facts = self._ray.util.placement_group_table(group)
            if facts["state"] == "CREATED":
                self._asked.remove(group)
                self._held.setdefault(facts["bundles_to_node_id"][0], []).append(group)
            elif facts["stats"]["scheduling_state"] in ("NO_RESOURCES", "INFEASIBLE"):
                self._refused += 1

    def _release(self, groups: list[Any], count: int) -> None:
        for _ in range(min(count, len(groups))):
            self._ray.util.remove_placement_group(groups.pop())
