"""The worker of the ``enumerate`` strategy. Its models are over the circuit's nodes."""

from __future__ import annotations

import math
import time
from array import array
from collections.abc import Sequence
from functools import cached_property
from random import Random

from partition_solve.engines import make_engine
from partition_solve.engines.base import REFUTED, UNKNOWN, Answer, Engine, Settings, Status
from partition_solve.formula.formula import Formula
from partition_solve.formula.reduction import propagate
from partition_solve.partition.circuit.circuit import Circuit, recover
from partition_solve.partition.circuit.cones import influence
from partition_solve.partition.circuit.lowering import lower
from partition_solve.records import Record
from partition_solve.techniques.enumerate.program import LANES, Program
from partition_solve.techniques.enumerate.ranges import (
    MAX_INPUTS,
    RANGE_SECONDS,
    expected_seconds,
)

# A subset of the inputs is judged on this many blocks, and this many assignments that pass.
SAMPLED_BLOCKS = 16
SAMPLED_SURVIVORS = 8
SAMPLE_BUDGET = 200
INPUT_STEP = 4
# Costs are counted, not timed, so that a resumed run makes the same choice.
STEP_SECONDS = 3e-8
CALL_SECONDS = 2e-5
PROPAGATION_SECONDS = 5e-8


class Layout(Record):
    """The nodes that are enumerated. Bit i of a block's number is the value of ``counter[i]``."""

    inputs: tuple[int, ...]
    counter: list[int]
    seconds: float


class Found(Record):
    reached: int
    seconds: float
    model: Sequence[int] | None = None
    count: int = 0
    inputs: Sequence[array[int]] = ()  # only the models' inputs, since whole models are large


class Enumerator:
    """If only some inputs are enumerated, CDCL decides each assignment that passes the program."""

    def __init__(self, circuit: Circuit, width: int | None = None) -> None:
        self._circuit, self._width = circuit, width
        self._inputs: tuple[int, ...] | None = None

    def _compile(self, inputs: tuple[int, ...]) -> Program:
        if inputs != self._inputs:
            self._inputs = inputs
            self._network = lower(self._circuit, inputs)
            self._program = Program(self._network, self._width)
            self._order = [inputs[i - 1] for i in self._program.order]
        return self._program

    @cached_property
    def _engine(self) -> Engine:
        return make_engine(self._circuit.clauses, Settings("cdcl"))

    def _cube(self, number: int) -> list[int]:
        return [node if number >> i & 1 else -node for i, node in enumerate(self._order)]

    def all_inputs(self) -> Layout:
        self._compile(inputs := tuple(range(1, self._circuit.inputs + 1)))
        return Layout(inputs, self._order[LANES:], expected_seconds(self._circuit))

    def some_inputs(self) -> Layout | None:
        """Choose the quickest number of the most influential inputs, or None if all are best."""
        counts = influence(self._circuit)
        ranked = sorted(range(1, len(counts) + 1), key=lambda node: -counts[node - 1])
        best, bound = None, expected_seconds(self._circuit)
        for size in range(INPUT_STEP, min(len(ranked), MAX_INPUTS + 1), INPUT_STEP):
            if STEP_SECONDS * 2 ** (size - LANES) > bound:
                break
            inputs = tuple(ranked[:size])
            if (seconds := self._sampled_seconds(inputs)) < bound:
                best, bound = Layout(inputs, self._order[LANES:], seconds), seconds
        return best

    def _sampled_seconds(self, inputs: tuple[int, ...]) -> float:
        program, rng = self._compile(inputs), Random(0)
        blocks = rng.sample(range(1 << program.bits), min(SAMPLED_BLOCKS, 1 << program.bits))
        survivors = sum((program.find(block, block + 1)[0] for block in blocks), array("q"))
        sample = rng.sample(survivors, min(SAMPLED_SURVIVORS, len(survivors)))
        before = self._engine.counters()["propagations"]
        for number in sample:
            if self._engine.solve(self._cube(number), SAMPLE_BUDGET).status is Status.UNKNOWN:
                return math.inf
        propagations = (self._engine.counters()["propagations"] - before) / max(len(sample), 1)
        each = CALL_SECONDS + propagations * PROPAGATION_SECONDS
        return 2**program.bits * (program.cost * STEP_SECONDS + each * len(survivors) / len(blocks))

    def search(self, inputs: tuple[int, ...], blocks: range) -> Found:
        """Search the blocks up to the first model, but stop early if that takes long."""
        program, block = self._compile(inputs), blocks.start
        start = time.process_time()
        while block < blocks.stop:
            numbers, block = program.find(block, blocks.stop)
            for number in numbers:
                if (model := self._extended(number)) is not None:
                    return Found(block, 0, model)
            if time.process_time() - start > RANGE_SECONDS:
                break
        return Found(block, time.process_time() - start)

    def _extended(self, number: int) -> Sequence[int] | None:
        if len(self._order) == self._circuit.inputs:
            return self._network.evaluate(self._in_order(number))
        answer = self._engine.solve(self._cube(number))
        return None if answer.status is Status.UNSAT else answer.model

    def _in_order(self, number: int) -> array[int]:
        return array("i", sorted(self._cube(number), key=abs))

    def count(self, blocks: range) -> Found:
        program = self._compile(self.all_inputs().inputs)
        start = time.process_time()
        count, reached = program.count(blocks.start, blocks.stop)
        return Found(reached, time.process_time() - start, count=count)

    def models(self, blocks: range) -> Found:
        """Returns the models of the first block that has any."""
        program = self._compile(self.all_inputs().inputs)
        start = time.process_time()
        numbers, reached = program.find(blocks.start, blocks.stop)
        return Found(reached, time.process_time() - start, inputs=[*map(self._in_order, numbers)])


def blocks_of(circuit: Circuit) -> int:
    return 1 << max(circuit.inputs - LANES, 0)


def exhaust(formula: Formula, max_inputs: int) -> Answer:
    """Decide a formula in this process, if at most `max_inputs` inputs define it."""
    reduction = propagate(formula)
    if reduction is None:
        return REFUTED
    circuit = recover(reduction.formula)
    if circuit.inputs > max_inputs:
        return UNKNOWN
    enumerator = Enumerator(circuit)
    inputs, found = enumerator.all_inputs().inputs, Found(0, 0)
    while found.model is None:
        if found.reached == blocks_of(circuit):
            return REFUTED
        found = enumerator.search(inputs, range(found.reached, blocks_of(circuit)))
    return Answer(Status.SAT, [*reduction.fixed, *circuit.numbering.outward(found.model)])
