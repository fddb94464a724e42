"""Gives each Kissat a cube to begin its decisions with, so that no two search the same cases.

A cube is only advice. What a Kissat learns under it still follows from the formula alone.
"""

from __future__ import annotations

from array import array
from collections import defaultdict, deque

Cube = tuple[int, ...]

# A cube is split on the busiest variable in this many of its Kissat's latest batches of lemmas.
RECENT_BATCHES = 8


class CubeAssignment:
    def __init__(self) -> None:
        self._cubes: dict[object, Cube] = {}  # the one that was split longest ago comes first
        self._recent: dict[object, deque[array[int]]] = defaultdict(
            lambda: deque(maxlen=RECENT_BATCHES)
        )
        self._gone = array("i")

    def note(self, kissat: object, lemmas: array[int]) -> None:
        self._recent[kissat].append(lemmas)

    def cube_for(self, kissat: object) -> Cube:
        """A Kissat without a cube takes half of another Kissat's cube."""
        if not self._cubes:
            self._cubes[kissat] = ()
        elif kissat not in self._cubes:
            from partition_solve.engines.lemmas import busiest_variable

            donor, cube = next(iter(self._cubes.items()))
            lemmas = array("i", b"".join(self._recent[donor]))
            if variable := busiest_variable(lemmas, self._gone + array("i", cube)):
                del self._cubes[donor]
                self._cubes |= {donor: (*cube, -variable), kissat: (*cube, variable)}
        return self._cubes.get(kissat, ())

    def close(self, refuted: Cube) -> None:
        """Remove a refuted cube, and any cubes that it has been split into meanwhile."""
        self._cubes = {k: c for k, c in self._cubes.items() if c[: len(refuted)] != refuted}

    def avoid(self, variable: int) -> None:
        """Never split on this variable again, since a Kissat has eliminated it."""
        self._gone.append(variable)
        if any(variable in map(abs, cube) for cube in self._cubes.values()):
            self._cubes.clear()

    def withdraw(self, kissat: object) -> None:
        if kissat in self._cubes:
            self._cubes.clear()
