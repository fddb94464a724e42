"""Finds gates with any function of many inputs, among the clauses that other gates leave.

In such a gate, each clause with the output clashes with each that has its negation. So one clause
leads to the other side, and that to the rest of its own. A clause of a gate above may clash by
chance; so whenever a gate is found, its inputs are tried again without its clauses.
"""

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition_solve.arrays import priority_queue, refill
from cython.cimports.partition_solve.formula.containers import Index, bit
from cython.cimports.partition_solve.formula.cover import Cover, Cube
from cython.cimports.partition_solve.partition.circuit.definitions import Definitions

MAX_INPUTS = cython.declare(cython.size_t, 64)
MAX_SEEDS = cython.declare(cython.int, 24)  # of each side
# The search gets more steps for each literal that it explains, so it soon ends without any gate.
FREE_STEPS = cython.declare(cython.longlong, 500_000)
STEPS_PER_LITERAL = cython.declare(cython.longlong, 10)
STEPS_PER_EXPLAINED = cython.declare(cython.longlong, 100)


@cython.final
@cython.cclass
class _WideFinder:
    """`left` has the clauses with each literal of the variable at hand that no gate has claimed."""

    found: Definitions
    codes: cython.p_int
    start: cython.p_int
    every: Index
    is_claimed: vector[cython.char]
    is_done: vector[cython.char]  # of each variable: it has a gate, or waits in the queue
    left: vector[vector[cython.int]]
    sides: vector[vector[cython.int]]
    marks: vector[cython.int]  # of each code: the last clause that was seen to have its negation
    place: vector[cython.int]  # in `support`, from 1
    support: vector[cython.int]
    cover: Cover
    queue: priority_queue[cython.longlong]  # the variables in the fewest clauses first
    round: cython.int  # of seeds
    tried_in: vector[cython.int]  # of each clause: the last round in which a seed led to it
    attempt: cython.int
    true_in: vector[cython.int]  # of each code: the last attempt in which it was taken as true

    def __init__(self, found: Definitions) -> None:
        self.found, self.every, self.cover = found, found.holding, Cover()
        self.codes, self.start = found.codes.data(), found.start.data()
        self.cover.steps_left = FREE_STEPS
        self.is_claimed.resize(found.start.size())
        self.is_done.resize(found.variables + 1)
        self.place.resize(found.variables + 1)
        self.tried_in.resize(found.start.size())
        self.true_in.resize(2 * found.variables + 2)
        self.left.resize(2)
        self.sides.resize(2)
        refill(self.marks, 2 * found.variables + 2, -1)
        # A variable's wider definitions may have clauses of the gates above it.
        fewest: vector[cython.int] = vector[cython.int](found.variables + 1, 1 << 30)
        for is_known in range(2):
            for d in range(found.output.size()):
                v, inputs = found.output[d], found.input_start[d + 1] - found.input_start[d]
                if found.is_total[d] > found.is_parity[d] and inputs < fewest[v]:
                    self.is_done[v], fewest[v] = True, inputs
                if is_known and found.is_total[d] and (found.is_parity[d] or inputs == fewest[v]):
                    for i in range(found.clause_start[d], found.clause_start[d + 1]):
                        self.is_claimed[found.clauses[i]] = True
        for c in range(found.start.size() - 1):
            if not self.is_claimed[c] and self.start[c + 1] - self.start[c] > 3:
                for j in range(self.start[c], self.start[c + 1]):
                    self.cover.steps_left += STEPS_PER_LITERAL
                    self._enqueue(self.codes[j] >> 1)

    @cython.cfunc
    def _enqueue(self, v: cython.int) -> cython.void:
        if not self.is_done[v]:
            self.is_done[v] = True
            size: cython.longlong = self.every.size(2 * v) + self.every.size(2 * v + 1)
            self.queue.push(-(size << 32) + v)

    @cython.cfunc
    def run(self) -> cython.void:
        while not self.queue.empty() and self.cover.steps_left > 0:
            v: cython.int = self.queue.top() & 0x7FFFFFFF
            self.queue.pop()
            for side in range(2):
                self.left[side].clear()
                for i in range(self.every.start[2 * v + side], self.every.start[2 * v + side + 1]):
                    if not self.is_claimed[self.every.items[i]]:
                        self.left[side].push_back(self.every.items[i])
                self.cover.steps_left -= self.every.size(2 * v + side)
            self.is_done[v] = self._try_seeds(v, 0) or self._try_seeds(v, 1)

    @cython.cfunc
    def _try_seeds(self, v: cython.int, own: cython.int) -> cython.bint:
        self.round += 1
        seeds: cython.int = 0
        for seed in self.left[own]:
            if self.tried_in[seed] == self.round or seeds == MAX_SEEDS:
                continue
            seeds += 1
            self.sides[own].clear()
            self.sides[own].push_back(seed)
            if self._fill_side(v, own ^ 1) and self._fill_side(v, own) and self._defines(v):
                return True
            for c in self.sides[own]:
                self.tried_in[c] = self.round
        return False

    @cython.cfunc
    def _fill_side(self, v: cython.int, side: cython.int) -> cython.bint:
        """With the clauses that clash with all of the other side. Returns whether there are any."""
        self.sides[side].clear()
        for c in self.left[side]:
            self.cover.steps_left -= 1
            for j in range(self.start[c], self.start[c + 1]):
                self.marks[self.codes[j] ^ 1] = c
            for other in self.sides[side ^ 1]:
                self.cover.steps_left -= 1
                for j in range(self.start[other], self.start[other + 1]):
                    if self.marks[self.codes[j]] == c and self.codes[j] >> 1 != v:
                        break
                else:
                    break
            else:
                self.sides[side].push_back(c)
        return not self.sides[side].empty()

    @cython.cfunc
    def _add_cube(self, c: cython.int, v: cython.int) -> cython.bint:
        """Returns False if the inputs are too many."""
        cube = Cube(0, 0, c)
        for j in range(self.start[c], self.start[c + 1]):
            code = self.codes[j]
            if code >> 1 == v or self.true_in[code ^ 1] == self.attempt != self.true_in[code]:
                continue
            if self.true_in[code] == self.attempt:
                return True
            self._include(code >> 1, v)
            if self.support.size() > MAX_INPUTS:
                return False
            cube.true |= bit(self.place[code >> 1] - 1) * (code & 1)
            cube.false |= bit(self.place[code >> 1] - 1) * (~code & 1)
        self.cover.cubes.push_back(cube)
        return True

    @cython.cfunc
    def _include(self, w: cython.int, but: cython.int) -> cython.void:
        if w != but and not self.place[w]:
            self.support.push_back(w)
            self.place[w] = self.support.size()

    @cython.cfunc
    @cython.exceptval(check=False)
    def _clear_support(self) -> cython.void:
        for w in self.support:
            self.place[w] = 0
        self.support.clear()

    @cython.cfunc
    def _defines(self, v: cython.int) -> cython.bint:
        """If the `sides` always force a value, they define v from the inputs that this takes."""
        self._clear_support()
        self.attempt += 1
        self.cover.cubes.clear()
        self.cover.needed.clear()
        # Only the case in which no binary clause forces v is left to check. That spares them a bit.
        for side in range(2):
            for c in self.sides[side]:
                if self.start[c + 1] - self.start[c] == 2:
                    self.cover.needed.push_back(c)
                    self.true_in[self.codes[self.start[c]]] = self.attempt
                    self.true_in[self.codes[self.start[c] + 1]] = self.attempt
        for side in range(2):
            for c in self.sides[side]:
                if not self._add_cube(c, v):
                    return False
        binary: cython.size_t = self.cover.needed.size()
        self.cover.banned = 0
        if not self.cover.covers(0, 0):
            return False
        # A clause of a gate above that clashes by chance would make its output an input here.
        for place in range(self.support.size()):
            self.cover.banned |= bit(place)
            self.cover.banned ^= bit(place) * (not self.cover.covers(0, 0))
        self.cover.needed.resize(binary)
        if not self.cover.covers(0, 0):
            return False
        self._clear_support()
        for c in self.cover.needed:
            for j in range(self.start[c], self.start[c + 1]):
                self._include(self.codes[j] >> 1, v)
        for side in range(2):
            for c in self.sides[side]:
                for j in range(self.start[c], self.start[c + 1]):
                    if self.codes[j] >> 1 != v and not self.place[self.codes[j] >> 1]:
                        break
                else:
                    self.found.clauses.push_back(c)
                    self.is_claimed[c] = True
                    length = self.start[c + 1] - self.start[c]
                    self.cover.steps_left += STEPS_PER_EXPLAINED * (length - 1)
        for w in self.support:
            self.found.inputs.push_back(w)
            self._enqueue(w)
        self.found.close(v, True, False)
        return True


def add_wide_gates(found: Definitions) -> None:
    finder: _WideFinder = _WideFinder(found)
    finder.run()
