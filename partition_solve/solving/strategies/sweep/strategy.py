"""``sweep``: rounds with growing budgets, and beside them an engine on what they have left."""

from __future__ import annotations

from array import array
from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

from partition_solve import log
from partition_solve.engines import portfolio
from partition_solve.engines.base import REFUTED, Status
from partition_solve.engines.host import Host, Reply, Tracing
from partition_solve.formula.formula import Subformula
from partition_solve.formula.labels import lookup
from partition_solve.partition.circuit.circuit import Circuit
from partition_solve.partition.circuit.cones import evaluate, outputs
from partition_solve.solving.run import Run
from partition_solve.solving.strategies.base import (
    FIRST_BUDGET,
    Offer,
    Request,
    Strategy,
    next_budget,
)
from partition_solve.workers.scheduler import Worker

if TYPE_CHECKING:
    from partition_solve.solving.strategies.sweep.prover import Job, Report

# Of the gates. In a miter up to half have a twin, and hardly any is constrained.
MIN_TWINS = 0.04
MITER_CONSTRAINTS = 0.005
MITER_WEIGHT = 12
GAMBLE_SECONDS = 0.03
CONE_BUDGET = 1000
GROWTH = 4
# An engine starts anew only on a formula with at most this share of the clauses that it has.
WORTH_A_RESTART = 0.9


def offers(request: Request) -> Iterator[Offer]:
    structure = request.structure
    if not structure.is_circuit:
        yield Offer("the formula is no circuit")
        return
    twins, gates = structure.twins or 0, structure.gates or 0
    why = f"{twins:,} of {gates:,} gates look equal to another"
    if twins <= MIN_TWINS * gates and not request.is_asked:
        yield Offer(f"only {why}" if twins else "no gate looks equal to another")
        return
    is_miter = (structure.constraints or 0) <= 1 + MITER_CONSTRAINTS * gates
    if structure.is_large and not (is_miter or request.is_asked):
        yield Offer(f"{why}, but the formula is no miter, and too large for a brief try")
        return
    assert structure.circuit is not None
    start = partial(Sweep, circuit=structure.circuit, is_alone=request.is_asked)
    if request.is_asked:
        yield Offer(why, start)
    elif not is_miter:
        yield Offer(why, start, patience=GAMBLE_SECONDS)
    elif structure.is_final or not structure.is_large:  # or it would add to the analyses' memory
        yield Offer(f"{why}, as in a miter", start, weight=MITER_WEIGHT, promising=True)


