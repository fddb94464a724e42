"""BDDs for compiling. Their work is counted in steps, so that every run does just the same."""

import cython
from cython.cimports.partition_solve.formula.triples import Triples
from cython.cimports.partition_solve.queries.compiling.diagrams.diagram import (
    FALSE,
    TRUE,
    UNFINISHED,
    Node,
    Step,
)


@cython.final
@cython.cclass
class Diagram:
    """A function is twice the number of its node, plus 1 if it is negated. Level 0 is the top.

    No node has a negated `high`, so equal functions are equal numbers.
    """

    def __init__(self, levels: int) -> None:
        self.unique, self.computed = Triples(), Triples()
        self.nodes.push_back(Node(levels, TRUE, TRUE))

    @cython.cfunc
    def node(self, level: cython.int, high: cython.int, low: cython.int) -> cython.int:
        if high == low:
            return high
        sign: cython.int = high & 1
        known = self.unique.get(level, high ^ sign, low ^ sign)
        if known < 0:
            known = self.unique.put(level, high ^ sign, low ^ sign, 2 * self.nodes.size())
            self.nodes.push_back(Node(level, high ^ sign, low ^ sign))
        return known ^ sign

    @cython.cfunc
    def conjoin(self, f: cython.int, g: cython.int, hidden: cython.int) -> cython.int:
        """f and g, for some value of the variable at the level `hidden`, unless that is -1.

        If it is UNFINISHED, a repeated call goes on from the results that are `computed`. The stack
        is our own, since a diagram can be far deeper than C's.
        """
        self.stack.clear()
        result = self._begin(f, g, hidden)
        while not self.stack.empty():
            step = cython.address(self.stack[self.stack.size() - 1])
            step.done += result != UNFINISHED
            if step.done < 2:
                if self.steps_left <= 0:
                    return UNFINISHED
                step.high, is_high = result, step.done == 0
                f, g = (
                    self.branch(step.f, step.level, is_high),
                    self.branch(step.g, step.level, is_high),
                )
                result = self._begin(f, g, step.hidden)
            elif step.done == 2 and step.level == step.hidden:
                result = self._begin(step.high ^ 1, result ^ 1, -1)
            else:
                result = self.node(step.level, step.high, result) if step.done == 2 else result ^ 1
                self.computed.put(step.f, step.g, step.hidden, result)
                self.steps_left -= 1
                self.stack.pop_back()
        return result

    @cython.cfunc
    def _begin(self, f: cython.int, g: cython.int, hidden: cython.int) -> cython.int:
        """Returns the result if it is known. Otherwise it puts a step on the stack."""
        if f > g:
            f, g = g, f
        if f == FALSE or g == FALSE or f == g ^ 1:
            return FALSE
        if f == g:
            f = TRUE
        level: cython.int = min(self.level(f), self.level(g))
        if level > hidden:
            hidden = -1
            if f == TRUE:
                return g
        known = self.computed.get(f, g, hidden)
        if known < 0:
            self.stack.push_back(Step(f, g, hidden, level, 0, 0))
        return known
