"""Decides whether some cubes cover all values of up to 64 variables."""

import cython
from cython.cimports.partition_solve.formula.containers import bit, lowest_bit, ones
from cython.cimports.partition_solve.formula.cover import Cube

NONE = cython.declare(cython.int, 1 << 30)


@cython.final
@cython.cclass
class Cover:
    """A cube has a bit for each variable that it makes `true` or `false`, and a number of the
    caller's. `needed` gets the numbers of those that the search takes, perhaps more than once.
    Cubes with one of the variables `banned` do not count.
    """

    @cython.cfunc
    def covers(self, true: cython.ulonglong, false: cython.ulonglong) -> cython.bint:
        """Whether some cube holds, whatever values the variables have besides these.

        It is False too once no steps are left.
        """
        best = Cube(0, 0, 0)
        least: cython.int = NONE
        self.steps_left -= self.cubes.size()
        for cube in self.cubes:
            if (cube.true | cube.false) & self.banned:
                continue
            rest = Cube(cube.true & ~true, cube.false & ~false, cube.number)
            # A short cube comes first, so that the needed ones have few variables.
            cost = ones(rest.true | rest.false) + ones(cube.true | cube.false)
            cost *= (rest.true | rest.false) != 0
            if not (cube.true & false or cube.false & true) and cost < least:
                best, least = rest, cost
        if not least:
            self.needed.push_back(best.number)
        if least in (0, NONE) or self.steps_left < 0:
            return not least
        first = bit(lowest_bit(best.true | best.false))
        if first & best.true:
            return self.covers(true, false | first) and self.covers(true | first, false)
        return self.covers(true | first, false) and self.covers(true, false | first)
