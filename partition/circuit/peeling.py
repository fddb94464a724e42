"""Finding a circuit's inputs from its outputs down: take away each gate that no other one uses.

That gives every parity its direction. Where nothing is left to take, some parity is a constraint,
such as an XOR whose output is fixed, and the one that looks most like one is left out.
"""

from array import array

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition.arrays import int_array, priority_queue
from cython.cimports.partition.circuit.definitions import Definitions
from cython.cimports.partition.circuit.tables import Index


def peeled_outputs(definitions: Definitions) -> array:
    """For each variable, whether it was taken away as a gate's output."""
    peeler: _Peeler = _Peeler(definitions)
    peeler.run()
    return int_array(peeler.is_peeled)


@cython.final
@cython.cclass
class _Peeler:
    """A gate is a total definition; one of them stands for all of a parity.

    ``uses[v]`` counts the gates left that have v as an input, or are parities with v.
    """

    definitions: Definitions
    own: Index  # the gates of which it is the output, but for parities
    parities: Index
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
        outputs: vector[cython.int] = vector[cython.int]()
        gates: vector[cython.int] = vector[cython.int]()
        members: vector[cython.int] = vector[cython.int]()
        parities: vector[cython.int] = vector[cython.int]()
        for d in range(definitions.output.size()):
            first, end = definitions.input_start[d], definitions.input_start[d + 1]
            self.is_left[d] = definitions.is_total[d]
            for i in range(first, end * definitions.is_parity[d]):
                self.is_left[d] &= definitions.inputs[i] < definitions.output[d]
            for i in range(first, end * self.is_left[d]):
                self.uses[definitions.inputs[i]] += 1
                if definitions.is_parity[d]:
                    members.push_back(definitions.inputs[i])
            if self.is_left[d] and definitions.is_parity[d]:
                self.uses[definitions.output[d]] += 1
                members.push_back(definitions.output[d])
                parities.resize(members.size(), d)
            elif self.is_left[d]:
                outputs.push_back(definitions.output[d])
                gates.push_back(d)
        self.own, self.parities = Index(), Index()
        self.own.fill(outputs.data(), gates.data(), gates.size(), self.uses.size())
        self.parities.fill(members.data(), parities.data(), parities.size(), self.uses.size())

    @cython.cfunc
    def run(self) -> cython.void:
        for v in range(1, self.uses.size()):
            self.ready.push_back(v)
        for d in range(self.is_left.size()):
            if self.is_left[d] and self.definitions.is_parity[d]:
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
        """Beyond the parity that has to define it, if no other gate does."""
        return self.uses[v] - (not self.own.size(v))

    @cython.cfunc
    def _peel(self, v: cython.int) -> cython.void:
        if self._spare_uses(v) or self.is_peeled[v]:
            return
        gates: Index = self.own if self.own.size(v) else self.parities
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
            if definitions.is_parity[d]:
                self._release(definitions.output[d])

    @cython.cfunc
    def _release(self, v: cython.int) -> cython.void:
        self.uses[v] -= 1
        if not self._spare_uses(v):
            self.ready.push_back(v)
        elif self._spare_uses(v) == 1:
            for i in range(self.parities.start[v], self.parities.start[v + 1]):
                if self.is_left[self.parities.items[i]]:
                    self._rate(self.parities.items[i])

    @cython.cfunc
    def _rate(self, d: cython.int) -> cython.void:
        """A constraint is likely to be short, and all that keeps its variables from being taken."""
        definitions = self.definitions
        first, end = definitions.input_start[d], definitions.input_start[d + 1]
        held: cython.longlong = self._spare_uses(definitions.output[d]) > 1
        for i in range(first, end):
            held += self._spare_uses(definitions.inputs[i]) > 1
        self.doubtful.push((255 - 8 * held - (end - first)) << 32 | d)
