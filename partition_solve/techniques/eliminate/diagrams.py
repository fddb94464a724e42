"""Clauses as BDDs."""

from __future__ import annotations

import os
from collections.abc import Sequence

from oxidd.bcdd import BCDDFunction, BCDDManager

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

    def conjoin(self, functions: list[BCDDFunction]) -> BCDDFunction:
        result = self.manager.true()
        for function in functions:
            result &= function
        return result


def cofactors(function: BCDDFunction) -> tuple[BCDDFunction, BCDDFunction]:
    children = function.cofactors()
    assert children is not None
    return children
