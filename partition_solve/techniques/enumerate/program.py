"""From a network to the machine's steps, and running them.

Some inputs vary within a block; the others are the bits of a counter. A node's *level* is the
lowest bit on which it depends, so it changes once in 2^level blocks, and is computed only then.
"""

from array import array

import cython
from cython.cimports.libc.stdint import uint64_t
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition_solve.arrays import long_array, refill
from cython.cimports.partition_solve.formula.containers import (
    bit,
    column_of,
    lowest_bit,
    ones,
    spread,
)
from cython.cimports.partition_solve.partition.circuit.network import Network
from cython.cimports.partition_solve.techniques.enumerate.lookups import Mapping
from cython.cimports.partition_solve.techniques.enumerate.machine import (
    BLOCK_BYTES,
    CHECK,
    FINISH,
    LANE_BITS,
    SET_INPUT,
    Entry,
    Run,
    Step,
    with_width,
)

LANES = LANE_BITS
# A block is abandoned once all its assignments fail a check. This many nodes lie between checks.
CHECK_NODES = cython.declare(cython.int, 96)
# Only this many of the counter's lowest bits are ordered, since more would save next to nothing.
ORDERED_BITS = cython.declare(cython.int, 10)
# A call returns after about this many steps.
CALL_STEPS = cython.declare(cython.double, 1e6)
MAX_SLOTS = cython.declare(cython.int, 1 << 20)  # so that a place in bytes is an int


def widths() -> list[int]:
    """Returns this processor's vector widths in bits, the widest first."""
    return [bits for bits in (512, 256, 128) if with_width(bits) != cython.NULL]


