"""``enumerate``: the inputs are the cut, and each worker tries a range of their values."""

from __future__ import annotations

from functools import partial

from partition_solve import log
from partition_solve.engines.base import REFUTED
from partition_solve.partition.circuit.circuit import Circuit
from partition_solve.solving.problem import Problem
from partition_solve.solving.strategy import Strategy
from partition_solve.techniques.enumerate.enumerator import Enumerator, Found, Layout
from partition_solve.techniques.enumerate.ranges import Ranges

# A checkpoint has a clause for each finished slice: a cube of this many inputs.
SLICE_BITS = 10


class Enumerate(Strategy):
    def __init__(self, problem: Problem, circuit: Circuit, method: str) -> None:
        super().__init__(problem)
        self._circuit, self._factory = circuit, partial(Enumerator, circuit)
        self._ranges = Ranges(0)
        self._saved = 0  # slices
        self.group.add_worker(self._factory).call(method, then=self._laid_out)

    def _laid_out(self, layout: Layout | None) -> None:
        if layout is None:
            self.given_up = "no part of the inputs leaves little enough for CDCL"
            return
        self._layout, self.seconds_left = layout, layout.seconds
        self._slice_blocks = 1 << max(len(layout.counter) - SLICE_BITS, 0)
        blocks = 1 << len(layout.counter)
        known = set(map(tuple, self.problem.saved_lemmas()))
        while self._saved * self._slice_blocks < blocks and self._clause(self._saved) in known:
            self._saved += 1
        self._ranges = Ranges(blocks, self._saved * self._slice_blocks)
        log.info("enumerating %d inputs: %d blocks to go", len(layout.inputs), self._ranges.left)
        self._note_progress()

    def _clause(self, index: int) -> tuple[int, ...]:
        """Returns the clause that rules out this slice."""
        top = self._layout.counter[-SLICE_BITS:]
        literals = [-node if index >> i & 1 else node for i, node in enumerate(top)]
        return tuple(self._circuit.numbering.outward(literals))

    def dispatch(self) -> None:
        while self._ranges.waiting and len(self.group.busy()) < self.cores:
            blocks = self._ranges.take()
            then = partial(self._replied, blocks)
            worker = self.group.idle_or_new(self._factory)
            worker.call("search", self._layout.inputs, blocks, then=then)

    def _replied(self, blocks: range, found: Found) -> None:
        if found.model is not None:
            self.conclude([self._circuit.numbering.outward(found.model)])
        else:
            self._ranges.finish(blocks, found.reached, found.seconds)
            self._note_progress()

    def _note_progress(self) -> None:
        ranges = self._ranges
        self.progress = 1 - ranges.left / ranges.blocks
        self.seconds_left = ranges.seconds_left or self.seconds_left
        if not ranges.left:
            self.answer = REFUTED
        while ranges.left and (self._saved + 1) * self._slice_blocks <= ranges.first_open:
            self.derive(self._clause(self._saved), keep=True)
            self._saved += 1
