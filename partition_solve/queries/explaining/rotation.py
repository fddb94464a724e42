"""Model rotation. An assignment that falsifies only one member of an unsatisfiable set shows that
this member is needed. Flipping one of its variables often shows the same of another.
"""

from collections.abc import Sequence

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition_solve.arrays import extend
from cython.cimports.partition_solve.engines.local.walk import Walk

from partition_solve.formula.formula import Formula


@cython.final
@cython.cclass
class Rotator(Walk):
    """A member's clauses hold only while its *selector* is true, which is a variable above `own`.

    `owner` has each clause's selector, or 0 if it always holds.
    """

    own: cython.int
    owner: vector[cython.int]
    is_needed: vector[cython.char]

    def __init__(self, formula: Formula, own: int, owner: Sequence[int]) -> None:
        Walk.__init__(self, formula, 0)
        self.own = own
        extend(self.owner, owner)
        self.is_needed.resize(self.variables + 1)

    def rotate(self, literals: Sequence[int]) -> list[int]:
        """The literals must falsify one member alone. Returns selectors that are needed."""
        self.start_from(literals)
        found: list = [self._only_false()]
        self.is_needed[found[0]] = True
        # For each member on the way: its false clause, and the place of the variable last flipped.
        clauses: vector[cython.int] = vector[cython.int](1, self.falsified.back())
        places: vector[cython.int] = vector[cython.int](1, -1)
        while not clauses.empty():
            place: cython.int = self.start[clauses.back()]
            if places.back() >= 0:
                self.flip(self.codes[places.back()] >> 1)
                place = places.back() + 1
            places.pop_back()
            if place == self.start[clauses.back() + 1] or self.codes[place] >> 1 > self.own:
                clauses.pop_back()
                continue
            places.push_back(place)
            self.flip(self.codes[place] >> 1)
            selector = self._only_false()
            if selector and not self.is_needed[selector]:
                self.is_needed[selector] = True
                found.append(selector)
                clauses.push_back(self.falsified.back())
                places.push_back(-1)
        return found

    @cython.cfunc
    @cython.exceptval(check=False)
    def _only_false(self) -> cython.int:
        """The selector of the one member with false clauses, or 0."""
        selector: cython.int = 0
        for c in self.falsified:
            if not self.owner[c] or (selector and selector != self.owner[c]):
                return 0
            selector = self.owner[c]
        return selector
