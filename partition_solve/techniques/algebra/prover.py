"""The worker of the ``algebra`` strategy. It proves pairs of signals equal, column by column.

The difference of two bits is -1, 0 or 1, so it is 0 if it is even. What was left of it, halved,
then says that both words carry the same amount into the next column.
"""

from __future__ import annotations

import time
from collections import Counter, deque
from collections.abc import Callable, Iterator, Sequence
from itertools import chain, combinations, islice
from math import gcd
from typing import Any

from partition_solve.formula.formula import Subformula
from partition_solve.partition.circuit.circuit import Circuit
from partition_solve.partition.circuit.encoding import encode
from partition_solve.partition.circuit.lowering import lower
from partition_solve.partition.circuit.network import Network
from partition_solve.records import Record
from partition_solve.techniques.algebra.adders import Adders
from partition_solve.techniques.algebra.checker import Checker
from partition_solve.techniques.algebra.elimination import Elimination, Equation, Step
from partition_solve.techniques.algebra.guesses import constant_sum, parity_with
from partition_solve.techniques.algebra.pairs import Pair, compared, compared_bits, pairs_in_order
from partition_solve.techniques.algebra.polynomials import (
    Monomial,
    Polynomial,
    in_inputs,
    polynomial,
)
from partition_solve.techniques.algebra.signals import Signals

CALL_SECONDS = 0.1
# It gives up after so many more failures than successes.
SPARE_FAILURES = 30
# A failed pair is tried again after so many others, since the order may be a little off.
RETRY_AFTER = (1, 4)
# A difference is reduced at most so often, each time with more equations.
ROUNDS = 4
FREE_STEPS, STEPS_PER_GATE = 5000, 0.1
# An equation for a node is sought among so many near it, and has at most so many.
NEAR_NODES, MAX_NODES, MAX_READERS = 120, 12, 8
# A wrong guess gives a pattern for the next.
REFINEMENTS = 5
MAX_SUSPECTS, FEW_INPUTS = 300, 10


class Report(Record):
    """A `model` has literals of the circuit's nodes."""

    proved: int = 0
    left: int = 0
    adders: int = 0
    model: Sequence[int] | None = None


