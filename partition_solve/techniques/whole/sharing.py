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
from partition_solve.solving.problem import Problem
from partition_solve.solving.sharing.cubes import Cube
from partition_solve.solving.strategy import FIRST_BUDGET, Strategy
from partition_solve.workers.pool import Factory
from partition_solve.workers.scheduler import Worker

if TYPE_CHECKING:
    from partition_solve.engines.library.internals import Search
    from partition_solve.engines.library.kissat import Kissat
    from partition_solve.solving.evidence.steps import StepTranslator

ROUND_SECONDS = 0.04
# A Kissat with one partner shares this many of its shortest lemmas for each conflict.
LEMMAS_PER_CONFLICT = 0.1
MAX_LITERALS = 100_000  # in one round
# Only the first Kissat adds and eliminates variables. The others restart from its snapshot whenever
# its conflicts grow by this factor, unless it has added no variable and keeps this share of them.
SNAPSHOT_GROWTH = 3
SAME_VARIABLES = 0.97
# A Kissat with less than this share of a core gets no cube, since the cube would wait too long.
MIN_CORE_SHARE = 0.7


class Round(Record):
    reply: Reply
    steps: bytes  # for the proof, in binary DRAT
    lemmas: array[int]
    snapshot: Snapshot | None
    has_outgrown_snapshot: bool
    refuted: Cube
    lost_variable: int


class SharingHost(Host):
    """Runs one Kissat on the problem's formula, which has `variables`, or on a snapshot of it."""

    def __init__(self, snapshot: Snapshot, variables: int, settings: Settings, noun: str) -> None:
        part = Subformula.whole(snapshot.formula)
        super().__init__({0: part}, settings, Tracing(False), noun)
        self._set_aside, self._variables = snapshot.set_aside, variables
        self._inherited = snapshot.lemmas
        self._last_snapshot = (0, 0, 0)  # conflicts, highest variable and active variables then

    def search(
        self, lemmas: array[int], cube: Cube, budget: int, rate: float, renews: bool
    ) -> Round:
        """Import the lemmas, search in the cube, and return `rate` lemmas for each conflict.

        If the call `renews` the snapshot, it searches as little as it can: other Kissats wait.
        """
        engine = cast("Kissat", self._engine(0))
        search = engine.begin()
        engine.keeps_lemmas = rate > 0
        search.steer(cube)
        search.adopt(self._inherited)
        self._inherited = array("i")
        adopted = search.adopt(lemmas)
        reply, snapshot = self.solve(0, (), 1 if renews else budget), None
        reply.counters["adopted_clauses"] = adopted
        if reply.answer.status is Status.SAT:
            reply.answer = Answer(Status.SAT, self._repaired(reply.answer.model))
        elif reply.answer.status is Status.UNKNOWN and renews:
            snapshot = self._new_snapshot(engine)
        steps, learnt = search.take_steps()
        count = round(rate * reply.counters["conflicts"])
        best = shortest(additions(learnt), search.variables, count, MAX_LITERALS)
        refuted = cube if search.refutes_cube else ()
        outgrown = self._has_outgrown_snapshot(search)
        return Round(reply, steps, best, snapshot, outgrown, refuted, search.lost_variable)

    def _has_outgrown_snapshot(self, search: Search) -> bool:
        old_conflicts, old_highest, old_active = self._last_snapshot
        highest, active = search.census()
        is_same = highest == old_highest and active >= SAME_VARIABLES * old_active
        return not is_same and search.counters()["conflicts"] >= SNAPSHOT_GROWTH * old_conflicts

    def _new_snapshot(self, engine: Kissat) -> Snapshot:
        search = engine.begin()
        highest, active = search.census()
        self._last_snapshot = search.counters()["conflicts"], highest, active
        search.variables = highest
        snapshot = engine.simplified()
        return snapshot.replace(set_aside=self._set_aside + snapshot.set_aside)

    def _repaired(self, model: Sequence[int]) -> Sequence[int]:
        if self._set_aside:
            from partition_solve.engines.library.snapshot import repair

            repair(model := array("i", model), self._set_aside)
        return model[: self._variables]


