"""A Kissat on the undivided formula that exchanges lemmas with the others, between its calls."""

from __future__ import annotations

import math
from array import array
from collections.abc import Sequence
from functools import partial
from typing import TYPE_CHECKING, cast

from partition_solve import log
from partition_solve.engines.base import Answer, Settings, Snapshot, Status
from partition_solve.engines.host import Host, Reply, Tracing
from partition_solve.engines.lemmas import additions, shortest
from partition_solve.formula.formula import Subformula
from partition_solve.records import Record
from partition_solve.solving.run import Run
from partition_solve.solving.sharing.cubes import Cube
from partition_solve.solving.strategies.base import FIRST_BUDGET, Strategy
from partition_solve.workers.pool import Factory
from partition_solve.workers.scheduler import Worker

if TYPE_CHECKING:
    from partition_solve.engines.library.internals import Search
    from partition_solve.engines.library.kissat import Kissat
    from partition_solve.solving.evidence.steps import StepTranslator

ROUND_SECONDS = 0.04
# A member passes on its shortest lemmas: with one other member, so many for each conflict.
LEMMAS_PER_CONFLICT = 0.1
MAX_LITERALS = 100_000  # in one round
# Only the first member invents and eliminates variables. The others start anew from it each time
# its conflicts have grown so much, unless it has invented none and still has this share of them.
SNAPSHOT_GROWTH = 3
SAME_VARIABLES = 0.97
# Of a core. A cube would wait too long for a member that gets less.
MIN_CORE_SHARE = 0.7


class Round(Record):
    reply: Reply
    steps: bytes  # for the proof, in binary DRAT
    lemmas: array[int]
    basis: Snapshot | None
    has_outgrown_basis: bool
    refuted: Cube
    lost_variable: int


class SharingHost(Host):
    """Its formula is the run's, which has so many `variables`, or a basis made of that."""

    def __init__(self, basis: Snapshot, variables: int, settings: Settings) -> None:
        part = Subformula.whole(basis.formula)
        super().__init__({0: part}, settings, Tracing(), "the whole formula")
        self._set_aside, self._variables = basis.set_aside, variables
        self._inherited = basis.lemmas
        self._last_basis = (0, 0, 0)  # its conflicts, highest variable and active variables then

    def search(
        self,
        lemmas: array[int],
        cube: Cube,
        budget: int,
        rate: float,
        renews: bool,
        phases: Sequence[int] = (),
    ) -> Round:
        """Adopt the lemmas, search in the cube, and give back so many lemmas for each conflict.

        If it `renews` the basis, the others are waiting, and it searches as little as it can.
        """
        engine = cast("Kissat", self._engine(0))
        search = engine.begin()
        engine.keeps_lemmas = rate > 0
        search.steer(cube)
        search.rephase(array("i", phases))
        search.adopt(self._inherited)
        self._inherited = array("i")
        adopted = search.adopt(lemmas)
        reply, basis = self.solve(0, (), 1 if renews else budget), None
        reply.counters["adopted_clauses"] = adopted
        if reply.answer.status is Status.SAT:
            reply.answer = Answer(Status.SAT, self._repaired(reply.answer.model))
        elif reply.answer.status is Status.UNKNOWN and renews:
            basis = self._new_basis(engine)
        steps, learnt = search.take_steps()
        count = round(rate * reply.counters["conflicts"])
        best = shortest(additions(learnt), search.variables, count, MAX_LITERALS)
        refuted = cube if search.refutes_cube else ()
        outgrown = self._has_outgrown_basis(search)
        return Round(reply, steps, best, basis, outgrown, refuted, search.lost_variable)

    def _has_outgrown_basis(self, search: Search) -> bool:
        old_conflicts, old_highest, old_active = self._last_basis
        highest, active = search.census()
        is_same = highest == old_highest and active >= SAME_VARIABLES * old_active
        return not is_same and search.counters()["conflicts"] >= SNAPSHOT_GROWTH * old_conflicts

    def _new_basis(self, engine: Kissat) -> Snapshot:
        search = engine.begin()
        highest, active = search.census()
        self._last_basis = search.counters()["conflicts"], highest, active
        search.variables = highest
        basis = engine.simplified()
        return basis.replace(set_aside=self._set_aside + basis.set_aside)

    def _repaired(self, model: Sequence[int]) -> Sequence[int]:
        if self._set_aside:
            from partition_solve.engines.library.snapshot import repair

            repair(model := array("i", model), self._set_aside)
        return model[: self._variables]


