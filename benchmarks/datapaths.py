"""Generators of multipliers and other datapaths, in the designs that hardware uses.

``python -m benchmarks.datapaths`` rewrites ``data/wide.cnf``.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from itertools import pairwise, product
from pathlib import Path

from benchmarks.circuits import Builder
from benchmarks.suite import Clauses, dimacs_text

Word = list[int]
Columns = list[list[int]]
BLOCK = 4  # bits, of a look-ahead, skip or select adder


class Datapath(Builder):
    """Words have their lowest bit first. Gates on the constant `zero` are left out."""

    def __init__(self) -> None:
        super().__init__()
        self.zero = 1 << 30

    def both(self, x: int, y: int) -> int:
        if self.zero in (x, y) or x == -y:
            return self.zero
        return y if x in (-self.zero, y) else x if y == -self.zero else self.all_of(x, y)

    def either(self, x: int, y: int) -> int:
        return -self.both(-x, -y)

    def differ(self, x: int, y: int) -> int:
        if abs(x) == abs(y):
            return self.zero if x == y else -self.zero
        x, y = sorted((x, y), key=abs)
        return (x if y > 0 else -x) if abs(y) == self.zero else self.xor(x, y)

    def choose(self, condition: int, x: int, y: int) -> int:
        return x if x == y else self.either(self.both(condition, x), self.both(-condition, y))

    def full_adder(self, x: int, y: int, z: int) -> tuple[int, int]:
        half = self.differ(x, y)
        return self.differ(half, z), self.either(self.both(x, y), self.both(half, z))

    def ripple(self, a: Word, b: Word, carry: int) -> Word:
        """Each adder returns the carry too, as a last bit."""
        totals = []
        for x, y in zip(a, b, strict=True):
            total, carry = self.full_adder(x, y, carry)
            totals.append(total)
        return [*totals, carry]

    def prefix(self, a: Word, b: Word, carry: int) -> Word:
        """After Kogge and Stone."""
        halves = list(map(self.differ, a, b))
        makes, passes = [carry, *map(self.both, a, b)], [self.zero, *halves]
        for span in (1 << k for k in range(len(a).bit_length())):
            for i in range(len(a), span - 1, -1):
                makes[i] = self.either(makes[i], self.both(passes[i], makes[i - span]))
                passes[i] = self.both(passes[i], passes[i - span])
        return [*map(self.differ, halves, makes), makes[-1]]

    def _in_blocks(self, add: Callable[[Word, Word, int], Word], a: Word, b: Word, z: int) -> Word:
        totals = []
        for start in range(0, len(a), BLOCK):
            *own, z = add(a[start : start + BLOCK], b[start : start + BLOCK], z)
            totals += own
        return [*totals, z]

    def look_ahead(self, a: Word, b: Word, carry: int) -> Word:
        def block(a: Word, b: Word, carry: int) -> Word:
            halves, carries, terms = list(map(self.differ, a, b)), [carry], [carry]
            for x, y, half in zip(a, b, halves, strict=True):
                terms = [self.both(x, y), *(self.both(half, term) for term in terms)]
                carries.append(self.any(terms))
            return [*map(self.differ, halves, carries), carries[-1]]

        return self._in_blocks(block, a, b, carry)

    def skip(self, a: Word, b: Word, carry: int) -> Word:
        def block(a: Word, b: Word, carry: int) -> Word:
            *totals, slow = self.ripple(a, b, carry)
            stops = self.any([-self.differ(x, y) for x, y in zip(a, b, strict=True)])
            return [*totals, self.choose(stops, slow, carry)]

        return self._in_blocks(block, a, b, carry)

    def select(self, a: Word, b: Word, carry: int) -> Word:
        def block(a: Word, b: Word, carry: int) -> Word:
            cases = zip(self.ripple(a, b, -self.zero), self.ripple(a, b, self.zero), strict=True)
            return [self.choose(carry, x, y) for x, y in cases]

        return self._in_blocks(block, a, b, carry)

    def conditional(self, a: Word, b: Word, carry: int) -> Word:
        def cases(a: Word, b: Word) -> list[Word]:
            if len(a) == 1:
                return [self.ripple(a, b, z) for z in (-self.zero, self.zero)]
            middle = len(a) // 2
            lows, highs = cases(a[:middle], b[:middle]), cases(a[middle:], b[middle:])
            pairs = list(zip(*highs, strict=True))
            return [[*low[:-1], *(self.choose(low[-1], *pair) for pair in pairs)] for low in lows]

        return [self.choose(carry, x, y) for x, y in zip(*cases(a, b), strict=True)]

    def any(self, signals: Sequence[int]) -> int:
        return self.either(signals[0], self.any(signals[1:])) if signals else self.zero

    def plain(self, a: Word, b: Word, width: int, is_signed: bool) -> Columns:
        """The partial products. A sign bit has a negative weight, and -x is (not x) - 1."""
        columns, constant = [list[int]() for _ in range(width)], 0
        for (i, x), (j, y) in product(enumerate(a), enumerate(b)):
            is_negative = is_signed and (i == len(a) - 1) != (j == len(b) - 1)
            if i + j < width:
                columns[i + j].append(self.both(x, y) * (-1 if is_negative else 1))
                constant -= is_negative << i + j
        return [own + [-self.zero] * (constant >> i & 1) for i, own in enumerate(columns)]

    def booth(self, a: Word, b: Word, width: int, is_signed: bool) -> Columns:
        """Each two bits of b choose among 0, a, 2a and their negations."""
        x, y = ([self.zero, *w, *[w[-1] if is_signed else self.zero] * 3] for w in (a, b))
        columns, constant = [list[int]() for _ in range(width + len(a) + 2)], 0
        for row in range(0, min(len(b) + (not is_signed), width), 2):
            low, middle, sign = y[row : row + 3]
            once = self.differ(low, middle)
            twice = self.both(-once, self.differ(middle, sign))
            columns[row].append(sign)
            for i in range(min(len(a) + 2, width - row)):
                chosen = self.either(self.both(once, x[i + 1]), self.both(twice, x[i]))
                columns[row + i].append(self.differ(chosen, sign) * (-1 if i > len(a) else 1))
            constant -= 1 << row + len(a) + 1
        return [own + [-self.zero] * (constant >> i & 1) for i, own in enumerate(columns[:width])]

    def total(self, columns: Columns, adder: str, is_tree: bool) -> Word:
        """Adders leave two rows for the last `adder`. In a tree each takes the oldest bits."""
        columns = [*map(list, columns), []]
        for own, higher in pairwise(columns):
            while len(own) > 2:
                x, y = own.pop(0), own.pop(0)
                total, carry = self.full_adder(x, y, own.pop(0) if own[1:] else self.zero)
                own.insert(len(own) * is_tree, total)
                higher.append(carry)
        a, b = ([[*own, self.zero, self.zero][row] for own in columns[:-1]] for row in (0, 1))
        return getattr(self, adder)(a, b, self.zero)[:-1]

    def times(self, a: Word, b: Word, design: str, width: int, is_signed: bool = False) -> Word:
        """A design is like ``booth-tree-prefix`` or ``plain-array-ripple``."""
        products, shape, adder = design.split("-")
        return self.total(getattr(self, products)(a, b, width, is_signed), adder, shape == "tree")

    def compared(self, left: Word, right: Word) -> Clauses:
        differences = list(map(self.differ, left, right))
        return [*self.clauses, [x for x in differences if x != self.zero]]


ADDERS = ("ripple", "prefix", "look_ahead", "skip", "select", "conditional")


def multipliers(
    bits: int,
    designs: Sequence[str] = ("plain-array-ripple", "booth-tree-prefix"),
    is_signed: bool = False,
    width: int | None = None,
) -> Clauses:
    path = Datapath()
    a, b = path.inputs(bits), path.inputs(bits)
    return path.compared(*(path.times(a, b, d, width or 2 * bits, is_signed) for d in designs))


def distributed(bits: int, design: str = "plain-tree-prefix") -> Clauses:
    """a × (b + c) against a × b + a × c, in words that wrap around."""
    path = Datapath()
    a, b, c = (path.inputs(bits) for _ in range(3))
    left = path.times(a, path.prefix(b, c, path.zero)[:-1], design, bits)
    parts = [path.times(a, word, design, bits) for word in (b, c)]
    return path.compared(left, path.ripple(parts[0], parts[1], path.zero)[:-1])


def bit_counts(bits: int) -> Clauses:
    path = Datapath()
    columns = [path.inputs(bits), *([] for _ in range(bits.bit_length() - 1))]
    return path.compared(path.total(columns, "ripple", False), path.total(columns, "prefix", True))


if __name__ == "__main__":
    (Path(__file__).parents[1] / "data" / "wide.cnf").write_text(dimacs_text(multipliers(20)))
