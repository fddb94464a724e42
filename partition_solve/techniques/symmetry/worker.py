"""The worker of the ``symmetry`` strategy."""

from __future__ import annotations

import time
from array import array
from collections.abc import Sequence

from partition_solve.formula.clauses import occurrence_counts
from partition_solve.formula.formula import Formula, Subformula
from partition_solve.formula.labels import identity, lookup
from partition_solve.records import Record
from partition_solve.solving.strategy import CALL_SECONDS
from partition_solve.techniques.symmetry.breaking import Breaker, Ordering
from partition_solve.techniques.symmetry.proof import OrderingProof

# Work counts edge visits, some 100 million a second. An ordering that fixes its leader counts less.
MAX_WORK = 200_000_000
FIXING_DISCOUNT = 10
# Each ordering costs this much work beside its search.
WORK_PER_ORDERING = 10_000
WORK_PER_VARIABLE = 10
# Once the proof is so large, the symmetries that are left stay unbroken.
MAX_PROOF_BYTES = 500 << 20
MAX_STEP_BYTES = 100 << 20
BYTES_PER_OCCURRENCE = 40


class Report(Record, mutable=True):
    """Only the last report has a `remainder`. Its models, with `fixed`, satisfy the formula."""

    orbits: int = 0
    steps: bytes = b""
    is_refuted: bool = False
    remainder: Subformula | None = None
    fixed: Sequence[int] = ()
    proof_names: array[int] | None = None


class SymmetryWorker:
    def __init__(self, formula: Formula, proves: bool) -> None:
        self._breaker = Breaker(formula)
        self._proof = OrderingProof(identity(formula.variables + 1)) if proves else None
        self._work = self._written = 0

    def break_some(self) -> Report:
        breaker, report, end = self._breaker, Report(), time.process_time() + CALL_SECONDS
        while breaker.formula is not None and (steps := self._order_next()) is not None:
            report.orbits, report.steps = report.orbits + 1, report.steps + steps
            if time.process_time() > end:
                return report
        if breaker.formula is None:
            return report.replace(is_refuted=True)
        part = Subformula.of(breaker.formula)
        names = lookup(self._proof.names, part.outer) if self._proof else None
        return report.replace(remainder=part, fixed=breaker.fixed, proof_names=names)

    def _order_next(self) -> bytes | None:
        """Order one more orbit and return the proof steps, or None if none is worth ordering."""
        breaker = self._breaker
        if self._work > MAX_WORK or self._written > MAX_PROOF_BYTES:
            return None
        if not (ordering := breaker.next_ordering()):
            return None
        assert breaker.search is not None and breaker.formula is not None
        lemmas = self._proof_of(ordering) if self._proof else b""
        work = WORK_PER_ORDERING + WORK_PER_VARIABLE * breaker.formula.variables
        work += breaker.search.work()
        self._work += work // (FIXING_DISCOUNT if ordering.leader in ordering.units else 1)
        if lemmas is not None:
            self._written += len(lemmas)
            breaker.impose(ordering)
        return lemmas

    def _proof_of(self, ordering: Ordering) -> bytes | None:
        """Returns None if the proof would be too large, or a symmetry is not found."""
        search, formula = self._breaker.search, self._breaker.formula
        assert search is not None and formula is not None and self._proof is not None
        # Each case excludes all the earlier ones.
        symmetries, size = [], BYTES_PER_OCCURRENCE * len(ordering.followers) ** 2
        occurrences = occurrence_counts(formula.literals, formula.variables)
        search.budget *= len(ordering.followers)
        for follower in ordering.followers:
            if size > MAX_STEP_BYTES or not (moved := search.mapping(ordering.leader, follower)):
                return None
            symmetries.append(moved)
            size += BYTES_PER_OCCURRENCE * sum(occurrences[variable] for variable in moved)
        return self._proof.prove(formula, ordering, symmetries)
