"""``symmetry``: of the cases that are mirror images of each other, search only one."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial

from partition_solve.engines import portfolio
from partition_solve.engines.base import Answer
from partition_solve.solving.run import Run
from partition_solve.solving.strategies.base import Offer, Request
from partition_solve.solving.strategies.single import SingleWorker

# Of the reach. Most formulas have a few variables that can be swapped, to no effect.
FEW_MOVED = 0.1
MOST_MOVED = 0.5
# A mere reflection saves half of the search at best, as a second Kissat does too.
LARGE_ORBIT = 3
PROMISING_WEIGHT = 8
GAMBLE_SECONDS = 0.1


def offers(request: Request) -> Iterator[Offer]:
    found = request.structure.symmetries
    if request.is_asked:
        yield Offer("as asked", Symmetry, parallel=False)
        return
    if found is None:
        yield Offer("no symmetry was looked for, in a formula or a circuit of this size")
        return
    why = f"symmetries move {found.moved:,} of {found.used:,} variables"
    if found.reach < FEW_MOVED:
        yield Offer(
            f"{why}, which is too little of the formula" if found.moved else "no symmetry was found"
        )
    elif found.reach < MOST_MOVED or found.largest_orbit < LARGE_ORBIT:
        yield Offer(why, Symmetry, patience=GAMBLE_SECONDS, parallel=False)
    else:
        why += f", in orbits of up to {found.largest_orbit:,} literals"
        yield Offer(why, Symmetry, weight=PROMISING_WEIGHT, parallel=False, promising=True)


class Symmetry(SingleWorker):
    name = "symmetry"

    def __init__(self, run: Run) -> None:
        from partition_solve.solving.strategies.symmetry.worker import SymmetryWorker

        settings = run.settings(run.options.engine or portfolio.lone_engines(bool(run.proof))[0])
        names = run.proof.names if run.proof else None
        super().__init__(
            run, settings.engine, partial(SymmetryWorker, run.open_formula, settings, names)
        )

    def found(self, answer: Answer) -> None:
        self.conclude([answer.model])
