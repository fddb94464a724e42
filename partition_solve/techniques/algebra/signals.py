"""A network's gates as lists, with each node's values under random patterns."""

from __future__ import annotations

from array import array
from collections import defaultdict
from collections.abc import Container, Iterable, Iterator
from functools import reduce
from itertools import count
from operator import and_
from random import Random

from partition_solve.partition.circuit.network import Network

# So many patterns have each input true with the chance 1/2. In each of the others that chance is a
# random fraction with so many bits, since high bits and long carries would hardly show.
EVEN_PATTERNS, SKEWED_PATTERNS, CHANCE_BITS = 512, 512, 6
PATTERNS = EVEN_PATTERNS + SKEWED_PATTERNS
ALL = (1 << PATTERNS) - 1
# Signals that have one of their values more rarely look equal too easily.
BALANCED_PATTERNS = EVEN_PATTERNS // 32
# A node that depends on no more inputs is small, as a partial product is.
SMALL_INPUTS = 6


class Signals:
    """``values[node]`` has a bit for each pattern. Gates may be added, after the `given` nodes.

    In the `local` patterns, some gates are as free as inputs. What is rare in the circuit, such as
    a carry between some columns, is common there. `readers` has only the nodes that are in use, and
    `inputs_of` only the small ones.
    """

    def __init__(self, network: Network, seed: int) -> None:
        self.network, self.inputs, self._rng = network, network.inputs, Random(seed)
        self.left, self.right, self.is_xor = (array("i", [0]) * (self.inputs + 1) for _ in range(3))
        self.inputs_of = {node: frozenset([node]) for node in range(1, self.inputs + 1)}
        self.values, self.local = list[int](), list[int]()
        self._take_new_gates()
        self.given, self.roots = len(self.left), network.root_signals()
        self.readers = defaultdict[int, list[int]](list, {root >> 1: [] for root in self.roots})
        for node in range(self.given - 1, self.inputs, -1):
            if node in self.readers:
                self.readers[self.left[node] >> 1].append(node)
                self.readers[self.right[node] >> 1].append(node)
        chances = [self._rng.getrandbits(SKEWED_PATTERNS) for _ in range(CHANCE_BITS)]
        self.values = [0, *(self._patterns(n, chances) for n in range(1, self.inputs + 1))]
        self._simulate(self.values)

    def _patterns(self, node: int, chances: list[int]) -> int:
        bits = 0
        for digits in chances:
            bits = majority(bits, digits, self._rng.getrandbits(SKEWED_PATTERNS))
        bits |= self._rng.getrandbits(EVEN_PATTERNS) << SKEWED_PATTERNS
        # A file may have any signs, but an AND is likelier to read a bit than its negation.
        ands = [gate for gate in self.readers.get(node, ()) if not self.is_xor[gate]]
        negations = sum(2 * node + 1 in (self.left[gate], self.right[gate]) for gate in ands)
        return bits ^ ALL if 2 * negations > len(ands) else bits

    def _take_new_gates(self) -> None:
        small, (left, right, is_xor) = self.inputs_of, self.network.gates_from(len(self.left))
        for node, a, b in zip(count(len(self.left)), left, right, strict=False):
            if a >> 1 in small and b >> 1 in small:  # noqa: SIM102
                if len(inputs := small[a >> 1] | small[b >> 1]) <= SMALL_INPUTS:
                    small[node] = inputs
        self.left += left
        self.right += right
        self.is_xor += is_xor
        for values in filter(None, (self.values, self.local)):
            self._simulate(values)

    def set_free(self, nodes: Container[int]) -> None:
        self.local = self.values[: self.inputs + 1]
        self._simulate(self.local, nodes)

    def _simulate(self, values: list[int], free: Container[int] = ()) -> None:
        for node in range(len(values), len(self.left)):
            a, b = self.left[node], self.right[node]
            x, y = values[a >> 1], values[b >> 1]
            if node in free:
                values.append(self._rng.getrandbits(PATTERNS))
            elif self.is_xor[node]:
                values.append(x ^ y)
            else:
                values.append((x ^ ALL if a & 1 else x) & (~y if b & 1 else y))

    def both(self, a: int, b: int) -> int:
        return self._used(self.network.both(a, b))

    def differ(self, a: int, b: int) -> int:
        return self._used(self.network.differ(a, b))

    def _used(self, signal: int) -> int:
        self._take_new_gates()
        if (node := signal >> 1) not in self.readers:
            self.readers[node] = []
            for operand in self.operands(node):
                self.readers[operand].append(node)
        return signal

    def of(self, signal: int) -> int:
        return values_of(self.values, signal)

    def with_values(self, node: int, values: int) -> int:
        """The signal of that node which has them."""
        return 2 * node + (self.values[node] != values)

    def models(self) -> list[list[int]]:
        """The true inputs of a pattern that makes all roots true, if there is one."""
        alive = reduce(and_, map(self.of, self.roots), ALL)
        first, inputs = alive & -alive, range(1, self.inputs + 1)
        return [[node for node in inputs if self.values[node] & first]] if alive else []

    def shape(self, node: int) -> int:
        return shape_of(self.values[node])

    def is_balanced(self, node: int) -> bool:
        ones = (self.values[node] >> SKEWED_PATTERNS).bit_count()
        return BALANCED_PATTERNS <= ones <= EVEN_PATTERNS - BALANCED_PATTERNS

    def operands(self, node: int) -> tuple[int, ...]:
        return (self.left[node] >> 1, self.right[node] >> 1) if node > self.inputs else ()

    def below(self, nodes: Iterable[int]) -> Iterator[int]:
        """The nodes that these depend on, the nearest first."""
        queue = list(nodes)
        seen = set(queue)
        for node in queue:
            for operand in self.operands(node):
                if operand not in seen:
                    seen.add(operand)
                    queue.append(operand)
                    yield operand


def values_of(values: list[int], signal: int) -> int:
    return values[signal >> 1] ^ ALL if signal & 1 else values[signal >> 1]


def shape_of(values: int) -> int:
    """The same for equal and for opposite values, and 0 for a constant."""
    return values ^ ALL if values & 1 else values


def majority(x: int, y: int, z: int) -> int:
    return x & y | z & (x | y)
