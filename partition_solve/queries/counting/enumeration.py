"""Going through all values of a circuit's inputs, to count its models or to list them."""

from __future__ import annotations

from array import array
from functools import partial

from partition_solve.formula.formula import Formula
from partition_solve.partition.circuit.circuit import Circuit, recover
from partition_solve.techniques.enumerate.enumerator import Enumerator, Found, blocks_of
from partition_solve.techniques.enumerate.ranges import HOPELESS_SECONDS, Ranges, expected_seconds
from partition_solve.workers.scheduler import WorkerGroup


def enumerable_circuit(formula: Formula, shown: set[int]) -> Circuit | None:
    """Returns the circuit if its inputs are few and all shown, so that they can be counted."""
    circuit = recover(formula)
    inputs = circuit.names[1 : circuit.inputs + 1]
    fits = expected_seconds(circuit) <= HOPELESS_SECONDS and shown.issuperset(inputs)
    return circuit if fits else None


class Enumeration:
    """`method` is the enumerator's "count", which adds to `count`, or "models"."""

    def __init__(self, group: WorkerGroup, circuit: Circuit, method: str) -> None:
        self._group, self._method, self._factory = group, method, partial(Enumerator, circuit)
        self._ranges = Ranges(blocks_of(circuit))
        self.count = 0
        self.inputs: list[array[int]] = []  # the input values of the models found

    @property
    def is_done(self) -> bool:
        return not self._ranges.left

    def dispatch(self, workers: int) -> None:
        while self._ranges.waiting and len(self._group.busy()) < workers:
            blocks = self._ranges.take()
            then = partial(self._replied, blocks)
            self._group.idle_or_new(self._factory).call(self._method, blocks, then=then)

    def _replied(self, blocks: range, found: Found) -> None:
        self._ranges.finish(blocks, found.reached, found.seconds)
        self.count += found.count
        self.inputs += found.inputs
