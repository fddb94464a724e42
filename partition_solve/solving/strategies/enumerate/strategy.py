"""``enumerate``: the inputs are the cut, and each worker tries a range of their values."""

from __future__ import annotations

from collections.abc import Iterator
from functools import partial
from typing import TYPE_CHECKING

from partition_solve import log
from partition_solve.engines.base import REFUTED
from partition_solve.partition.circuit.circuit import Circuit
from partition_solve.solving.run import Run
from partition_solve.solving.strategies.base import Offer, Request, Strategy
from partition_solve.solving.strategies.enumerate.ranges import MAX_INPUTS, Ranges, expected_seconds

if TYPE_CHECKING:
    from partition_solve.solving.strategies.enumerate.enumerator import Found, Layout

# Up to this many inputs, trying them all is quicker than choosing among them.
FEW_INPUTS = 32
# Beyond this many, no part that fits will settle the rest.
MANY_INPUTS = 256
MIN_GATES_PER_INPUT = 8
CHOOSING_SECONDS = 0.3
# A checkpoint has a clause for each finished slice: a cube of this many inputs.
SLICE_BITS = 10


def offers(request: Request) -> Iterator[Offer]:
    structure = request.structure
    if not structure.is_circuit:
        yield Offer("the formula is no circuit")
        return
    circuit, inputs, gates = structure.circuit, structure.inputs or 0, structure.gates or 0
    if inputs <= MAX_INPUTS:
        assert circuit is not None
        rest = "inputs define all other variables" if gates else "variables are few enough"
        why = f"{inputs} {rest}"
        start = partial(Enumerate, circuit=circuit, method="all_inputs")
        yield Offer(why, start, seconds=expected_seconds(circuit))
    else:
        yield Offer(f"{inputs:,} {'inputs' if gates else 'variables'} are too many")
    is_near = inputs <= MANY_INPUTS and gates >= MIN_GATES_PER_INPUT * inputs
    if inputs > FEW_INPUTS and (is_near or request.is_asked):
        assert circuit is not None
        start = partial(Enumerate, circuit=circuit, method="some_inputs")
        why = "a part of the inputs may leave little for CDCL"
        yield Offer(why, start, "some inputs", patience=CHOOSING_SECONDS)


class Enumerate(Strategy):
    name = "enumerate"

    def __init__(self, run: Run, circuit: Circuit, method: str) -> None:
        from partition_solve.solving.strategies.enumerate.enumerator import Enumerator

        super().__init__(run)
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
        known = set(map(tuple, self.run.known_clauses()))
        while self._saved * self._slice_blocks < blocks and self._clause(self._saved) in known:
            self._saved += 1
        self._ranges = Ranges(blocks, self._saved * self._slice_blocks)
        log.info("enumerating %d inputs: %d blocks to go", len(layout.inputs), self._ranges.left)
        self._take_stock()

    def _clause(self, index: int) -> tuple[int, ...]:
        """The one that rules out a slice."""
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
            self._take_stock()

    def _take_stock(self) -> None:
        ranges = self._ranges
        self.progress = 1 - ranges.left / ranges.blocks
        self.seconds_left = ranges.seconds_left or self.seconds_left
        if not ranges.left:
            self.answer = REFUTED
        while ranges.left and (self._saved + 1) * self._slice_blocks <= ranges.first_open:
            self.derive(self._clause(self._saved), keep=True)
            self._saved += 1