class Sweep(Strategy):
    """Unless it `is_alone`, it leaves a formula that it cannot shrink to the other strategies."""

    name = "sweep"

    def __init__(self, run: Run, circuit: Circuit, is_alone: bool) -> None:
        super().__init__(run)
        self._circuit = circuit
        self._provers: list[Worker] = []
        self._jobs: list[Job] = []
        self._running: dict[Worker, Job] = {}
        self._merges = array("i")
        self._merged: set[int] = set()
        self._told: dict[Worker, int] = {}
        self._budget = CONE_BUDGET
        self._undecided = 0
        self._is_round_due = True
        self._racer: Worker | None = None
        self._raced_clauses = float("inf") if is_alone else len(circuit.clauses)

    def note(self) -> str:
        return f"{len(self._merged):,} of {self._circuit.gates:,} gates merged"

    def dispatch(self) -> None:
        if self._is_round_due:
            self._begin_round()
        while self._jobs and len(self._running) < self.cores:
            self._go_on(self._idle_prover(), self._jobs.pop())

    def _begin_round(self) -> None:
        from partition_solve.solving.strategies.sweep.prover import Job

        self._is_round_due, self._undecided = False, 0
        cores = self.cores - bool(self._racer)
        nodes = outputs(self._circuit) if cores > 1 else []
        parts = min(cores, len(nodes))
        # Neighbouring outputs share the most gates.
        groups = [
            nodes[i * len(nodes) // parts : (i + 1) * len(nodes) // parts] for i in range(parts)
        ]
        self._jobs = [Job(group, self._budget) for group in groups] or [Job(None, self._budget)]

    def _idle_prover(self) -> Worker:
        from partition_solve.solving.strategies.sweep.prover import Prover

        for worker in self._provers:
            if not worker.busy:
                return worker
        seed, proof = self.run.options.seed + len(self._provers), self.run.proof
        factory = partial(Prover, self._circuit, seed, proof.names if proof else None)
        self._provers.append(self.group.add_worker(factory))
        return self._provers[-1]

    def _update(self, worker: Worker) -> None:
        """With its own merges too, which a process that replaces it would lack."""
        if news := self._merges[self._told.get(worker, 0) :]:
            worker.tell("adopt", news)
            self._told[worker] = len(self._merges)

    def _go_on(self, worker: Worker, job: Job) -> None:
        self._update(worker)
        self._running[worker] = job
        worker.call("sweep", job, then=partial(self._reported, worker))

    def _add_lemmas(self, lemmas: bytes) -> None:
        if self.run.proof:
            self.run.proof.add_lemmas(self, lemmas)

    def _reported(self, worker: Worker, report: Report) -> None:
        job = self._running.pop(worker)
        self._add_lemmas(report.lemmas)
        self._merges += report.merges
        self.share(self._equalities(report.merges))
        self._merged.update(report.merges[::2])
        self.run.statistics["merged_gates"] = len(self._merged)
        self.progress = min(1.0, 2 * len(self._merged) / max(self._circuit.gates, 1))
        if report.model is not None:
            self.conclude([report.model])
        elif not report.is_done:
            self._go_on(worker, job)
        else:
            self._undecided += report.undecided
            if not self._running and not self._jobs:
                self._update(worker)
                worker.call("remainder", then=self._end_round)

    def _equalities(self, merges: array[int]) -> Iterator[list[int]]:
        """A merge is a node and the code of its equal. Node 0 is always false."""
        names = self._circuit.names
        for node, code in zip(merges[::2], merges[1::2], strict=True):
            x, y = -names[node] if code & 1 else names[node], names[code >> 1]
            yield from ([-x, y], [x, -y]) if y else ([-x],)

    def _end_round(self, reply: tuple[Subformula | None, bytes]) -> None:
        remainder, lemmas = reply
        self._add_lemmas(lemmas)
        if remainder is None:
            self.answer = REFUTED
            return
        clauses = len(remainder.formula)
        log.info("sweep has merged %d gates, and leaves %d clauses", len(self._merged), clauses)
        if clauses <= WORTH_A_RESTART * self._raced_clauses:
            self._race(remainder)
        self._budget *= GROWTH
        self._is_round_due = self._undecided > 0
        if not self._is_round_due:
            for worker in self._provers:
                worker.close()
            if not self._racer:
                self.given_up = "merging equal gates leaves the formula nearly as it was"

    def _race(self, remainder: Subformula) -> None:
        if self._racer:
            self._racer.close()
        run, self._raced_clauses = self.run, len(remainder.formula)
        engine = run.options.engine or portfolio.lone_engines(bool(run.proof))[0]
        tracing = Tracing(lookup(run.proof.names, self._circuit.names) if run.proof else None)
        factory = partial(Host, {0: remainder}, run.settings(engine), tracing, "the swept formula")
        self._racer = self.group.add_worker(factory)
        self._call_racer(FIRST_BUDGET if run.proof else None)

    def _call_racer(self, budget: int | None) -> None:
        assert self._racer is not None
        self._racer.call("solve", 0, (), budget, then=partial(self._raced, budget))

    def _raced(self, budget: int | None, reply: Reply) -> None:
        self.record(reply)
        if reply.answer.status is Status.UNSAT:
            self.answer = REFUTED
        elif reply.answer.status is Status.SAT:
            circuit, true = self._circuit, set(reply.answer.model)
            inputs = array("i", (v if v in true else -v for v in range(1, circuit.inputs + 1)))
            self.conclude([circuit.numbering.outward(evaluate(circuit, inputs))])
        else:
            self._call_racer(budget and next_budget(budget, reply))
