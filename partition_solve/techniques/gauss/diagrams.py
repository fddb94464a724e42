"""Proof steps on the BDDs of parities, which are built directly."""

import cython
from cython.cimports.partition_solve.solving.diagrams.nodes import FALSE, TOP, TRUE
from cython.cimports.partition_solve.solving.diagrams.proving import ProvingDiagrams


@cython.final
@cython.cclass
class ParityDiagrams(ProvingDiagrams):
    """A variable's level is its number. A BDD is known by the number that `add` gives it."""

    def __init__(self, variables: int) -> None:
        super().__init__(list(range(variables + 1)), [0] * (variables + 1), variables)

    def add(self, variables: set, is_odd: cython.bint) -> int:
        even: cython.int = TRUE
        odd: cython.int = FALSE
        for level in sorted(variables, reverse=True):
            even, odd = self._node(level, odd, even), self._node(level, even, odd)
        root: cython.int = odd if is_odd else even
        self.roots.push_back(root)
        return self.roots.size() - 1

    def define(self, number: cython.int) -> tuple[int, int, list]:
        """Returns the root's name, the guard, and the clauses that make the root true."""
        root: cython.int = self._name(self.roots[number])
        clauses: list = []
        stack: list = [self.roots[number]]
        seen: set = {FALSE, TRUE}
        while stack:
            node = self.nodes[stack.pop()]
            for literal, child in ((-node.level, node.high), (node.level, node.low)):
                name: cython.int = self.nodes[child].name
                if name != -TOP:
                    clauses.append([node.name, literal] + [-name] * (name != TOP))
                if child not in seen:
                    seen.add(child)
                    stack.append(child)
        return root, self.guard, clauses

    def deduce(self, first: cython.int, second: cython.int, result: cython.int) -> None:
        """Assert the sum of two asserted BDDs."""
        self._deduce(self.roots[first], self.roots[second], self.roots[result])

    def release(self, number: cython.int) -> None:
        self._retract(self.roots[number])
        self.roots[number] = TRUE
        self._collect()
