"""The plan for proving a certificate: an order of the variables, and a tree of partial sums.

Demands that share no variable need not be added up. They form the *chain*: the order takes their
variables one demand after another. All other constraints are the leaves of the tree.
"""

from __future__ import annotations

from collections.abc import Iterator
from heapq import heapify, heappop, heappush

from partition_solve.formula.formula import Formula
from partition_solve.partition.linear import Linear
from partition_solve.techniques.cardinality.certificate import Certificate


def is_demand(own: Linear) -> bool:
    """Whether its bound is nearer to its largest value than to its least."""
    return own.most - own.bound <= own.room


def width(own: Linear) -> int:
    """About how many nodes its BDD has at a level."""
    return max(0, min(own.room, own.most - own.bound)) // (own.stride or 1) + 1


def tree(own: Linear) -> Iterator[Linear]:
    """Each after its parts."""
    for part in own.parts:
        yield from tree(part)
    yield own


def plan_sums(formula: Formula, certificate: Certificate) -> tuple[list[int], list[Linear], Linear]:
    """Returns the order, the chain, and the top of the tree, which has all variables."""
    # Encoders mostly take their inputs in the order in which the file first has them.
    place = {v: index for index, v in enumerate(dict.fromkeys(map(abs, formula.literals)))}
    sums = sorted((own * weight for weight, own in certificate), key=lambda own: min(own.clauses))
    order: dict[int, None] = {}
    chain, demands, limits = list[Linear](), list[Linear](), list[Linear]()
    for own in sums:
        if is_demand(own) and order.keys().isdisjoint(own.coefficients):
            chain.append(own)
            order |= dict.fromkeys(sorted(own.coefficients, key=place.__getitem__))
        else:
            (demands if is_demand(own) else limits).append(own)
    # A sum of both kinds has a wide BDD, so each kind is added up apart.
    top = _total([_total(pile) for pile in (demands, limits) if pile])
    top = top if top.parts else top + Linear({}, 0)
    order |= dict.fromkeys(sorted(top.coefficients, key=place.__getitem__))
    top.coefficients = dict.fromkeys(order, 0) | top.coefficients
    return list(order), chain, top


def _total(sums: list[Linear]) -> Linear:
    """Add up the narrowest first, and among those neighbours."""
    heapify(heap := [(width(own), index, own) for index, own in enumerate(sums)])
    for index in range(len(sums), 2 * len(sums) - 1):
        total = heappop(heap)[2] + heappop(heap)[2]
        heappush(heap, (width(total), index, total))
    return heap[0][2]
