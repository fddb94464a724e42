"""Finds a certificate with HiGHS. Its own package loads far sooner than SciPy's copy."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Iterator, Sequence
from math import gcd, inf

import highspy

from partition_solve.partition.linear import Linear
from partition_solve.techniques.cardinality.certificate import Certificate, refutes

ZERO = 1e-9
# The weights are mostly small multiples of a fraction of the least one.
MAX_DENOMINATOR = 24


def find_certificate(rows: Sequence[Linear]) -> Certificate | None:
    """None if the relaxation seems feasible. What it returns has passed the exact check."""
    if (weights := _weights(rows)) is None:
        return None
    used = [(weight, row) for weight, row in zip(weights, rows, strict=True) if weight > ZERO]
    for scale in _scales(used):
        whole = [(round(scale * weight), row) for weight, row in used]
        divisor = gcd(*(weight for weight, _ in whole))
        if refutes(certificate := [(weight // divisor, row) for weight, row in whole if weight]):
            return certificate
    return None


def _weights(rows: Sequence[Linear]) -> list[float] | None:
    """With the rows as A x <= b, it looks for weights y with y b + 1 <= the least of y A x.

    That least value is minus the sum of z, where z >= 0 and z >= -y A. The least sum of weights
    gives a certificate with few rows.
    """
    # Row 0 of the program is that inequality, and the others bound each variable's z.
    places: dict[int, int] = defaultdict(lambda: len(places) + 1)
    starts, indices, values = [0], list[int](), list[float]()
    for row in rows:
        indices += [0, *map(places.__getitem__, row.coefficients)]
        values += [row.bound, *(-c for c in row.coefficients.values())]
        starts.append(len(indices))
    for place in places.values():
        indices += 0, place
        values += 1, -1
        starts.append(len(indices))
    program, count = highspy.HighsLp(), len(places)
    program.num_col_, program.num_row_ = len(rows) + count, 1 + count
    program.col_cost_ = [1.0] * len(rows) + [0.0] * count
    program.col_lower_, program.col_upper_ = ([x] * program.num_col_ for x in (0, inf))
    program.row_lower_, program.row_upper_ = [-inf] * (1 + count), [-1.0] + [0.0] * count
    matrix = program.a_matrix_
    matrix.start_, matrix.index_, matrix.value_ = starts, indices, values
    solution = _optimum(program)
    return solution and solution[: len(rows)]


def _optimum(program: highspy.HighsLp) -> list[float] | None:
    """None only if the program is infeasible."""
    # A worker inherits the scheduler of a caller that has used HiGHS, but not its threads.
    highspy.Highs.resetGlobalScheduler(False)
    solver = highspy.Highs()
    solver.setOptionValue("output_flag", False)
    solver.setOptionValue("threads", 1)
    solver.passModel(program)
    solver.run()
    status, statuses = solver.getModelStatus(), highspy.HighsModelStatus
    if status in (statuses.kInfeasible, statuses.kUnboundedOrInfeasible, statuses.kModelEmpty):
        return None
    if status == statuses.kMemoryLimit:
        raise MemoryError
    if status != statuses.kOptimal:
        raise RuntimeError(f"HiGHS failed: {solver.modelStatusToString(status)}")
    return solver.getSolution().col_value


def _scales(used: list[tuple[float, Linear]]) -> Iterator[float]:
    least = min(weight for weight, _ in used)
    yield from (denominator / least for denominator in range(1, MAX_DENOMINATOR + 1))
    # At this scale the sum misses its bound by more than rounding can change it.
    yield sum(row.most - row.least for _, row in used)
