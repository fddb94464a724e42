"""The worker of the ``sweep`` strategy. Its replies use the problem's variable numbers."""

from __future__ import annotations

from array import array
from collections.abc import Sequence

from partition_solve.engines.lemmas import translate
from partition_solve.formula.formula import Subformula
from partition_solve.formula.reduction import propagate
from partition_solve.partition.circuit.circuit import Circuit
from partition_solve.records import Record
from partition_solve.techniques.sweep.sweeper import Sweeper

# Merges reach the other workers between calls.
CALL_SECONDS = 0.05


class Job(Record):
    """Sweep the gates below `outputs`, or below all constraints, with `budget` conflicts a cone."""

    outputs: Sequence[int] | None
    budget: int


class Report(Record):
    merges: array[int]
    lemmas: bytes
    is_done: bool
    undecided: int
    model: Sequence[int] | None


class Prover:
    def __init__(self, circuit: Circuit, seed: int, proves: bool) -> None:
        self._circuit = circuit
        self._names = circuit.names if proves else None
        self._sweeper = Sweeper(circuit, seed, proves)
        self._job: Job | None = None

    def adopt(self, merges: array[int]) -> None:
        self._sweeper.adopt(merges)

    def sweep(self, job: Job) -> Report:
        sweeper = self._sweeper
        if job != self._job:
            self._job = job
            sweeper.begin(job.outputs, job.budget)
        is_done = sweeper.advance(CALL_SECONDS)
        merges, lemmas = sweeper.take_merges()
        if self._names:
            lemmas = translate(lemmas, self._names, True, True, 0)[0]
        model = None
        if sweeper.model is not None:
            model = self._circuit.numbering.outward(sweeper.network.evaluate(sweeper.model))
        return Report(merges, lemmas, is_done, sweeper.undecided, model)

    def remainder(self) -> tuple[Subformula | None, bytes]:
        """Returns the merged formula (None if propagation refutes it) and the last lemmas."""
        part, lemmas = self._sweeper.remainder(), self._sweeper.take_merges()[1]
        if self._names:
            lemmas = translate(lemmas, self._names, True, True, 0)[0]
        return part if propagate(part.formula) else None, lemmas
