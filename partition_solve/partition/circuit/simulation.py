"""Simulating a circuit on many patterns at once, to find the signals that look equal."""

import cython
from cython.cimports.libc.string import memcpy
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition_solve.arrays import ints
from cython.cimports.partition_solve.formula.containers import (
    HashTable,
    load_codes,
    lowest_bit,
    ones,
    scrambled,
    spread,
)
from cython.cimports.partition_solve.partition.circuit.simulation import WORDS

from partition_solve.partition.circuit.circuit import Circuit
from partition_solve.partition.circuit.lowering import lower


@cython.cclass
class Simulator:
    """Literals are codes, and node 0 is false. `values` are of the circuit's nodes, and `inner` of
    its network's. Once a node is known to equal an earlier one, that is its `representative`.

    A `signature` sums up all values so far, flipped by the `phase`: equal and opposite nodes have
    the same one.
    """

    def __init__(self, circuit: Circuit, seed: int = 0) -> None:
        self.inputs, self.nodes, self.random = circuit.inputs, circuit.nodes, scrambled(seed)
        self.first_constraint = circuit.constraints.start
        self.gate_start.assign(ints(circuit.starts), ints(circuit.starts) + self.nodes + 2)
        load_codes(circuit.clauses, self.codes, self.clause_start)
        self.has_phases = False
        self.fanin_start.push_back(0)
        for node in range(self.nodes + 1):
            self.representative.push_back(2 * node)
            self._index_gate(node)
        self.network = lower(circuit)
        self.inner.resize(WORDS * self.network.left.size())
        self.values.resize(WORDS * (self.nodes + 1))
        self.signature.resize(self.nodes + 1)
        self.phase.resize(self.nodes + 1)

    @cython.cfunc
    def _index_gate(self, node: cython.int) -> cython.void:
        first, end = self.gate_start[node], self.gate_start[node + 1]
        # The signatures are not in use yet, so they mark the fanins that are listed.
        self.signature.resize(node + 1)
        for j in range(self.clause_start[first], self.clause_start[end]):
            fanin = self.codes[j] >> 1
            if fanin != node and self.signature[fanin] != node:
                self.signature[fanin] = node
                self.fanins.push_back(fanin)
        self.fanin_start.push_back(self.fanins.size())

    @cython.cfunc
    @cython.exceptval(check=False)
    def randomise(self) -> cython.void:
        for i in range(WORDS, WORDS * (self.inputs + 1)):
            self.random += 1
            self.values[i] = scrambled(self.random)

    @cython.cfunc
    @cython.exceptval(check=False)
    def simulate(self) -> cython.void:
        """Compute all nodes from the inputs' values, and update the signatures."""
        network, values, inner = self.network, self.values.data(), self.inner.data()
        memcpy(inner, values, 8 * WORDS * (self.inputs + 1))
        network.simulate(inner, WORDS)
        for node in range(self.nodes + 1):
            own, signal = values + WORDS * node, network.signals[node]
            for w in range(WORDS):
                own[w] = inner[WORDS * (signal >> 1) + w] ^ spread(signal)
            if self.representative[node] != 2 * node:
                continue
            if not self.has_phases:
                self.phase[node], self.signature[node] = own[0] & 1, 0
            mixed = self.signature[node]
            for w in range(WORDS):
                mixed = scrambled(mixed ^ own[w] ^ spread(self.phase[node]))
            self.signature[node] = mixed
        self.has_phases = True

    @cython.cfunc
    @cython.exceptval(check=False)
    def satisfying_lane(self) -> cython.int:
        """Returns the index of a pattern that meets every constraint, or -1."""
        for w in range(WORDS):
            alive = spread(1)
            for root in self.network.roots:
                alive &= self.inner[WORDS * (root >> 1) + w] ^ spread(root)
                if not alive:
                    break
            if alive:
                return 64 * w + lowest_bit(alive)
        return -1


def count_twins(circuit: Circuit) -> tuple[int, float]:
    """How many gates look equal or opposite to an earlier node that often takes both values.

    Also returns the share of the circuit's outputs that compare two such nodes, as a miter's do.
    """
    simulator: Simulator = Simulator(circuit)
    simulator.randomise()
    simulator.simulate()
    seen: HashTable = HashTable()
    twins: cython.int = 0
    for node in range(1, simulator.nodes + 1):
        if _varies(simulator, node):
            twins += seen.get(simulator.signature[node])
            seen.put(simulator.signature[node], 1)
    return twins, _comparing_share(simulator)


@cython.cfunc
@cython.exceptval(check=False)
def _varies(simulator: Simulator, node: cython.int) -> cython.bint:
    own = simulator.values.data() + WORDS * node
    return ones(own[0]) % 64 and ones(own[1]) % 64


@cython.cfunc
def _comparing_share(simulator: Simulator) -> float:
    """Goes down from the constraints through the gates that look constant. An output is such a
    gate, or a constraint, with an operand that varies.
    """
    is_reached: vector[cython.char] = vector[cython.char](simulator.nodes + 1)
    seen: HashTable = HashTable()  # for each signature, the last output that read it
    constraints: cython.int = simulator.clause_start.size() - 1 - simulator.first_constraint
    outputs: cython.int = 0
    comparing: cython.int = 0
    for item in range(simulator.nodes + constraints, simulator.inputs, -1):
        is_gate: cython.bint = item <= simulator.nodes
        if is_gate and not is_reached[item]:
            continue
        place: cython.int = (
            item if is_gate else simulator.first_constraint + item - simulator.nodes - 1
        )
        starts = simulator.fanin_start.data() if is_gate else simulator.clause_start.data()
        is_output: cython.bint = False
        compares: cython.bint = False
        for i in range(starts[place], starts[place + 1]):
            node: cython.int = simulator.fanins[i] if is_gate else simulator.codes[i] >> 1
            if _varies(simulator, node):
                is_output = True
                compares |= seen.get(simulator.signature[node]) == item
                seen.put(simulator.signature[node], item)
            else:
                is_reached[node] = True
        outputs += is_output
        comparing += compares
    return comparing / cython.cast(cython.double, max(outputs, 1))
