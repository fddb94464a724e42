"""The adders of a circuit, with the gates that some of them lack."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from itertools import islice, product
from typing import NamedTuple

from partition_solve.techniques.algebra.cuts import find_adders, in_column_order
from partition_solve.techniques.algebra.signals import Signals, majority, shape_of, values_of

# So many gates are looked at below a carry, and below a total that is selected.
MAX_LOOK_AHEAD, MAX_SELECTING = 5000, 400

Operands = tuple[int, int, int]
# From the shape of a carry to the total and the operands that may have it.
Carries = dict[int, tuple[int, Operands]]


class Adder(NamedTuple):
    """x + y + z = total + 2 carry. All are signals. An XOR that stands alone has no `carry` yet."""

    total: int
    carry: int
    x: int
    y: int
    z: int = 0


class Adders:
    """`by_total` and `by_carry` lead from nodes; the latter lacks the carries of totals that had
    to be added. `plain` has the adders that a guess has replaced there. `choices` has the condition
    and the two cases of gates whose condition is an input.
    """

    def __init__(self, signals: Signals) -> None:
        self._signals = signals
        self.by_total: dict[int, Adder] = {}
        self.by_carry: dict[int, Adder] = {}
        self.plain: dict[int, Adder] = {}
        found, choices = find_adders(signals.network)
        for adder in map(Adder, *[iter(found)] * 5):
            if adder.total:
                self._add(adder)
            else:
                self._add_total(*adder[1:])
        self.choices: dict[int, tuple[int, int, int]] = {}
        totals = {signals.shape(node): node for node in self.by_total}
        for gate, condition, x, y in zip(*[iter(choices)] * 4, strict=True):
            if condition >> 1 <= signals.inputs:
                self.choices[gate >> 1] = condition, x, y
            elif gate >> 1 not in self.by_carry:
                self._add_compressor(gate, condition, x, y, totals)
        signals.set_free(self._summands())
        for values in (signals.local, signals.values):
            self._add_fast_carries(values)

    def _add(self, adder: Adder) -> None:
        if replaced := self.by_total.get(adder.total >> 1):
            self.plain.setdefault(adder.total >> 1, replaced)
        self.by_total[adder.total >> 1] = adder
        if adder.carry:
            self.by_carry[adder.carry >> 1] = adder

    def _summands(self) -> set[int]:
        """The partial products and full adders' totals that some adder reads."""
        signals, totals = self._signals, self.by_total
        adders = (adder for node, adder in totals.items() if signals.shape(node))
        nodes = {signal >> 1 for adder in adders for signal in adder[2:]} - self.by_carry.keys()
        return {n for n in nodes if (totals[n].z if n in totals else n in signals.inputs_of)}

    def is_bit(self, node: int) -> bool:
        """Whether it may be one of a sum."""
        return node in self.by_total or node in self.by_carry or node in self.choices

    def xor(self, x: int, y: int) -> int:
        total = self._signals.differ(x, y)
        if total >> 1 >= self._signals.given:
            self.by_total.setdefault(total >> 1, Adder(total, 0, x, y))
        return total

    def _add_total(self, carry: int, x: int, y: int, z: int) -> None:
        """Words are compared by their totals, also in the columns that no output shows."""
        total = self._signals.differ(self.xor(y, z), x)
        if total > 1 and total >> 1 not in self.by_total:
            self.by_total[total >> 1] = Adder(total, carry, x, y, z)

    def _add_compressor(
        self, carry: int, half: int, x: int, y: int, totals: dict[int, int]
    ) -> None:
        """A 4:2 compressor is two full adders, whose XORs are bracketed otherwise. The second has
        the carry "if half then x else y", and reads the first's total, which is half XOR y.
        """
        signals = self._signals
        own, first = (signals.of(half) ^ signals.of(case) for case in (x, y))
        total, inner = totals.get(shape_of(own)), totals.get(shape_of(first))
        if not (total and inner) or inner in (total, half >> 1):
            return
        alone, before = self.by_total[total], self.by_total[inner]
        if before.z and not alone.z and half >> 1 in signals.operands(total):
            self.by_carry.pop(alone.carry >> 1, None)
            self._add(before)
            total, inner = signals.with_values(total, own), signals.with_values(inner, first)
            self._add(Adder(total, carry, y, inner, x))

    def _add_fast_carries(self, values: list[int]) -> None:
        """In a fast adder, a column's carry does not come from the gates of that column. But some
        XOR reads a node that looks like it.
        """
        signals = self._signals
        given = {node: adder for node, adder in self.by_total.items() if node < signals.given}
        nodes = {signal >> 1 for adder in given.values() for signal in adder[2:]}
        free = sorted(nodes - self.by_total.keys() - self.by_carry.keys(), reverse=True)
        read = {shape: node for node in free if (shape := shape_of(values[node]))}
        for node, adder in given.items() if read else ():
            if (adder.carry and adder.carry >> 1 in nodes) or not signals.is_balanced(node):
                continue
            for operands in self._operands(adder):
                own = majority(*(values_of(values, signal) for signal in operands))
                carry = read.get(shape_of(own))
                if carry and carry not in self.by_carry and all(carry != x >> 1 for x in operands):
                    self._add_column(node, operands, carry, values)
                    break

    def _operands(self, adder: Adder) -> Iterator[Operands]:
        """All that its total may add up, with all signs."""
        signals, ways = self._signals, [adder[2:]]
        for half, z in () if adder.z else ((adder.x, adder.y), (adder.y, adder.x)):
            if (inner := self.by_total.get(half >> 1)) and not inner.z:
                ways.insert(0, (inner.x, inner.y, z))
            elif signals.is_xor[half >> 1]:
                ways.insert(0, (signals.left[half >> 1], signals.right[half >> 1], z))
        for (x, y, z), flips in product(ways, range(4)):
            yield x ^ flips & 1, y ^ flips >> 1, z

    def add_selected_totals(self, bits: Iterable[int]) -> None:
        """A carry-select adder chooses each total among several, so it is no XOR. Give such `bits`,
        which ascend, a ripple-carry twin: a bit XOR the carry so far looks like some half sum.
        """
        signals, values, carries = self._signals, self._signals.local, Carries()
        for node in bits:
            adder, ways = self.by_total.get(node), []
            for carry in signals.operands(node) if adder else [node]:
                before = carries.get(shape_of(values[carry]))
                if before and self._lacks_carry(before[0]):
                    self._add_column(*before, carry, values)
            if adder:
                ways = [way for way in self._operands(adder) if way[2] or adder.carry]
            elif not before:
                ways = self._twin_operands(node, carries)
            for operands in ways:
                if shape := shape_of(majority(*(values_of(values, x) for x in operands))):
                    carries[shape] = node, operands
        for node, operands in carries.values():
            if node not in self.by_total:
                self._add_column(node, operands, 0, values)

    def _lacks_carry(self, total: int) -> bool:
        """Whether no other adder reads one of its own."""
        adder, readers = self.by_total.get(total), self._signals.readers
        carry = adder.carry >> 1 if adder else 0
        return not carry or not any(self._signals.is_xor[node] for node in readers[carry])

    def _twin_operands(self, node: int, carries: Carries) -> list[Operands]:
        signals, values = self._signals, self._signals.local
        halves = (n for n in islice(signals.below([node]), MAX_SELECTING) if signals.is_xor[n])
        for half in reversed(list(halves)):
            if before := carries.get(shape_of(values[node] ^ values[half])):
                x, y, z = (
                    signals.left[half],
                    signals.right[half],
                    self._add_column(*before, 0, values),
                )
                return [(x ^ flips & 1, y ^ flips >> 1, z) for flips in range(4)]
        return []

    def _add_column(self, total: int, operands: Operands, carry: int, values: list[int]) -> int:
        """`total` and `carry` are nodes. Without the latter it adds one. Returns its signal."""
        signals = self._signals
        own = majority(*(values_of(values, signal) for signal in operands))
        carry = 2 * carry + (values[carry] != own) if carry else self._carry(*operands)
        x, y, z = map(signals.of, operands)
        self._add(Adder(signals.with_values(total, x ^ y ^ z), carry, *operands))
        return carry

    def _carry(self, x: int, y: int, z: int) -> int:
        signals = self._signals
        passed = signals.both(signals.differ(x, y), z)
        return signals.both(signals.both(x, y) ^ 1, passed ^ 1) ^ 1

    def add_columns_below(self, carry: int) -> bool:
        """A carry that is found by look-ahead skips columns. Add them as a ripple-carry adder, if
        that seems to have the same carry.
        """
        signals, (columns, others) = self._signals, self._look_ahead(carry)
        columns, values = in_column_order(signals.network, columns), signals.local
        for z in (*others, 0, 1) if len(columns) > 1 else ():
            own = values_of(values, z)
            for x, y in columns:
                own = majority(values_of(values, x), values_of(values, y), own)
            if own != values[carry]:
                continue
            for x, y in columns:
                after = self._carry(x, y, z)
                if z > 1:
                    self._add_total(after, z, x, y)
                z = after
            return True
        return False

    def _look_ahead(self, carry: int) -> tuple[list[tuple[int, int]], list[int]]:
        """The operands of the half adders whose carries it reads through ANDs, with the signs that
        further it; and the other signals that it reads so.
        """
        signals, stack, seen = self._signals, [2 * carry], set[int]()
        columns, others = dict[tuple[int, int], None](), []
        while stack and len(seen) < MAX_LOOK_AHEAD:
            node, sign = divmod(signal := stack.pop(), 2)
            if signal in seen or node in self.by_total:
                continue
            seen.add(signal)
            if (adder := self.by_carry.get(node)) and not adder.z:
                sign ^= adder.carry & 1
                columns[adder.x ^ sign, adder.y ^ sign] = None
            elif adder or node in signals.inputs_of or signals.is_xor[node]:
                others.append(signal)
            else:
                stack += signals.left[node] ^ sign, signals.right[node] ^ sign
        return list(columns), others
