"""The functions of a circuit's gates, as two-input ANDs and XORs. All that computes with a circuit
goes by these, and only proofs need its clauses.
"""

from array import array
from collections.abc import Sequence

import cython
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition_solve.arrays import (
    code_of,
    int_array,
    ints,
    longs,
    refill,
    variable_of,
)
from cython.cimports.partition_solve.formula.containers import HashTable, Index, spread

from partition_solve.partition.circuit.circuit import Circuit
from partition_solve.partition.circuit.propagation import clauses_by_node, propagation_order

FALSE = cython.declare(cython.int, 0)
TRUE = cython.declare(cython.int, 1)


@cython.cclass
class Network:
    """Node 0 is false, then come the inputs, then each gate after its operands, and none twice.

    A signal is twice its node, plus 1 if it is negated. A model makes all `roots` true.
    `signals` has the signal of each node of the `Circuit` that it was made from.
    """

    def __init__(self, inputs: int) -> None:
        self.inputs, self.made = inputs, HashTable()
        self.left.resize(inputs + 1)
        self.right.resize(inputs + 1)
        self.is_xor.resize(inputs + 1)

    @cython.cfunc
    def both(self, a: cython.int, b: cython.int) -> cython.int:
        a, b = min(a, b), max(a, b)
        if a == FALSE or a == b ^ 1:
            return FALSE
        return b if a in (TRUE, b) else self._node(a, b, False)

    @cython.cfunc
    def differ(self, a: cython.int, b: cython.int) -> cython.int:
        sign = (a ^ b) & 1
        a, b = min(a, b) & ~1, max(a, b) & ~1
        return sign ^ (a ^ b if a in (FALSE, b) else self._node(a, b, True))

    @cython.cfunc
    def _node(self, a: cython.int, b: cython.int, is_xor: cython.bint) -> cython.int:
        key: cython.ulonglong = a
        key = (key << 31 | b) << 1 | is_xor
        if not self.made.get(key):
            self.made.put(key, self.left.size())
            self.left.push_back(a)
            self.right.push_back(b)
            self.is_xor.push_back(is_xor)
        return 2 * self.made.get(key)

    @cython.cfunc
    @cython.exceptval(check=False)
    def simulate(self, values: cython.p_ulonglong, words: cython.int) -> cython.void:
        """`values` has so many words of patterns for each node. Those of the inputs are given."""
        node: cython.size_t
        for node in range(self.inputs + 1, self.left.size()):
            a, b, own = self.left[node], self.right[node], values + words * node
            x, y = values + words * (a >> 1), values + words * (b >> 1)
            for w in range(words):
                own[w] = (
                    x[w] ^ y[w] if self.is_xor[node] else (x[w] ^ spread(a)) & (y[w] ^ spread(b))
                )

    def evaluate(self, inputs: array) -> array:
        """Returns a literal for each node of the circuit, given a literal for each input."""
        values: vector[cython.ulonglong] = vector[cython.ulonglong](self.left.size())
        for i in range(self.inputs):
            values[i + 1] = ints(inputs)[i] > 0
        self.simulate(values.data(), 1)
        model: vector[cython.int] = vector[cython.int]()
        node: cython.int
        for node in range(1, self.signals.size()):
            model.push_back(
                node if (values[self.signals[node] >> 1] ^ self.signals[node]) & 1 else -node
            )
        return int_array(model)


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
        """Build a gate from the clauses that force it true, or false, whichever are fewer."""
        network = self.network
        if is_parity:
            signal: cython.int = self.lits[self.start[first]] > 0
            for j in range(self.start[first] + 1, self.start[first + 1]):
                signal = network.differ(signal, self.holds[code_of(self.lits[j])])
            return signal
        positive: cython.int = 0
        for c in range(first, end):
            positive += self.lits[self.start[c]] > 0
        sign: cython.bint = 2 * positive <= end - first
        unforced: cython.int = TRUE
        for c in range(first, end):
            if (self.lits[self.start[c]] > 0) == sign:
                unforced = network.both(unforced, self._all_false(c, self.start[c]) ^ 1)
        return unforced ^ sign

    @cython.cfunc
    def _all_false(self, c: cython.int, but: cython.longlong) -> cython.int:
        self.operands.clear()
        for j in range(self.start[c], self.start[c + 1]):
            if j != but:
                self.operands.push_back(self.holds[code_of(-self.lits[j])])
        sort(self.operands.begin(), self.operands.end())
        signal: cython.int = TRUE
        for operand in self.operands:
            signal = self.network.both(signal, operand)
        return signal
