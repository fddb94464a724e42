"""``sweep``: rounds with growing budgets, and what each leaves is a child problem."""

from __future__ import annotations

from array import array
from collections.abc import Iterator
from functools import partial

from partition_solve import log
from partition_solve.engines.base import REFUTED, Answer, Status
from partition_solve.formula.formula import Subformula
from partition_solve.formula.labels import lookup
from partition_solve.partition.circuit.circuit import Circuit
from partition_solve.partition.circuit.cones import outputs
from partition_solve.partition.circuit.lowering import lower
from partition_solve.solving.problem import Problem
from partition_solve.solving.strategy import Strategy
from partition_solve.techniques.sweep.prover import Job, Prover, Report
from partition_solve.workers.scheduler import Worker

CONE_BUDGET = 1000
GROWTH = 4
# A remainder replaces the last one only if it has at most this share of its clauses.
WORTH_A_RESTART = 0.9


class Sweep(Strategy):
    """Unless it `is_alone`, it leaves a formula that it cannot shrink to the other strategies."""

    def __init__(self, problem: Problem, circuit: Circuit, is_alone: bool, is_miter: bool) -> None:
        super().__init__(problem)
        self._circuit, self._is_miter = circuit, is_miter
        # With few cores, the lead is the only Kissat that could finish a miter by the equalities.
        problem.exchange.is_open |= is_miter and self.run.scheduler.cores <= 2
        self._provers: list[Worker] = []
        self._jobs: list[Job] = []
        self._running: dict[Worker, Job] = {}
        self._merges = array("i")
        self._merged: set[int] = set()
        self._told: dict[Worker, int] = {}
        self._budget = CONE_BUDGET
        self._undecided = 0
        self._is_round_due = True
        self._child_clauses = float("inf") if is_alone else len(circuit.clauses)

    def note(self) -> str:
        return f"{len(self._merged):,} of {self._circuit.gates:,} gates merged"

    def dispatch(self) -> None:
        if self._is_round_due:
            self._begin_round()
        while self._jobs and len(self._running) < self.cores:
            self._go_on(self._idle_prover(), self._jobs.pop())

    def _begin_round(self) -> None:
        self._is_round_due, self._undecided = False, 0
        cores = self.cores - bool(self.children)
        nodes = outputs(self._circuit) if cores > 1 else []
        parts = min(cores, len(nodes))
        # Neighbouring outputs share the most gates.
        groups = [
            nodes[i * len(nodes) // parts : (i + 1) * len(nodes) // parts] for i in range(parts)
        ]
        self._jobs = [Job(group, self._budget) for group in groups] or [Job(None, self._budget)]

    def _idle_prover(self) -> Worker:
        for worker in self._provers:
            if not worker.busy:
                return worker
        seed = self.run.options.seed + len(self._provers)
        factory = partial(Prover, self._circuit, seed, bool(self.proof))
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

    def _reported(self, worker: Worker, report: Report) -> None:
        job = self._running.pop(worker)
        self.add_steps(report.lemmas)
        self._merges += report.merges
        self.problem.share(self._equalities(report.merges))
        self._merged.update(report.merges[::2])
        self.run.statistics["merged_gates"] = len(self._merged)
        if self._is_miter:  # in another circuit, merges bring the answer no nearer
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
        self.add_steps(lemmas)
        if remainder is None:
            self.answer = REFUTED
            return
        clauses = len(remainder.formula)
        log.info("sweep has merged %d gates, and leaves %d clauses", len(self._merged), clauses)
        if clauses <= WORTH_A_RESTART * self._child_clauses:
            self._hand_over(remainder)
        self._budget *= GROWTH
        self._is_round_due = self._undecided > 0
        if not self._is_round_due:
            for worker in self._provers:
                worker.close()
            if not self.children:
                self.given_up = "merging equal gates leaves the formula nearly as it was"

    def _hand_over(self, remainder: Subformula) -> None:
        """It takes the place of an earlier round's remainder."""
        self.children.clear()
        self._child_clauses = len(remainder.formula)
        part = remainder.replace(outer=lookup(self._circuit.names, remainder.outer))
        inputs = [v for v, node in enumerate(remainder.outer) if 0 < node <= self._circuit.inputs]
        self.add_child("the swept formula", part.with_inputs(inputs), self._solved)

    def _solved(self, answer: Answer) -> None:
        if answer.status is Status.UNSAT:
            self.answer = answer
            return
        circuit, true = self._circuit, set(answer.model)
        inputs = (n if circuit.names[n] in true else -n for n in range(1, circuit.inputs + 1))
        self.conclude([circuit.numbering.outward(lower(circuit).evaluate(array("i", inputs)))])
