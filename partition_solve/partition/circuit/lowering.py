"""From a circuit's clauses to its `Network`."""

from collections.abc import Sequence

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition_solve.arrays import (
    code_of,
    ints,
    longs,
    refill,
    variable_of,
)
from cython.cimports.partition_solve.formula.containers import Index
from cython.cimports.partition_solve.partition.circuit.network import END, FALSE, TRUE, Network

from partition_solve.partition.circuit.circuit import Circuit
from partition_solve.partition.circuit.propagation import clauses_by_node, propagation_order


def lower(circuit: Circuit, inputs: Sequence[int] | None = None) -> Network:
    """Input i + 1 of the network is node ``inputs[i]``. With only some of the circuit's inputs,
    the roots rule out what unit propagation does, and so may let too much through.
    """
    inputs = range(1, circuit.inputs + 1) if inputs is None else inputs
    lowering: _Lowering = _Lowering(circuit, inputs)
    nodes: Sequence[int] = range(circuit.inputs + 1, circuit.nodes + 1)
    for node in nodes if len(inputs) == circuit.inputs else propagation_order(circuit, inputs):
        lowering.add_node(node)
    for c in circuit.constraints:
        lowering.add_constraint(c)
    for n in range(circuit.nodes + 1):
        lowering.network.signals.push_back(lowering.holds[2 * n])
    return lowering.network


@cython.final
@cython.cclass
class _Lowering:
    """``holds[code]`` is the signal for "this literal is known to be true".

    A node `is_determined` if exactly one of its literals is always known to be true.
    """

    network: Network
    lits: cython.p_int
    start: cython.p_longlong
    first: cython.p_int
    is_parity: cython.p_int
    holding: Index  # the clauses of each node
    holds: vector[cython.int]
    is_determined: vector[cython.char]
    operands: vector[cython.int]

    def __init__(self, circuit: Circuit, inputs: Sequence[int]) -> None:
        self.network, self.first = Network(len(inputs)), ints(circuit.starts)
        self.lits, self.start = ints(circuit.clauses.literals), longs(circuit.clauses.offsets)
        self.is_parity = ints(circuit.is_parity)
        if len(inputs) < circuit.inputs:
            self.holding = clauses_by_node(circuit)
        refill(self.holds, 2 * circuit.nodes + 2, FALSE)
        self.is_determined.resize(circuit.nodes + 1)
        for index, node in enumerate(inputs, 1):
            self._determine(node, 2 * index)

    @cython.cfunc
    @cython.exceptval(check=False)
    def _determine(self, node: cython.int, signal: cython.int) -> cython.void:
        self.holds[2 * node], self.holds[2 * node + 1] = signal, signal ^ 1
        self.is_determined[node] = True

    @cython.cfunc
    def add_node(self, node: cython.int) -> cython.void:
        first, end = self.first[node], self.first[node + 1]
        is_determined: cython.bint = first < end
        for j in range(self.start[first], self.start[end]):
            v = variable_of(self.lits[j])
            is_determined &= v == node or self.is_determined[v]
        if is_determined:
            self._determine(node, self._gate(first, end, self.is_parity[node]))
            return
        for i in range(self.holding.start[node], self.holding.start[node + 1]):
            self._propagate(self.holding.items[i], node)
        self._require(self.network.both(self.holds[2 * node], self.holds[2 * node + 1]) ^ 1)

    @cython.cfunc
    def _propagate(self, c: cython.int, node: cython.int) -> cython.void:
        """The node's literal in this clause holds where the others are known to be false."""
        for j in range(self.start[c], self.start[c + 1]):
            if variable_of(self.lits[j]) == node:
                code, forced = code_of(self.lits[j]), self._all_false(c, j)
                self.holds[code] = self.network.both(self.holds[code] ^ 1, forced ^ 1) ^ 1

    @cython.cfunc
    def add_constraint(self, c: cython.int) -> cython.void:
        self._require(self._all_false(c, -1) ^ 1)

    @cython.cfunc
    def _require(self, signal: cython.int) -> cython.void:
        if signal != TRUE:
            self.network.roots.push_back(signal)

    @cython.cfunc
    def _gate(self, first: cython.int, end: cython.int, is_parity: cython.bint) -> cython.int:
        """Build a gate from the clauses that force it true, or false, whichever are shorter."""
        network = self.network
        if is_parity:
            signal: cython.int = self.lits[self.start[first]] > 0
            for j in range(self.start[first] + 1, self.start[first + 1]):
                signal = network.differ(signal, self.holds[code_of(self.lits[j])])
            return signal
        positive: cython.longlong = 0
        for c in range(first, end):
            positive += (self.lits[self.start[c]] > 0) * (self.start[c + 1] - self.start[c])
        sign: cython.bint = 2 * positive <= self.start[end] - self.start[first]
        self.operands.clear()
        for c in range(first, end):
            if (self.lits[self.start[c]] > 0) == sign:
                for j in range(self.start[c] + 1, self.start[c + 1]):
                    self.operands.push_back(self.holds[code_of(-self.lits[j])])
                self.operands.push_back(END)
        return network.any_cube(self.operands.data(), self.operands.size()) ^ sign ^ 1

    @cython.cfunc
    def _all_false(self, c: cython.int, but: cython.longlong) -> cython.int:
        self.operands.clear()
        for j in range(self.start[c], self.start[c + 1]):
            if j != but:
                self.operands.push_back(self.holds[code_of(-self.lits[j])])
        return self.network.all_of(self.operands.data(), self.operands.size())
