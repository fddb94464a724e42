"""WalkSAT (Selman, Kautz and Cohen): mend a falsified clause by the flip that breaks least."""

import cython
from cython.cimports.partition_solve.arrays import random_below, random_fraction
from cython.cimports.partition_solve.engines.local.walk import Walk

# The best noise for random 3-SAT. Longer clauses and structured formulas want less, so runs of
# doubling length take turns with these.
NOISES = (0.567, 0.1, 0.567, 0.3)
FIRST_RUN = 4000


@cython.final
@cython.cclass
class Walksat(Walk):
    noise: cython.double
    runs: cython.int
    run_end: cython.longlong

    @cython.cfunc
    def _next_run(self) -> cython.void:
        self.noise = NOISES[self.runs % len(NOISES)]
        self.run_end = self.flips + (FIRST_RUN << min(self.runs // len(NOISES), 30))
        self.runs += 1

    @cython.cfunc
    def step(self) -> cython.void:
        if self.flips >= self.run_end:
            self._next_run()
        random = cython.address(self.random)
        clause = self.random_falsified()
        first, end = self.start[clause], self.start[clause + 1]
        best: cython.int = self.codes[first] >> 1
        ties: cython.int = 1
        for j in range(first + 1, end):
            v = self.codes[j] >> 1
            if self.breaks[v] < self.breaks[best]:
                best, ties = v, 1
            elif self.breaks[v] == self.breaks[best]:
                ties += 1
                if random_below(random, ties) == 0:
                    best = v
        if self.breaks[best] > 0 and random_fraction(random) < self.noise:
            best = self.codes[first + random_below(random, end - first)] >> 1
        self.flip(best)
