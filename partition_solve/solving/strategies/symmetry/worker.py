"""What the worker of ``symmetry`` holds. It shares nothing: its clauses are not implied."""

from __future__ import annotations

import time
from array import array
from collections.abc import Sequence

from partition_solve.engines.base import REFUTED, UNKNOWN, Answer, Settings, Status
from partition_solve.engines.host import Host, Reply, Tracing
from partition_solve.formula.clauses import clause_text, occurrence_counts
from partition_solve.formula.formula import Formula, Subformula
from partition_solve.formula.labels import lookup
from partition_solve.partition.symmetry.breaking import Breaker, Ordering
from partition_solve.solving.strategies.base import CALL_SECONDS
from partition_solve.solving.strategies.symmetry.proof import OrderingProof

# Visits of edges, some 100 million a second. An ordering that fixes its leader is charged less.
MAX_WORK = 200_000_000
FIXING_DISCOUNT = 10
# What each ordering costs beside its search.
WORK_PER_ORDERING = 10_000
WORK_PER_VARIABLE = 10
# Of proof. Past these, the engine takes the symmetries that are left as they are.
MAX_PROOF_BYTES = 500 << 20
MAX_STEP_BYTES = 100 << 20
BYTES_PER_OCCURRENCE = 40


class SymmetryWorker:
    """Its first calls impose orderings, and then an engine takes what is left.

    With `names`, which the formula's variables have in a proof, it proves each step.
    """

    def __init__(self, formula: Formula, settings: Settings, names: array[int] | None) -> None:
        self._breaker, self._settings = Breaker(formula), settings
        self._mirror = OrderingProof(names) if names else None
        self._host: Host | None = None
        self._work = self._written = 0

    def solve(self, key: int, assumptions: Sequence[int], budget: int | None) -> Reply:
        if not self._host:
            return self._break_some()
        reply = self._host.solve(key, assumptions, budget)
        if reply.answer.status is Status.SAT:
            reply.answer = Answer(Status.SAT, [*reply.answer.model, *self._breaker.fixed])
        return reply

    def _break_some(self) -> Reply:
        reply, start = Reply(UNKNOWN, 0.0, {"orbits_ordered": 0}), time.process_time()
        while reply.seconds < CALL_SECONDS and not self._host:
            if (lemmas := self._order_next()) is None:
                lemmas = self._hand_over()
            else:
                reply.counters["orbits_ordered"] += 1
            reply.lemmas += lemmas
            reply.seconds = time.process_time() - start
            if self._breaker.formula is None:
                reply.answer = REFUTED
                break
        return reply

    def _order_next(self) -> bytes | None:
        """Its lemmas, or None if there is nothing more that is worth ordering."""
        breaker = self._breaker
        if self._work > MAX_WORK or self._written > MAX_PROOF_BYTES:
            return None
        if not (ordering := breaker.next_ordering()):
            return None
        assert breaker.search is not None and breaker.formula is not None
        lemmas = self._proof_of(ordering) if self._mirror else b""
        work = WORK_PER_ORDERING + WORK_PER_VARIABLE * breaker.formula.variables
        work += breaker.search.work()
        self._work += work // (FIXING_DISCOUNT if ordering.leader in ordering.units else 1)
        if lemmas is not None:
            self._written += len(lemmas)
            breaker.impose(ordering)
        return lemmas

    def _proof_of(self, ordering: Ordering) -> bytes | None:
        """Its size follows the clauses that each symmetry moves, so it needs ones that move few."""
        search, formula = self._breaker.search, self._breaker.formula
        assert search is not None and formula is not None and self._mirror is not None
        # Each case excludes all the earlier ones.
        symmetries, size = [], BYTES_PER_OCCURRENCE * len(ordering.followers) ** 2
        occurrences = occurrence_counts(formula.literals, formula.variables)
        search.budget *= len(ordering.followers)
        for follower in ordering.followers:
            if size > MAX_STEP_BYTES or not (moved := search.mapping(ordering.leader, follower)):
                return None
            symmetries.append(moved)
            size += BYTES_PER_OCCURRENCE * sum(occurrences[variable] for variable in moved)
        return self._mirror.prove(formula, ordering, symmetries)

    def _hand_over(self) -> bytes:
        """To the engine. A proof gets its very clauses, since it will delete them."""
        formula, names = self._breaker.formula, self._mirror.names if self._mirror else None
        assert formula is not None
        parts, tracing = {0: Subformula.of(formula)}, Tracing(names, deletions=True)
        self._host = Host(parts, self._settings, tracing, "what symmetry leaves")
        return clause_text(lookup(names, formula.literals), formula.offsets) if names else b""
