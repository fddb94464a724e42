"""A refutation by counting in the input's terms: demands that need more than limits allow."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TypedDict

from partition_solve.formula.formula import Formula, line_of
from partition_solve.formula.naming.names import name_of
from partition_solve.solving.problem import Problem
from partition_solve.techniques.cardinality.certificate import Certificate, weighted_sum


class Counted(TypedDict):
    """At least, or at most, `bound` of the `literals`. It is counted `weight` times.

    `clauses` (from 1) and `lines` have the first and the last number of each run.
    """

    weight: int
    bound: int
    literals: list[int]
    names: list[str]
    clauses: list[list[int]]
    lines: list[list[int]]


class Bottleneck(TypedDict):
    """The `demands` need more true variables than the `limits` allow, even with the `unlimited`
    ones, which the limits count less often than the demands do.
    """

    part: str | None  # if it refutes only that
    needed: int
    allowed: int
    unlimited: int
    demands: list[Counted]
    limits: list[Counted]


def bottleneck(problem: Problem, certificate: Certificate) -> Bottleneck | None:
    """None if it rests on clauses that a strategy has made."""
    source = problem.run.source
    places = _places(problem, {c for _, constraint in certificate for c in constraint.clauses})
    if places is None:
        return None
    demands, limits = list[Counted](), list[Counted]()
    for weight, constraint in certificate:
        literals, bound = _in_input(problem, constraint.literals), constraint.room
        if is_demand := 2 * sum(x < 0 for x in literals) > len(literals):
            literals, bound = [-x for x in literals], len(literals) - bound
        literals.sort(key=abs)
        runs = _runs(sorted((places[c], c) for c in constraint.clauses), problem)
        lines = [[line_of(source, first), line_of(source, last)] for first, last in runs]
        entry: Counted = {
            "weight": weight,
            "bound": bound,
            "literals": literals,
            "names": [name_of(source, x) for x in literals],
            "clauses": [[first + 1, last + 1] for first, last in runs],
            "lines": [[first, last] for first, last in lines if first and last],
        }
        (demands if is_demand else limits).append(entry)
    needed, allowed = (sum(map(_amount, side)) for side in (demands, limits))
    return {
        "part": problem.name if problem.parent else None,
        "needed": needed,
        "allowed": allowed,
        "unlimited": weighted_sum(certificate).room + needed - allowed,
        "demands": sorted(demands, key=_rank),
        "limits": sorted(limits, key=_rank),
    }


def _amount(entry: Counted) -> int:
    """At most 1 of (a, b, -c) says that a + b - c is at most 0: it only passes on a limit on c."""
    return entry["weight"] * (entry["bound"] - sum(x < 0 for x in entry["literals"]))


def _rank(entry: Counted) -> tuple[bool, list[list[int]]]:
    return not _amount(entry), entry["clauses"]


def _in_input(problem: Problem, literals: Sequence[int]) -> list[int]:
    outer = problem.numbering.outward(literals)
    return _in_input(problem.parent, outer) if problem.parent else outer


def _places(problem: Problem, clauses: set[int]) -> dict[int, int] | None:
    """The position in the input of each of these open clauses."""
    assert problem.reduction is not None
    if not problem.parent:
        return {c: problem.reduction.clauses[c] for c in clauses}
    false: set[int] = set()
    above: Problem | None = problem
    while above:
        fixed = above.reduction.fixed if above.reduction else ()
        false.update(-x for x in _in_input(above, fixed))
        if above.parent:
            false.update(-x for x in _in_input(above.parent, above.tie.assume))
        above = above.parent
    keys = {c: frozenset(_in_input(problem, problem.open_formula[c])) for c in clauses}
    found = _look_up(problem.run.source, set(keys.values()), false)
    return (
        {c: found[key] for c, key in keys.items()}
        if all(k in found for k in keys.values())
        else None
    )


def _look_up(
    formula: Formula, keys: set[frozenset[int]], false: set[int]
) -> dict[frozenset[int], int]:
    rests = ((frozenset(clause) - false, index) for index, clause in enumerate(formula))
    return {rest: index for rest, index in rests if rest in keys}


def _runs(clauses: list[tuple[int, int]], problem: Problem) -> list[list[int]]:
    """The first and last place of each run. Each clause has its place, and its open position.

    In the whole formula, a run goes on over the clauses that unit propagation has satisfied.
    """
    runs: list[list[int]] = []
    before = -2
    for place, position in clauses:
        step = place if problem.parent else position
        if step - before in (0, 1):
            runs[-1][1] = place
        else:
            runs.append([place, place])
        before = step
    return runs
