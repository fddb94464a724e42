"""The candidates for merging: nodes that no pattern has told apart, and nodes with equal gates."""

from array import array

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition_solve.arrays import random_below
from cython.cimports.partition_solve.formula.containers import HashTable, bit, scrambled
from cython.cimports.partition_solve.partition.circuit.simulation import WORDS, Simulator

from partition_solve.partition.circuit.circuit import Circuit

RANDOM_BATCHES = cython.declare(cython.int, 16)


@cython.cclass
class Classes(Simulator):
    """Nodes with the same signature form a class. A node's `leader` is the first of its class, and
    `previous` the one before it. The `contested` nodes are those in classes of two or more.

    `patterns` has counterexamples as codes of inputs. One that meets every constraint is `model`.
    """

    def __init__(self, circuit: Circuit, seed: int) -> None:
        Simulator.__init__(self, circuit, seed)
        self.by_gate = HashTable()
        self.leader.resize(self.nodes + 1)
        self.previous.resize(self.nodes + 1)
        for node in range(self.nodes + 1):
            self.contested.push_back(node)
        self.pattern_start.push_back(0)
        for _ in range(RANDOM_BATCHES):
            self.randomise()
            self._simulate()
        self._classify()

    @cython.cfunc
    def _simulate(self) -> cython.void:
        self.simulate()
        lane = self.satisfying_lane()
        if lane >= 0:
            self.model = array("i")
            for v in range(1, self.inputs + 1):
                self.model.append(v if self.values[WORDS * v + lane // 64] >> lane % 64 & 1 else -v)

    @cython.cfunc
    def _classify(self) -> cython.void:
        latest: HashTable = HashTable()
        has_company: vector[cython.char] = vector[cython.char](self.nodes + 1)
        for node in self.contested:
            self.previous[node], self.leader[node] = -1, node
            if self.representative[node] == 2 * node:
                before = self.previous[node] = latest.get(self.signature[node]) - 1
                latest.put(self.signature[node], node + 1)
                if before >= 0:
                    self.leader[node] = self.leader[before]
                    has_company[node] = has_company[before] = True
        kept: cython.size_t = 0
        for node in self.contested:
            self.contested[kept] = node
            kept += has_company[node]
        self.contested.resize(kept)

    @cython.cfunc
    def refine(self) -> cython.void:
        """Simulate the counterexamples, and in the spare lanes copies with one input flipped."""
        count: cython.int = self.pattern_start.size() - 1
        if not count:
            return
        self.randomise()
        state = cython.address(self.random)
        for lane in range(64 * WORDS):
            first, end = self.pattern_start[lane % count], self.pattern_start[lane % count + 1]
            flipped = first + random_below(state, end - first) if lane >= count else -1
            for i in range(first, end):
                word = self.values.data() + WORDS * (self.patterns[i] >> 1) + lane // 64
                word[0] |= bit(lane % 64)
                word[0] ^= bit(lane % 64) * ((self.patterns[i] & 1) ^ (i == flipped))
        self.patterns.clear()
        self.pattern_start.resize(1)
        self._simulate()
        self._classify()

    @cython.cfunc
    def twin_of(self, node: cython.int) -> cython.int:
        """Structural hashing: an earlier node whose gate seems to be the same, or 0."""
        key: cython.ulonglong = 0
        for c in range(self.gate_start[node], self.gate_start[node + 1]):
            clause: cython.ulonglong = (self.codes[self.clause_start[c]] ^ self.phase[node]) & 1
            for j in range(self.clause_start[c] + 1, self.clause_start[c + 1]):
                clause += scrambled(self.find(self.codes[j]))
            key += scrambled(clause)
        twin = self.by_gate.get(key)
        if 0 < twin < node and self.signature[twin] == self.signature[node]:
            return twin
        self.by_gate.put(key, node)
        return 0

    @cython.cfunc
    @cython.exceptval(check=False)
    def has_same_gate(self, node: cython.int, twin: cython.int) -> cython.bint:
        """Whether each clause that forces the node is subsumed by one that forces the twin."""
        sign = self.phase[node] ^ self.phase[twin]
        for c in range(self.gate_start[node], self.gate_start[node + 1]):
            for d in range(self.gate_start[twin], self.gate_start[twin + 1]):
                own, its = self.clause_start[c], self.clause_start[d]
                if (self.codes[own] ^ self.codes[its]) & 1 == sign and self._subsumes(d, c):
                    break
            else:
                return False
        return True

    @cython.cfunc
    @cython.exceptval(check=False)
    def _subsumes(self, d: cython.int, c: cython.int) -> cython.bint:
        for j in range(self.clause_start[d] + 1, self.clause_start[d + 1]):
            for k in range(self.clause_start[c] + 1, self.clause_start[c + 1]):
                if self.find(self.codes[k]) == self.find(self.codes[j]):
                    break
            else:
                return False
        return True
