"""The plan for proving a certificate: an order of the variables, and a tree of partial sums.

Demands that share no variable need not be added up. They form the *chain*: the order takes their
variables one demand after another. All other constraints are the leaves of the tree.
"""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator, Mapping, Sequence
from heapq import heapify, heappop, heappush
from math import gcd

from partition_solve.formula.formula import Formula
from partition_solve.partition.linear import AtMost
from partition_solve.techniques.cardinality.certificate import Certificate


class Sum:
    """The `coefficients` of the true variables add up to at most `bound`.

    It follows either from its two `parts`, or from the `clauses` at these positions.
    """

    def __init__(
        self,
        coefficients: Mapping[int, int],
        bound: int,
        parts: Sequence[Sum] = (),
        clauses: Sequence[int] = (),
    ) -> None:
        self.coefficients, self.bound, self.parts, self.clauses = (
            dict(coefficients),
            bound,
            parts,
            clauses,
        )
        # All thresholds that matter differ from the bound by multiples of this.
        self.stride: int = gcd(*(part.stride for part in parts), *coefficients.values())
        self.least = sum(c for c in coefficients.values() if c < 0)
        self.most = sum(c for c in coefficients.values() if c > 0)

    @classmethod
    def of(cls, weight: int, constraint: AtMost) -> Sum:
        coefficients = {abs(x): weight if x > 0 else -weight for x in constraint.literals}
        bound = constraint.bound - sum(x < 0 for x in constraint.literals)
        return cls(coefficients, weight * bound, clauses=constraint.clauses)

    def __add__(self, other: Sum) -> Sum:
        coefficients = Counter(self.coefficients)
        coefficients.update(other.coefficients)
        return Sum(coefficients, self.bound + other.bound, (self, other))

    @property
    def is_demand(self) -> bool:
        """Whether its bound is nearer to its largest value than to its least."""
        return self.most - self.bound <= self.bound - self.least

    @property
    def width(self) -> int:
        """About how many nodes its BDD has at a level."""
        return (
            max(0, min(self.bound - self.least, self.most - self.bound)) // (self.stride or 1) + 1
        )

    def tree(self) -> Iterator[Sum]:
        """Each after its parts."""
        for part in self.parts:
            yield from part.tree()
        yield self


def plan_sums(formula: Formula, certificate: Certificate) -> tuple[list[int], list[Sum], Sum]:
    """Returns the order, the chain, and the top of the tree, which has all variables."""
    # Encoders mostly take their inputs in the order in which the file first has them.
    place = {v: index for index, v in enumerate(dict.fromkeys(map(abs, formula.literals)))}
    sums = sorted((Sum.of(*term) for term in certificate), key=lambda own: min(own.clauses))
    order: dict[int, None] = {}
    chain, demands, limits = list[Sum](), list[Sum](), list[Sum]()
    for own in sums:
        if own.is_demand and order.keys().isdisjoint(own.coefficients):
            chain.append(own)
            order |= dict.fromkeys(sorted(own.coefficients, key=place.__getitem__))
        else:
            (demands if own.is_demand else limits).append(own)
    # A sum of both kinds has a wide BDD, so each kind is added up apart.
    top = _total([_total(pile) for pile in (demands, limits) if pile])
    top = top if top.parts else top + Sum({}, 0)
    order |= dict.fromkeys(sorted(top.coefficients, key=place.__getitem__))
    top.coefficients = dict.fromkeys(order, 0) | top.coefficients
    return list(order), chain, top


def _total(sums: list[Sum]) -> Sum:
    """Add up the narrowest first, and among those neighbours."""
    heapify(heap := [(own.width, index, own) for index, own in enumerate(sums)])
    for index in range(len(sums), 2 * len(sums) - 1):
        total = heappop(heap)[2] + heappop(heap)[2]
        heappush(heap, (total.width, index, total))
    return heap[0][2]
