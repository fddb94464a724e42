"""Finding a circuit's inputs from its outputs down: take away each gate that no other one uses.

That gives every parity its direction. Where nothing is left to take, some parity is a constraint,
such as an XOR whose output is fixed, and the one that looks most like one is left out.
"""

from array import array

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition_solve.arrays import int_array, priority_queue, refill
from cython.cimports.partition_solve.formula.containers import HashTable, Index, scrambled
from cython.cimports.partition_solve.partition.circuit.definitions import Definitions


def peeled_outputs(definitions: Definitions) -> array:
    """For each variable, whether it was taken away as a gate's output."""
    peeler: _Peeler = _Peeler(definitions)
    peeler.run()
    return int_array(peeler.is_peeled)


@cython.final
@cython.cclass
class _Peeler:
    """A gate is a total definition. Several over the same variables are one *reversible* gate,
    such as a parity, and the first stands for all.

    ``uses[v]`` counts the gates left that have v as an input, or are reversible and have v.
    """

    definitions: Definitions
    own: Index  # by variable, the irreversible gates that define it
    reversible: Index  # by variable, the reversible gates that could define it
    is_reversible: vector[cython.char]
    gate_of: vector[cython.int]
    uses: vector[cython.int]
    is_left: vector[cython.char]
    is_peeled: vector[cython.int]
    ready: vector[cython.int]
    doubtful: priority_queue[cython.longlong]

    def __init__(self, definitions: Definitions) -> None:
        self.definitions = definitions
        self.uses.resize(definitions.variables + 1)
        self.is_peeled.resize(definitions.variables + 1)
        self.is_left.resize(definitions.output.size())
        self.is_reversible.resize(definitions.output.size())
        refill(self.gate_of, definitions.output.size(), -1)
        by_variables: HashTable = HashTable()
        clauses: cython.int = 0
        for c in definitions.clauses:
            clauses = max(clauses, c + 1)
        claims: vector[cython.int] = vector[cython.int](clauses)
        for d in range(definitions.output.size()):
            if definitions.is_total[d]:
                key = scrambled(definitions.output[d])
                for i in range(definitions.input_start[d], definitions.input_start[d + 1]):
                    key += scrambled(definitions.inputs[i])
                gate = (by_variables.get(key) or d + 1) - 1
                if self._claim(claims.data(), d, gate):
                    by_variables.put(key, gate + 1)
                    self.gate_of[d], self.is_left[gate] = gate, True
                    self.is_reversible[gate] |= definitions.output[gate] != definitions.output[d]
        for d in range(definitions.output.size()):
            if self.is_left[d]:
                self.uses[definitions.output[d]] += self.is_reversible[d]
                for i in range(definitions.input_start[d], definitions.input_start[d + 1]):
                    self.uses[definitions.inputs[i]] += 1
        self.own, self.reversible = self._index(False), self._index(True)

    @cython.cfunc
    def _claim(self, claims: cython.p_int, d: cython.int, gate: cython.int) -> cython.bint:
        """A clause belongs to one gate: parts of two may define a variable by chance."""
        definitions = self.definitions
        for i in range(definitions.clause_start[d], definitions.clause_start[d + 1]):
            if claims[definitions.clauses[i]] not in (0, gate + 1):
                return False
        for i in range(definitions.clause_start[d], definitions.clause_start[d + 1]):
            claims[definitions.clauses[i]] = gate + 1
        return True

    @cython.cfunc
    def _index(self, is_reversible: cython.bint) -> Index:
        outputs: vector[cython.int] = vector[cython.int]()
        gates: vector[cython.int] = vector[cython.int]()
        for d in range(self.gate_of.size()):
            gate = self.gate_of[d]
            if gate >= 0 and self.is_reversible[gate] == is_reversible:
                outputs.push_back(self.definitions.output[d])
                gates.push_back(gate)
        index: Index = Index()
        index.fill(outputs.data(), gates.data(), gates.size(), self.uses.size())
        return index

    @cython.cfunc
    def run(self) -> cython.void:
        for v in range(1, self.uses.size()):
            self.ready.push_back(v)
        for d in range(self.is_left.size()):
            if self.is_left[d] and self.is_reversible[d]:
                self._rate(d)
        while not self.ready.empty() or not self.doubtful.empty():
            if self.ready.empty():
                d = self.doubtful.top() & 0x7FFFFFFF
                self.doubtful.pop()
                self._remove(d)
            else:
                v = self.ready.back()
                self.ready.pop_back()
                self._peel(v)

    @cython.cfunc
    @cython.exceptval(check=False)
    def _spare_uses(self, v: cython.int) -> cython.int:
        """Count v's uses, less the reversible gate that must define it if no other does."""
        return self.uses[v] - (not self.own.size(v))

    @cython.cfunc
    def _peel(self, v: cython.int) -> cython.void:
        if self._spare_uses(v) or self.is_peeled[v]:
            return
        gates: Index = self.own if self.own.size(v) else self.reversible
        for i in range(gates.start[v], gates.start[v + 1]):
            self.is_peeled[v] |= self.is_left[gates.items[i]]
            self._remove(gates.items[i])

    @cython.cfunc
    def _remove(self, d: cython.int) -> cython.void:
        definitions = self.definitions
        if self.is_left[d]:
            self.is_left[d] = False
            for i in range(definitions.input_start[d], definitions.input_start[d + 1]):
                self._release(definitions.inputs[i])
            if self.is_reversible[d]:
                self._release(definitions.output[d])

    @cython.cfunc
    def _release(self, v: cython.int) -> cython.void:
        self.uses[v] -= 1
        if not self._spare_uses(v):
            self.ready.push_back(v)
        elif self._spare_uses(v) == 1:
            for i in range(self.reversible.start[v], self.reversible.start[v + 1]):
                if self.is_left[self.reversible.items[i]]:
                    self._rate(self.reversible.items[i])

    @cython.cfunc
    def _rate(self, d: cython.int) -> cython.void:
        """Rate d as a constraint: likelier if short, and if only d blocks peeling its variables."""
        definitions = self.definitions
        first, end = definitions.input_start[d], definitions.input_start[d + 1]
        held: cython.longlong = self._spare_uses(definitions.output[d]) > 1
        for i in range(first, end):
            held += self._spare_uses(definitions.inputs[i]) > 1
        self.doubtful.push((255 - 8 * held - (end - first)) << 32 | d)
