"""Gives each member a cube to begin its decisions with, so that no two search the same cases.

A cube is only advice. What a member learns under it still follows from the formula alone.
"""

from __future__ import annotations

from array import array
from collections import defaultdict, deque

Cube = tuple[int, ...]

# A cube is split on the variable that is busiest in so many of its member's last batches.
RECENT_BATCHES = 8


class CubeAssignment:
    def __init__(self) -> None:
        self._cubes: dict[object, Cube] = {}  # the one that was split longest ago comes first
        self._recent: dict[object, deque[array[int]]] = defaultdict(
            lambda: deque(maxlen=RECENT_BATCHES)
        )
        self._gone = array("i")

    def note(self, member: object, lemmas: array[int]) -> None:
        self._recent[member].append(lemmas)

    def cube_for(self, member: object) -> Cube:
        """One without a cube takes half of another's."""
        if not self._cubes:
            self._cubes[member] = ()
        elif member not in self._cubes:
            from partition_solve.engines.lemmas import busiest_variable

            donor, cube = next(iter(self._cubes.items()))
            lemmas = array("i", b"".join(self._recent[donor]))
            if variable := busiest_variable(lemmas, self._gone + array("i", cube)):
                del self._cubes[donor]
                self._cubes |= {donor: (*cube, -variable), member: (*cube, variable)}
        return self._cubes.get(member, ())

    def close(self, refuted: Cube) -> None:
        """It may have been split meanwhile."""
        self._cubes = {m: c for m, c in self._cubes.items() if c[: len(refuted)] != refuted}

    def avoid(self, variable: int) -> None:
        """A member has eliminated it."""
        self._gone.append(variable)
        if any(variable in map(abs, cube) for cube in self._cubes.values()):
            self._cubes.clear()

    def withdraw(self, member: object) -> None:
        if member in self._cubes:
            self._cubes.clear()
