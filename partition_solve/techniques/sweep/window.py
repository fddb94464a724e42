"""The gates just below two signals, as a formula of their own.

The signals at its edge are free. So what is equal in a window is equal in the circuit, while a
difference is real only if the window reaches down to the inputs.
"""

from array import array

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition_solve.arrays import int_array, long_array, refill
from cython.cimports.partition_solve.partition.circuit.simulation import WORDS, Simulator
from cython.cimports.partition_solve.techniques.sweep.window import (
    DIFFERENT,
    EQUAL,
    UNDECIDED,
)

from partition_solve.engines.base import Settings, Status
from partition_solve.engines.lemmas import translate
from partition_solve.engines.search.cdcl import Solver
from partition_solve.engines.search.rules.vsids import Vsids
from partition_solve.formula.clauses import clause_text
from partition_solve.formula.formula import Formula, with_clauses


@cython.cclass
class Window:
    """The window's variable v is the node ``members[v]``, and `place` is the inverse map.

    A node `is_shared` once another has been merged into it: both halves of a miter have it, so the
    difference between them lies in the `private` nodes above. Those are taken in first. If it
    `proves`, then `lemmas` has DRAT text over the nodes.
    """

    def __init__(self, circuit: Simulator, proves: bool) -> None:
        self.circuit, self.proves, self.lemmas = circuit, proves, list[bytes]()
        self.place.resize(circuit.nodes + 1)
        self.stamps.resize(circuit.nodes + 1)
        self.is_shared.resize(circuit.nodes + 1)
        self.settings = Settings("cdcl")
        self.solver = Solver(0, proves, Vsids(Formula.from_clauses([]), self.settings))

    @cython.cfunc
    def open(self, a: cython.int, b: cython.int) -> cython.void:
        """Reset the window to just these two nodes."""
        for node in self.members:
            self.place[node] = 0
        refill(self.members, 1, 0)
        refill(self.offsets, 1, 0)
        self.literals.clear()
        self.private.clear()
        self.shared.clear()
        self.gates = self.next_private = self.next_shared = 0
        self._include(a)
        self._include(b)
        for node in self.shared:
            self.private.push_back(node)
        self.shared.clear()

    @cython.cfunc
    def _include(self, node: cython.int) -> cython.int:
        if node and not self.place[node]:
            self.place[node] = self.members.size()
            self.members.push_back(node)
            if node > self.circuit.inputs and self.is_shared[node]:
                self.shared.push_back(node)
            elif node > self.circuit.inputs:
                self.private.push_back(node)
        return 0

    @cython.cfunc
    @cython.exceptval(check=False)
    def is_whole(self) -> cython.bint:
        return self.next_private == self.private.size() and self.next_shared == self.shared.size()

    @cython.cfunc
    def grow(self, private_gates: cython.int, gates: cython.int) -> cython.void:
        """Grow breadth first to `private_gates` with private gates, then to `gates` with any."""
        circuit = self.circuit
        while True:
            has_private: cython.bint = self.next_private < self.private.size()
            if has_private and self.gates < private_gates:
                node = self.private[self.next_private]
                self.next_private += 1
            elif self.next_shared < self.shared.size() and self.gates < gates:
                node = self.shared[self.next_shared]
                self.next_shared += 1
            else:
                return
            self.gates += 1
            for c in range(circuit.gate_start[node], circuit.gate_start[node + 1]):
                self.add_clause(c)

    @cython.cfunc
    def add_clause(self, c: cython.int) -> cython.void:
        """Add the circuit's clause c, with each node replaced by its representative."""
        circuit = self.circuit
        self.stamp += 2
        repeats: cython.bint = False
        for j in range(circuit.clause_start[c], circuit.clause_start[c + 1]):
            code = circuit.find(circuit.codes[j])
            if code == 1 or self.stamps[code >> 1] == self.stamp + (~code & 1):
                self.literals.resize(self.offsets.back())
                return
            if self.stamps[code >> 1] == self.stamp + (code & 1):
                repeats = True
            elif code:
                self.stamps[code >> 1] = self.stamp + (code & 1)
                self._include(code >> 1)
                self.literals.push_back(self.literal(code))
        if repeats and self.proves:  # a checker's propagation counts a repeat as two literals
            names = [
                self.members[x] if x > 0 else -self.members[-x]
                for x in int_array(self.literals)[self.offsets.back() :]
            ]
            self.lemmas.append(clause_text(array("i", names), array("q", [0, len(names)])))
        self.offsets.push_back(self.literals.size())

    @cython.cfunc
    @cython.exceptval(check=False)
    def literal(self, code: cython.int) -> cython.int:
        return -self.place[code >> 1] if code & 1 else self.place[code >> 1]

    @cython.cfunc
    def differ(
        self, a: cython.int, b: cython.int, budget: cython.longlong, lane: cython.int
    ) -> cython.int:
        """Whether code `a` can differ from `b`; then `model` shows how. The search starts from the
        simulated pattern in `lane`.
        """
        solver, values = self.solver, self.circuit.values.data()
        variables: cython.int = self.members.size() - 1
        self.calls += 1
        formula = self.formula()
        solver.reset(variables, Vsids(formula, self.settings))
        solver.add_clauses(formula.literals, formula.offsets)
        phases: vector[cython.int] = vector[cython.int]()
        for v in range(1, variables + 1):
            is_true: cython.int = values[WORDS * self.members[v] + lane // 64] >> lane % 64 & 1
            phases.push_back(self.literal(2 * self.members[v] + 1 - is_true))
        solver.set_phases(int_array(phases))
        x, y = self.literal(a), self.literal(b)
        cases = [(x, -y), (-x, y)] if y else [(-x if b else x,)]
        steps = []
        for case in cases:
            outcome = solver.search(case, budget)
            if outcome is None:
                return UNDECIDED
            if outcome:
                self.model = solver.assignment()
                return DIFFERENT
            if self.proves:
                steps += [solver.take_trace(), b"%b 0\n" % b" ".join([b"%d" % -z for z in case])]
        if self.proves:
            names = int_array(self.members)
            self.lemmas.append(translate(b"".join(steps), names, True, False, 0)[0])
            # The lemmas that led to the equality are deleted, since they would slow the checker.
            spent = translate(b"".join(steps[::2]), names, True, False, 0)[0].splitlines(True)
            self.lemmas += [b"d " + line for line in spent if line.count(b" ") > 1]
        return EQUAL

    @cython.cfunc
    def exhaust(self, a: cython.int, b: cython.int, max_inputs: cython.int) -> cython.int:
        """Like `differ`, but by enumeration, which gives no proof."""
        from partition_solve.techniques.enumerate.enumerator import exhaust

        x, y = self.literal(a), self.literal(b)
        unequal = [[x, y], [-x, -y]] if y else [[-x if b else x]]
        answer = exhaust(with_clauses(self.formula(), unequal), max_inputs)
        self.model = array("i", answer.model)
        return {Status.UNSAT: EQUAL, Status.SAT: DIFFERENT}.get(answer.status, UNDECIDED)

    def formula(self) -> Formula:
        return Formula(int_array(self.literals), long_array(self.offsets), self.members.size() - 1)