class Prover:
    def __init__(self, circuit: Circuit, seed: int) -> None:
        self._circuit = circuit
        signals = self._signals = Signals(lower(circuit), seed)
        self._nodes_in_use = max(1, len(signals.readers))
        self._adders, self._elimination = Adders(signals), Elimination(self._define)
        self._checker = Checker((signals.inputs, signals.left, signals.right, signals.is_xor))
        self._most_steps = FREE_STEPS + int(STEPS_PER_GATE * signals.given)
        self._adders.add_selected_totals(compared_bits(signals, self._adders))
        self._waiting = deque(pairs_in_order(signals, self._adders))
        self._goals = set(compared(signals, self._adders))
        self._proved: dict[Pair, None] = {}
        self._failed, self._tries = set[Pair](), Counter[Pair]()
        self._guessed, self._looked_below = set[tuple[int, ...]](), set[int]()
        self._used_adders, self._added_carries = 0, dict[int, None]()
        self._checker.counterexamples += signals.models()

    def advance(self) -> Report:
        deadline, model = time.process_time() + CALL_SECONDS, self._model()
        while self._waiting and not model and time.process_time() < deadline:
            self._try(self._waiting.popleft())
            model = self._model()
            if len(self._failed) > SPARE_FAILURES + len(self._proved):
                self._waiting.clear()
        return Report(len(self._proved), len(self._waiting), self._used_adders, model)

    def _model(self) -> Sequence[int] | None:
        while self._checker.counterexamples:
            model = self._signals.network.evaluate(self._checker.counterexamples.pop())
            if self._circuit.clauses.first_falsified(model) is None:
                return model
        return None

    def remainder(self) -> tuple[Subformula, float]:
        """The circuit with the proved pairs merged, and the share of the nodes that it has left.
        Its inputs stand for the same nodes.
        """
        signals, merged = self._signals, Network(self._signals.inputs)
        earlier = {}  # for a node, the signal that equals it
        for low, high in map(sorted, self._proved):
            earlier[high >> 1] = low ^ (high & 1)
        new = list(range(0, 2 * signals.inputs + 1, 2))

        def renamed(signal: int) -> int:
            return new[signal >> 1] ^ (signal & 1)

        for node in range(len(new), signals.given):
            if node in earlier:
                new.append(renamed(earlier[node]))
            else:
                gate = merged.differ if signals.is_xor[node] else merged.both
                new.append(gate(renamed(signals.left[node]), renamed(signals.right[node])))
        nodes = encode(merged, ([renamed(root)] for root in signals.roots))
        return nodes, nodes.formula.variables / self._nodes_in_use

    def _try(self, pair: Pair) -> None:
        is_equal, odd = self._prove(*pair)
        if is_equal:
            self._proved[pair] = None
            if self._goals == {pair}:
                self._waiting.clear()
            self._goals.discard(pair)
            return
        carries = [node for node in self._suspects(odd) if node not in self._looked_below]
        self._looked_below.update(carries)
        if sum(map(self._adders.add_columns_below, carries[:MAX_NODES])):
            pairs = pairs_in_order(self._signals, self._adders)
            self._waiting = deque(p for p in pairs if not (p in self._proved or p in self._failed))
        elif (tries := self._tries[pair]) < len(RETRY_AFTER):
            self._tries[pair] += 1
            self._waiting.insert(RETRY_AFTER[tries], pair)
        else:
            self._failed.add(pair)

    def _prove(self, x: int, y: int) -> tuple[bool, list[Monomial]]:
        """Returns whether they are equal, and the odd terms that are left of their difference."""
        terms, steps = polynomial((1, x), (-1, y)), list[Step]()
        for _ in range(ROUNDS):
            if not self._elimination.reduce(terms, steps, self._most_steps, 2):
                return False, []
            if not (odd := [monomial for monomial, value in terms.items() if value & 1]):
                if (number := self._checker.equal(x, y, steps)) is None:
                    raise AssertionError("the checker has refused a sum of equations")
                divisor = gcd(*terms.values())  # the checker keeps its facts in lowest terms
                self._learn(
                    number, {m: v // divisor for m, v in terms.items()}, self._is_dispensable
                )
                return True, []
            if not self._fill_gaps(odd):
                break
        if all(node <= self._signals.inputs for monomial in odd for node in monomial):
            self._checker.counterexamples.append([*sorted(odd, key=len)[0]])
        return False, odd

    def _is_dispensable(self, node: int) -> tuple[bool, bool, int]:
        """A guess can do without an adder's carry, but not without a node that it is about."""
        return node > self._signals.inputs, node in self._adders.by_carry, -node

    def _define(self, node: int) -> Equation | None:
        """The equation that is solved for this node. A carry has none, and cancels in the end."""
        signals, adders = self._signals, self._adders
        if node <= signals.inputs:
            return None
        if (adder := adders.by_total.get(node)) and not adder.carry:
            adder = adder._replace(carry=signals.both(adder.x, adder.y))
            self._added_carries[adder.carry >> 1] = None
        if inputs := signals.inputs_of.get(node):
            leaves = sorted(inputs)
            terms = {(node,): -1, **in_inputs(signals, node, leaves)}
        else:
            a, b = signals.left[node], signals.right[node]
            if adder:
                operands: Sequence[int] = adder[2:]
                terms = polynomial((1, adder.total), (2, adder.carry), *((-1, x) for x in operands))
                self._used_adders += 1
            elif node in adders.by_carry or node in self._added_carries:
                return None
            elif choice := adders.choices.get(node):
                condition, x, y = operands = choice
                terms = polynomial((-1, 2 * node), (1, condition, x), (1, condition ^ 1, y))
            elif a >> 1 <= signals.inputs and adders.is_bit(b >> 1):  # of an inner word
                terms, operands = polynomial((-1, 2 * node), (1, a, b)), (a, b)
            else:
                return None
            leaves = [signal >> 1 for signal in operands if signal > 1]
        if (number := self._checker.by_table(terms, leaves)) is None and adder:
            # That of a compressor reads a total that its gates do not.
            inner = adders.by_total.get(adder.y >> 1, adder)[2:]
            leaves = list({signal >> 1 for signal in (adder.x, *inner, adder.z)} - {0})
            if (number := self._checker.by_table(terms, leaves)) is None:
                number = self._checker.by_search(terms)
            if number is None and node in adders.plain:
                adders.by_total[node] = adders.plain.pop(node)
                return self._define(node)
        return None if number is None or abs(terms.get((node,), 0)) != 1 else (number, terms)

    def _suspects(self, odd: list[Monomial]) -> list[int]:
        """The gates in these terms that are no adder's carry, or else all; the latest first."""
        gates = sorted({n for term in odd for n in term if n > self._signals.inputs}, reverse=True)
        return [node for node in gates if node not in self._adders.by_carry] or gates

    def _fill_gaps(self, odd: list[Monomial]) -> bool:
        """Guess equations for the terms that should have cancelled. Returns whether any holds."""
        gates = {node for monomial in odd for node in monomial if node > self._signals.inputs}
        explained = set[int]()
        for suspect in self._suspects(odd)[:MAX_SUSPECTS]:
            if suspect not in explained and (suspect, len(gates)) not in self._guessed:
                self._guessed.add((suspect, len(gates)))
                explained.update(self._explain(suspect, gates))
        return bool(explained)

    def _explain(self, suspect: int, gates: set[int]) -> list[int]:
        """Returns the nodes of a new equation, if it finds one."""
        near = list(islice(self._near(suspect, gates), NEAR_NODES))
        latest = islice(reversed(self._added_carries), MAX_NODES)
        others = [node for node in chain(near, latest, gates) if node != suspect]
        signals, nodes = self._signals, [suspect, *others]
        values = {node: signals.local[node] for node in nodes}
        for pattern in range(REFINEMENTS):
            if not (guess := self._guess(suspect, others, values)):
                break
            if self._learn(self._checker.by_search(guess[1], is_thorough=False), guess[1]):
                return guess[0]
            if (true := self._checker.true_against(guess[1], nodes)) is None:
                break
            values = {node: values[node] & ~(2 << pattern) for node in nodes}
            values |= {node: values[node] | 2 << pattern for node in true}
        guess = self._guess(suspect, others, {node: signals.values[node] for node in nodes})
        if guess and self._learn(self._checker.by_search(guess[1]), guess[1]):
            return guess[0]
        return [suspect] if self._multiply_out(suspect) else []

    def _multiply_out(self, node: int) -> bool:
        """A gate with few inputs may be a partial product that an optimiser has enlarged."""
        signals = self._signals
        below = list(islice(signals.below([node]), NEAR_NODES))
        if len(below) == NEAR_NODES or sum(n <= signals.inputs for n in below) > FEW_INPUTS:
            return False
        terms = polynomial((-1, 2 * node), (1, signals.left[node], signals.right[node]))
        return self._learn(self._checker.by_table(terms, signals.operands(node)), terms)

    def _learn(
        self, number: int | None, terms: Polynomial, priority: Callable[[int], Any] = int
    ) -> bool:
        terms, steps = dict(terms), list[Step]()
        if number is None or not self._elimination.reduce(terms, steps, self._most_steps):
            return False
        self._elimination.learn(self._checker.combined(number, steps), terms, priority)
        return bool(terms)

    def _near(self, suspect: int, gates: set[int]) -> Iterator[int]:
        """The nodes below and beside it that are among the `gates`, or that reduce to adders'."""
        signals, adders, seen = self._signals, self._adders, {suspect}
        for node in islice(signals.below([suspect]), 10 * NEAR_NODES):
            readers = signals.readers[node] if len(signals.readers[node]) <= MAX_READERS else ()
            for other in (node, *(n for n in readers if n not in adders.by_total)):
                is_known = other in adders.by_total or other in adders.by_carry
                is_known |= other in self._added_carries or other in signals.inputs_of
                if other not in seen and (is_known or other in gates):
                    seen.add(other)
                    yield other

    def _guess(
        self, suspect: int, others: list[int], values: dict[int, int]
    ) -> tuple[list[int], Polynomial] | None:
        """Some nodes whose XOR looks constant, and an equation for them. Until their sum looks
        constant too, half adders join two of them.
        """
        nodes = members = parity_with(values, suspect, others)
        if not (nodes and members) or len(nodes) > MAX_NODES:
            return None
        values = dict(values)
        while not (found := constant_sum([values[node] for node in nodes])):
            a, b = _to_join(nodes, values)
            total = self._adders.xor(2 * a, 2 * b) >> 1
            values[total] = values[a] ^ values[b]
            if not (nodes := sorted(set(nodes) ^ {a, b, total})):
                return None
        signals = (2 * node for node in nodes)
        return members, polynomial((-found[1],), *zip(found[0], signals, strict=True))


def _to_join(nodes: list[int], values: dict[int, int]) -> tuple[int, int]:
    for a, b in combinations(nodes[::-1], 2) if len(nodes) <= MAX_NODES // 2 else ():
        if constant_sum([*(values[n] for n in nodes if n not in (a, b)), values[a] ^ values[b]]):
            return a, b
    return nodes[0], nodes[1]
