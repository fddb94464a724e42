"""Clauses as BDDs, and BDDs as plain lists that can travel between workers."""

from __future__ import annotations

import os
from collections.abc import Sequence

from oxidd.bcdd import BCDDFunction, BCDDManager

from partition_solve.solving.strategies.eliminate.outcome import Nodes

STACK_BYTES = 2 << 20
# An operation recurses once for each level, in frames of a few hundred bytes.
STACK_BYTES_PER_LEVEL = 1024


class Diagrams:
    """A BDD manager in which the variable ``order[i]`` is at level i."""

    def __init__(self, order: Sequence[int], budget: int) -> None:
        self.order = order
        self.level = {variable: level for level, variable in enumerate(order)}
        # oxidd reads this for the thread that it starts. Its own choice is 1 GiB.
        os.environ["OXIDD_STACK_SIZE"] = str(STACK_BYTES + STACK_BYTES_PER_LEVEL * len(order))
        self.manager = BCDDManager(budget + 2 * len(order), budget // 2, 1)
        self.manager.add_vars(len(order))
        self._variables = [self.manager.var(level) for level in range(len(order))]

    def literal(self, literal: int) -> BCDDFunction:
        function = self._variables[self.level[abs(literal)]]
        return function if literal > 0 else ~function

    def clause(self, literals: Sequence[int]) -> BCDDFunction:
        function = self.manager.false()
        for literal in sorted(literals, key=lambda x: -self.level[abs(x)]):
            function |= self.literal(literal)
        return function

    def from_nodes(self, nodes: Nodes) -> BCDDFunction:
        made = [self.manager.false(), self.manager.true()]
        for variable, high, low in nodes:
            made.append(self.literal(variable).ite(made[high], made[low]))
        return made[-1]

    def to_nodes(self, root: BCDDFunction) -> Nodes:
        index = {self.manager.false(): 0, self.manager.true(): 1}
        nodes: Nodes = []
        stack = [root]
        while stack:
            if (function := stack[-1]) in index:
                stack.pop()
            elif missing := [child for child in cofactors(function) if child not in index]:
                stack += missing
            else:
                high, low = cofactors(function)
                nodes.append((self.order[top_level(function)], index[high], index[low]))
                index[function] = len(nodes) + 1
        return nodes

    def conjoin(self, functions: list[BCDDFunction]) -> BCDDFunction:
        result = self.manager.true()
        for function in functions:
            result &= function
        return result


def cofactors(function: BCDDFunction) -> tuple[BCDDFunction, BCDDFunction]:
    children = function.cofactors()
    assert children is not None
    return children


def top_level(function: BCDDFunction) -> int:
    level = function.node_level()
    assert level is not None
    return level