@cython.final
@cython.cclass
class Program:
    """Bit i of an assignment's number is the value of the network's input ``order[i]``.

    Block b has the numbers from ``b << LANES``. `cost` is the steps for a block, on average,
    if no check ends it early.
    """

    order = cython.declare(list, visibility="readonly")
    bits = cython.declare(cython.int, visibility="readonly")  # of the counter
    cost = cython.declare(cython.double, visibility="readonly")
    slots: cython.int
    network: Network
    mapping: Mapping
    run: Run
    level: vector[cython.int]
    checks: vector[cython.int]  # signals, each the AND of the roots so far
    schedule: vector[cython.int]  # nodes to compute, and ~i for check i
    steps: vector[Step]
    entries: vector[Entry]
    slot: vector[cython.int]
    is_negated: vector[cython.char]  # in its slot
    storage: vector[cython.ulonglong]
    memory: cython.p_char
    alive: cython.p_ulonglong
    alive_sign: cython.ulonglong

    def __init__(self, network: Network, width: int | None = None) -> None:
        self.network, self.run = network, with_width(width or widths()[0])
        if self.run == cython.NULL:
            raise ValueError(f"this processor has no vectors of {width} bits")
        self.bits = max(network.inputs - LANE_BITS, 0)
        self._order_inputs()
        self._chain_roots()
        self._map()
        self._schedule()
        self._emit()

    @cython.cfunc
    def _order_inputs(self) -> cython.void:
        """The bit that changes fastest is the input with the fewest dependants, and so on."""
        network = self.network
        support: vector[cython.ulonglong] = vector[cython.ulonglong](network.left.size())
        for i in range(network.inputs):
            support[i + 1] = bit(i)
        for node in range(network.inputs + 1, support.size()):
            support[node] = support[network.left[node] >> 1] | support[network.right[node] >> 1]
        dependants: vector[cython.int] = vector[cython.int]()
        taken: cython.ulonglong = 0
        free, counter = list(range(1, network.inputs + 1)), []
        for place in range(self.bits):
            if place < ORDERED_BITS:
                refill(dependants, network.inputs + 1, 0)
                for rest in support:
                    while rest and not rest & taken:
                        dependants[lowest_bit(rest) + 1] += 1
                        rest &= rest - 1
            counter.append(min([(dependants[node], node) for node in free])[1])
            free.remove(counter[place])
            taken |= bit(counter[place] - 1)
        self.order = free + counter
        refill(self.level, network.inputs + 1, self.bits)
        for place in range(self.bits):
            self.level[counter[place]] = place
        self._extend_levels()

    @cython.cfunc
    def _extend_levels(self) -> cython.void:
        network = self.network
        for node in range(self.level.size(), network.left.size()):
            lowest: cython.int = self.level[network.left[node] >> 1]
            lowest = min(lowest, self.level[network.right[node] >> 1])
            self.level.push_back(lowest)

    @cython.cfunc
    def _chain_roots(self) -> cython.void:
        """AND the roots together, starting with those that change least often."""
        network = self.network
        keys: vector[cython.longlong] = vector[cython.longlong]()
        for root in network.roots:
            key: cython.longlong = self.bits - self.level[root >> 1]
            keys.push_back(key << 32 | root)
        sort(keys.begin(), keys.end())
        is_counted: vector[cython.char] = vector[cython.char](network.left.size())
        stack: vector[cython.int] = vector[cython.int]()
        alive: cython.int = 1
        nodes: cython.int = 0
        for i in range(keys.size()):
            root = keys[i] & 0x7FFFFFFF
            alive = network.both(alive, root)
            stack.push_back(root >> 1)
            while not stack.empty():
                node = stack.back()
                stack.pop_back()
                if node > network.inputs and not is_counted[node]:
                    is_counted[node] = True
                    nodes += 1
                    stack.push_back(network.left[node] >> 1)
                    stack.push_back(network.right[node] >> 1)
            if i + 1 < keys.size() and (nodes >= CHECK_NODES or (keys[i] ^ keys[i + 1]) >> 32):
                self.checks.push_back(alive)
                nodes = 0
        self.checks.push_back(alive)
        self._extend_levels()

    @cython.cfunc
    def _map(self) -> cython.void:
        weights: vector[cython.float] = vector[cython.float]()
        for level in self.level:
            weights.push_back(1.0 / bit(min(level, ORDERED_BITS)))
        outputs: vector[cython.int] = vector[cython.int]()
        for signal in self.checks:
            outputs.push_back(signal >> 1)
        self.mapping = Mapping(self.network)
        self.mapping.cover(weights.data(), outputs.data(), outputs.size())

    @cython.cfunc
    def _schedule(self) -> cython.void:
        """Order the nodes by level, slowest first, and then depth first to save slots."""
        visited: vector[cython.int] = vector[cython.int]()
        state: vector[cython.char] = vector[cython.char](self.level.size())
        stack: vector[cython.int] = vector[cython.int]()
        check: cython.int
        for node in range(1, self.network.inputs + 1):
            visited.push_back(node)
        for check in range(self.checks.size()):
            stack.push_back(self.checks[check] >> 1)
            while not stack.empty():
                node = stack.back()
                if node > self.network.inputs and not state[node]:
                    state[node] = 1
                    lookup = self.mapping.of(node)
                    leaves: cython.p_int = lookup.leaves
                    for i in range(lookup.size):
                        stack.push_back(leaves[i])
                    sort(stack.end() - lookup.size, stack.end())
                else:
                    stack.pop_back()
                    if state[node] == 1:
                        state[node] = 2
                        visited.push_back(node)
            visited.push_back(~check)
        for level in range(self.bits, -1, -1):
            for item in visited:
                if self._level_of(item) == level:
                    self.schedule.push_back(item)

    @cython.cfunc
    @cython.exceptval(check=False)
    def _level_of(self, item: cython.int) -> cython.int:
        if item >= 0:
            return self.level[item]
        return self.level[self.checks[~item] >> 1]

    @cython.cfunc
    def _emit(self) -> cython.void:
        """A slot is free after its node's last use, unless a faster level needs it too."""
        last_use: vector[cython.int] = vector[cython.int](self.level.size())
        for_ever: cython.int = self.schedule.size()
        place: cython.int
        for place in range(for_ever):
            item = self.schedule[place]
            if item < 0:
                node = self.checks[~item] >> 1
                last_use[node] = max(last_use[node], place)
            elif item > self.network.inputs:
                lookup = self.mapping.of(item)
                for i in range(lookup.size):
                    leaf = lookup.leaves[i]
                    is_kept = self.level[leaf] != self.level[item] or leaf <= self.network.inputs
                    last_use[leaf] = max(last_use[leaf], for_ever if is_kept else place)
        last_use[self.checks.back() >> 1] = for_ever
        self.slot.resize(self.level.size())
        self.is_negated.resize(self.level.size())
        self.slots = self.network.inputs + 1
        free: vector[cython.int] = vector[cython.int]()
        starts: vector[cython.int] = vector[cython.int](self.bits + 1)
        for place in range(for_ever):
            item = self.schedule[place]
            level = self._level_of(item)
            self.cost += 1.0 / bit(level)
            if item < 0:
                signal = self.checks[~item]
                sign: cython.int = (signal ^ self.is_negated[signal >> 1]) & 1
                self._add_step(CHECK + sign, 0, self.slot[signal >> 1], level, 0)
            elif item <= self.network.inputs:
                self.slot[item] = item * BLOCK_BYTES
                if level < self.bits:
                    starts[level] = self.steps.size()
                    self._add_step(SET_INPUT, self.slot[item], 0, level, 0)
            else:
                lookup = self.mapping.of(item)
                for i in range(lookup.size):
                    if last_use[lookup.leaves[i]] == place:
                        free.push_back(self.slot[lookup.leaves[i]])
                if free.empty():
                    free.push_back(self.slots * BLOCK_BYTES)
                    self.slots += 1
                    if self.slots >= MAX_SLOTS:
                        raise MemoryError
                self.slot[item] = free.back()
                free.pop_back()
                self._add_lookup(item)
        self._add_step(FINISH, 0, 0, 0, 0)
        for start in starts:
            self.entries.push_back(self.steps.data() + start)
        self._allocate()

    @cython.cfunc
    def _add_step(
        self, code: cython.int, target: cython.int, a: cython.int, b: cython.int, c: cython.int
    ) -> cython.void:
        step = cython.declare(Step)
        step.code, step.target, step.a, step.b, step.c = code, target, a, b, c
        self.steps.push_back(step)

    @cython.cfunc
    def _add_lookup(self, node: cython.int) -> cython.void:
        lookup = self.mapping.of(node)
        places: cython.int[3] = [0, 0, 0]
        negated: cython.int = 0
        for i in range(lookup.size):
            places[i] = self.slot[lookup.leaves[i]]
            negated |= self.is_negated[lookup.leaves[i]] << i
        table: cython.int = 0
        row: cython.int
        for row in range(8):
            table |= (lookup.table >> (row ^ negated) & 1) << row
        self.is_negated[node] = table & 1
        code = (table ^ 255 * (table & 1)) >> 1
        self._add_step(code, self.slot[node], places[0], places[1], places[2])

    @cython.cfunc
    def _allocate(self) -> cython.void:
        words: cython.int = BLOCK_BYTES // 8
        self.storage.resize(self.slots * words + 8)
        first = self.storage.data() + (-cython.cast(cython.size_t, self.storage.data()) & 63) // 8
        self.memory = cython.cast(cython.p_char, first)
        lane: cython.int
        for lane in range(self.network.inputs - self.bits):
            block = first + cython.cast(cython.int, self.order[lane]) * words
            for word in range(words):
                block[word] = column_of(lane) if lane < 6 else spread(word >> (lane - 6))
        signal = self.checks.back()
        self.alive = first + self.slot[signal >> 1] // 8
        self.alive_sign = spread(signal ^ self.is_negated[signal >> 1])

    @cython.cfunc
    @cython.exceptval(check=False)
    def _next_alive(self, block: uint64_t, end: uint64_t, is_first: cython.bint) -> uint64_t:
        if block >= end:
            return block
        step = self.steps.data() if is_first else self.entries[lowest_bit(block)]
        return self.run(step, self.entries.data(), self.memory, block, end)

    @cython.cfunc
    @cython.exceptval(check=False)
    def _alive_in(self, word: cython.int) -> cython.ulonglong:
        """With few inputs a block repeats itself, and only its start counts."""
        inputs = self.network.inputs
        alive = self.alive[word] ^ self.alive_sign
        if inputs >= LANE_BITS:
            return alive
        return 0 if 64 * word >> inputs else alive & (bit(1 << inputs) - 1 if inputs < 6 else alive)

    @cython.cfunc
    @cython.exceptval(check=False)
    def _stop(self, first: uint64_t, end: uint64_t) -> uint64_t:
        return min(end, first + 1 + cython.cast(uint64_t, CALL_STEPS / (1 + self.cost)))

    def count(self, first: uint64_t, end: uint64_t) -> tuple[int, int]:
        """How many assignments in the blocks make every root true, and the block to go on from."""
        total: cython.ulonglong = 0
        stop = self._stop(first, end)
        block = self._next_alive(first, stop, True)
        while block < stop:
            for word in range(BLOCK_BYTES // 8):
                total += ones(self._alive_in(word))
            block = self._next_alive(block + 1, stop, False)
        return total, min(block, end)

    def find(self, first: uint64_t, end: uint64_t) -> tuple[array, int]:
        """Returns the assignments that pass in the first block with any, and the next block."""
        numbers: vector[cython.longlong] = vector[cython.longlong]()
        stop = self._stop(first, end)
        block = self._next_alive(first, stop, True)
        if block >= stop:
            return long_array(numbers), min(block, end)
        for word in range(BLOCK_BYTES // 8):
            rest = self._alive_in(word)
            while rest:
                numbers.push_back((block << LANE_BITS) + 64 * word + lowest_bit(rest))
                rest &= rest - 1
        return long_array(numbers), block + 1