class SharingKissat(Strategy):
    """The first starts on the run's formula. The others wait until it has made their basis."""

    name = "whole"

    def __init__(self, run: Run, seed: int) -> None:
        super().__init__(run)
        self.spool, self._mailbox = run.exchange, run.exchange.join()
        self._settings = run.settings("kissat", seed).replace(variant=seed)
        self._budget = FIRST_BUDGET
        self._translator: StepTranslator | None = None
        self._life = 0
        self._has_replied = False
        self._basis: Snapshot | None = None
        self._names = run.exchange.names

    def dispatch(self) -> None:
        exchange = self.run.exchange
        rank = exchange.rank(self._mailbox)
        is_first = rank == 0
        if rank >= exchange.seats:
            self.given_up = f"the memory holds no more of its kind than {exchange.seats}"
            return
        # Handing over a basis takes several copies of it. These have room once the others are gone.
        waits = not is_first and (exchange.is_renewing or not exchange.basis)
        if waits or self._basis is not exchange.basis:
            self._basis, self._names, self._translator = exchange.basis, exchange.names, None
            for worker in self.group.workers[:]:
                worker.close()
        takes_part = self.group.pace >= MIN_CORE_SHARE
        if not takes_part:
            exchange.division.withdraw(self)
        if waits or self.group.busy():
            return
        worker = self.group.idle_or_new(self._factory())
        readers = max(exchange.members - 1, bool(self.run.checkpoint))
        rate = LEMMAS_PER_CONFLICT / math.sqrt(readers) if readers else 0.0
        lemmas, then = exchange.collect(self._mailbox), partial(self._replied, worker)
        cube = exchange.division.cube_for(self) if takes_part else ()
        terms = self._budget, rate, exchange.is_renewing, exchange.take_phases(self._mailbox)
        worker.call("search", lemmas, cube, *terms, then=then)

    def _factory(self) -> Factory:
        formula = self.run.formula
        basis = self._basis or Snapshot(formula, array("i"), array("i"))
        # One that takes the first's place before there is a basis must do the simplifying.
        settings = self._settings if self._basis else self._settings.replace(variant=0)
        return partial(SharingHost, basis, formula.variables, settings)

    def _replied(self, worker: Worker, result: Round) -> None:
        """Deletions enter the proof last: what it passes on may rest on the deleted clauses."""
        run, reply, deletions = self.run, result.reply, b""
        self.count(reply)
        if not self._has_replied:
            self._has_replied = True
            log.info(
                "kissat is searching, after its first %d conflicts", reply.counters["conflicts"]
            )
        if run.proof:
            if not self._translator or self._life != worker.lives:
                self._translator, self._life = run.proof.translator(self._names), worker.lives
            added, deletions = self._translator.enter(result.steps)
            run.proof.add_lemmas(self.spool, added)
        if reply.answer.status is not Status.UNKNOWN:
            self.answer = reply.answer
            return
        if result.basis:
            log.info("simplified for all workers: %d clauses", len(result.basis.formula) - 1)
            if not run.exchange.basis:
                run.exchange.seats = min(run.exchange.seats, 1 + run.copies_that_fit(self.group))
            run.exchange.set_basis(result.basis, self._translator)
            self._basis, self._names = result.basis, run.exchange.names
            worker.factory = self._factory()  # a replacement would invent other variables
        elif result.has_outgrown_basis and run.exchange.members > 1:
            run.exchange.is_renewing |= run.exchange.rank(self._mailbox) == 0
        self._pass_on(result)
        if run.proof:
            run.proof.add_lemmas(self.spool, deletions)
        if not (result.refuted or result.lost_variable or result.basis):
            # Slowly, since some rounds are spent on simplifying.
            factor = 1.25 if reply.seconds < ROUND_SECONDS else 0.8
            self._budget = math.ceil(factor * self._budget)

    def _pass_on(self, result: Round) -> None:
        exchange, statistics, lemmas = self.run.exchange, self.run.statistics, result.lemmas
        exchange.division.note(self, lemmas)
        if result.refuted:
            exchange.division.close(result.refuted)
            statistics["cubes_closed"] += 1
            lemmas = lemmas + array("i", (*(-literal for literal in result.refuted), 0))
        if result.lost_variable:
            exchange.division.avoid(result.lost_variable)
        statistics["shared_clauses"] += exchange.publish(lemmas, self._mailbox)

    def give_up_seat(self) -> None:
        exchange = self.run.exchange
        exchange.seats = min(exchange.seats, exchange.rank(self._mailbox))

    def close(self) -> None:
        self.run.exchange.division.withdraw(self)
        self.run.exchange.leave(self._mailbox)
        super().close()
