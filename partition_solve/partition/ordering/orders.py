"""Orders in which to eliminate variables. A good one keeps the frontier narrow: the variables
that are not yet eliminated, but share a clause with one that is.
"""

from array import array

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition_solve.arrays import (
    copy_into,
    extend,
    int_array,
    ints,
    longs,
    priority_queue,
    random_below,
    variable_of,
)


@cython.final
@cython.cclass
class Incidence:
    """Which clauses each of the variables 1..n is in."""

    size: cython.int
    variables: vector[cython.int]
    start: vector[cython.longlong]
    clauses: vector[vector[cython.int]]

    def __init__(self, literals: array, offsets: array, variables: int) -> None:
        lits = ints(literals)
        self.size = variables
        self.start.assign(longs(offsets), longs(offsets) + len(offsets))
        self.clauses.resize(variables + 1)
        for c in range(len(offsets) - 1):
            for j in range(self.start[c], self.start[c + 1]):
                self.variables.push_back(variable_of(lits[j]))
                self.clauses[self.variables.back()].push_back(c)

    def breadth_first(self, first: list[int]) -> array:
        """Cuthill–McKee from the variables `first`; what they do not reach follows."""
        order: vector[cython.int] = vector[cython.int]()
        extend(order, first)
        placed: vector[cython.char] = vector[cython.char](self.size + 1)
        opened: vector[cython.char] = vector[cython.char](self.start.size())
        met: priority_queue[cython.longlong] = priority_queue[cython.longlong]()
        for v in order:
            placed[v] = True
        unreached: cython.int = 1
        for done in range(self.size):
            if done == order.size():
                while placed[unreached]:
                    unreached += 1
                placed[unreached] = True
                order.push_back(unreached)
            for c in self.clauses[order[done]]:
                for j in range(self.start[c], self.start[c + 1 - opened[c]]):
                    v = self.variables[j]
                    if not placed[v]:
                        placed[v] = True
                        met.push(-(cython.cast(cython.longlong, self.clauses[v].size()) << 32) - v)
                opened[c] = True
            while not met.empty():
                order.push_back(-met.top() & 0x7FFFFFFF)
                met.pop()
        return int_array(order)

    def greedy(self, first: list[int], seed: cython.ulonglong) -> array:
        """Start with `first`, then always take the frontier variable that opens the fewest new
        clauses. Ties go to the variable that has waited longest.
        """
        order: vector[cython.int] = vector[cython.int]()
        unopened: vector[cython.longlong] = vector[cython.longlong](self.size + 1)
        arrival: vector[cython.int] = vector[cython.int](self.size + 1)
        by_arrival: vector[cython.int] = vector[cython.int](1)
        placed: vector[cython.char] = vector[cython.char](self.size + 1)
        opened: vector[cython.char] = vector[cython.char](self.start.size())
        queue: priority_queue[cython.longlong] = priority_queue[cython.longlong]()
        given: vector[cython.int] = vector[cython.int]()
        extend(given, first)
        v: cython.int
        for v in range(1, self.size + 1):
            unopened[v] = self.clauses[v].size()
        unreached: cython.int = random_below(cython.address(seed), self.size)
        while order.size() < self.size:
            if order.size() < given.size():
                v = given[order.size()]
            elif queue.empty():
                v = unreached = unreached % self.size + 1
            else:
                v = by_arrival[-queue.top() & 0x7FFFFFFF]
                queue.pop()
            if placed[v]:
                continue
            placed[v] = True
            order.push_back(v)
            for c in self.clauses[v]:
                for j in range(self.start[c], self.start[c + 1 - opened[c]]):
                    w = self.variables[j]
                    unopened[w] -= 1
                    if not arrival[w]:
                        arrival[w] = by_arrival.size()
                        by_arrival.push_back(w)
                    queue.push(-(unopened[w] << 32) - arrival[w])
                opened[c] = True
        return int_array(order)

    def width(self, order: array) -> int:
        """The widest frontier, which bounds the BDDs' size."""
        position: vector[cython.int] = vector[cython.int](self.size + 1)
        for i in range(self.size):
            position[ints(order)[i]] = i
        enters: vector[cython.int] = vector[cython.int]()
        copy_into(enters, position)
        for c in range(self.start.size() - 1):
            earliest = self.size
            for j in range(self.start[c], self.start[c + 1]):
                earliest = min(earliest, position[self.variables[j]])
            for j in range(self.start[c], self.start[c + 1]):
                if earliest < enters[self.variables[j]]:
                    enters[self.variables[j]] = earliest
        change: vector[cython.int] = vector[cython.int](self.size + 1)
        for v in range(1, self.size + 1):
            change[enters[v]] += 1
            change[position[v]] -= 1
        frontier: cython.int = 0
        widest: cython.int = 0
        for step in change:
            frontier += step
            widest = max(widest, frontier)
        return widest