class SharingKissat(Strategy):
    """The first Kissat starts on the problem's formula, and so does a refuting one, whose variant
    is `refuter`. The others wait for the first one's snapshot. A Kissat that `is_unaided` takes no
    lemma and follows no cube, so it searches exactly as it would alone.
    """

    def __init__(
        self, problem: Problem, seed: int, refuter: int = 0, is_unaided: bool = False
    ) -> None:
        super().__init__(problem)
        exchange = self._exchange = self.team = problem.exchange
        self._is_refuter = bool(refuter)
        self.proof, self._inbox = exchange.proof, exchange.join(not is_unaided, self._is_refuter)
        self._settings = self.run.settings("kissat", seed).replace(variant=refuter or seed)
        self._budget = FIRST_BUDGET
        self._translator: StepTranslator | None = None
        self._starts = 0
        self._snapshot: Snapshot | None = None
        self._names = exchange.names

    def dispatch(self) -> None:
        exchange, inbox = self._exchange, self._inbox
        if exchange.is_open:
            exchange.let_read(inbox)
        is_ready = self._is_refuter or self._follow_snapshot()
        takes_cube = (
            inbox.is_reading and not self._is_refuter and self.group.recent_cores >= MIN_CORE_SHARE
        )
        if not takes_cube:
            exchange.cubes.withdraw(self)
        if not is_ready or self.group.busy():
            return
        worker = self.group.idle_or_new(self._factory())
        readers = max(len(exchange.readers(inbox)), bool(exchange.checkpoint))
        rate = LEMMAS_PER_CONFLICT / math.sqrt(readers) if readers else 0.0
        lemmas, then = exchange.collect(inbox), partial(self._replied, worker)
        cube = exchange.cubes.cube_for(self) if takes_cube else ()
        renews = exchange.is_renewing and not self._is_refuter
        worker.call("search", lemmas, cube, self._budget, rate, renews, then=then)

    def _follow_snapshot(self) -> bool:
        """Start anew if there is a new snapshot. False while it has to wait for one."""
        exchange = self._exchange
        rank = exchange.rank(self._inbox)
        if rank >= exchange.max_kissats:
            self.given_up = f"the memory holds no more of its kind than {exchange.max_kissats}"
            return False
        # Handing over a snapshot takes several copies of it, so the others free their memory first.
        waits = rank > 0 and (exchange.is_renewing or not exchange.snapshot)
        if waits or self._snapshot is not exchange.snapshot:
            self._snapshot, self._names, self._translator = exchange.snapshot, exchange.names, None
            for worker in self.group.workers[:]:
                worker.close()
        return not waits

    def _factory(self) -> Factory:
        formula, settings = self.problem.formula, self._settings
        snapshot = self._snapshot or Snapshot(formula, array("i"), array("i"))
        if not (self._snapshot or self._is_refuter):
            settings = settings.replace(variant=0)  # it has replaced the first, and must simplify
        return partial(SharingHost, snapshot, formula.variables, settings, self.problem.name)

    def _replied(self, worker: Worker, result: Round) -> None:
        """Deletions enter the proof last, since shared clauses may rest on the deleted ones."""
        exchange, reply, deletions = self._exchange, result.reply, b""
        if not self.conflicts:
            log.info(
                "kissat is searching, after its first %d conflicts", reply.counters["conflicts"]
            )
        self.record(reply)
        if self.proof:
            if not self._translator or self._starts != worker.starts:
                self._translator, self._starts = self.proof.translator(self._names), worker.starts
            added, deletions = self._translator.translate(result.steps)
            self.add_steps(added)
        if reply.answer.status is not Status.UNKNOWN:
            self.answer = reply.answer
            return
        if result.snapshot:
            log.info("simplified for all workers: %d clauses", len(result.snapshot.formula) - 1)
            if not exchange.snapshot:
                room = 1 + self.run.copies_that_fit(self.group)
                exchange.max_kissats = min(exchange.max_kissats, room)
            exchange.set_snapshot(result.snapshot, self._translator)
            self._snapshot, self._names = result.snapshot, exchange.names
            worker.factory = self._factory()  # a replacement would invent other variables
        elif result.has_outgrown_snapshot and exchange.kissats > 1 and not self._is_refuter:
            exchange.is_renewing |= exchange.rank(self._inbox) == 0
        self._pass_on(result)
        self.add_steps(deletions)
        if not (result.refuted or result.lost_variable or result.snapshot):
            # The budget adapts slowly, since some rounds are spent on simplifying.
            factor = 1.25 if reply.seconds < ROUND_SECONDS else 0.8
            self._budget = math.ceil(factor * self._budget)

    def _pass_on(self, result: Round) -> None:
        exchange, statistics, lemmas = self._exchange, self.run.statistics, result.lemmas
        exchange.cubes.note(self, lemmas)
        if result.refuted:
            exchange.cubes.close(result.refuted)
            statistics["cubes_closed"] += 1
            lemmas = lemmas + array("i", (*(-literal for literal in result.refuted), 0))
        if result.lost_variable:
            exchange.cubes.avoid(result.lost_variable)
        statistics["shared_clauses"] += exchange.publish(lemmas, self._inbox)

    def note_eviction(self) -> None:
        exchange = self._exchange
        rank = exchange.kissats if self._is_refuter else exchange.rank(self._inbox)
        exchange.max_kissats = min(exchange.max_kissats, rank)

    def close(self) -> None:
        """The proof stays open, since the other Kissats write to it too."""
        self._exchange.cubes.withdraw(self)
        self._exchange.leave(self._inbox)
        self.group.close()
