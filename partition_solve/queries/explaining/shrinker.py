"""The worker that makes an unsatisfiable set smaller.

A *member* of the set is a clause, a group of clauses, or an assumption. `owner` has each clause's
member, from 1; a clause with 0 always holds.
"""

from __future__ import annotations

import time
from array import array
from collections import defaultdict
from collections.abc import Sequence
from functools import cached_property

from partition_solve.engines import make_engine
from partition_solve.engines.base import Answer, Settings, Status
from partition_solve.formula.formula import Formula, Subformula, selected
from partition_solve.queries.explaining.rotation import Rotator

REPLY_SECONDS = 0.1


class Shrinker:
    def __init__(self, formula: Formula, owner: Sequence[int], settings: Settings) -> None:
        self._formula, self._owner, self._settings = formula, owner, settings
        self._subset: _Subset | None = None

    def refute(self, clauses: array[int], budget: int) -> Answer:
        """Whether these clauses alone are unsatisfiable. The core has members."""
        subset = _Subset(self._formula, self._owner, clauses, self._settings)
        answer = subset.solve(sorted(subset.selector), budget)
        return Answer(answer.status, core=answer.core)

    def shrink(self, needed: set[int], rest: list[int]) -> tuple[set[int], list[int]]:
        """Move members from `rest` to `needed`, or drop them. Together they must be refuted."""
        members = needed.union(rest)
        if not self._subset or 2 * len(members) < len(self._subset.selector):
            clauses = (c for c, member in enumerate(self._owner) if not member or member in members)
            self._subset = _Subset(self._formula, self._owner, array("i", clauses), self._settings)
        subset, needed, rest = self._subset, set(needed), list(rest)
        deadline = time.process_time() + REPLY_SECONDS
        while rest and time.process_time() < deadline:
            member = rest.pop()
            answer = subset.solve([*rest, *needed], without=member)
            if answer.status is Status.UNSAT:
                core = set(answer.core)
                return needed, [other for other in rest if other in core]
            needed.add(member)
            needed.update(subset.rotate(answer.model, members))
            rest = [other for other in rest if other not in needed]
        return needed, rest


class _Subset:
    """Some clauses in an engine, where each member's are switched on by a variable of its own."""

    def __init__(
        self, formula: Formula, owner: Sequence[int], clauses: array[int], settings: Settings
    ) -> None:
        own = Subformula.of(selected(formula, clauses)).formula
        owners = [owner[c] for c in clauses]
        members = dict.fromkeys(member for member in owners if member)
        self.selector = {member: own.variables + k for k, member in enumerate(members, 1)}
        self._members, self._own = list(members), own
        self._selectors = [self.selector.get(member, 0) for member in owners]
        self._owned: dict[int, list[int]] = defaultdict(list)
        literals, offsets = array("i"), array("q", [0])
        for index, clause in enumerate(own):
            literals.extend([*clause, -self._selectors[index]] if owners[index] else clause)
            offsets.append(len(literals))
            self._owned[owners[index]].append(index)
        self._switched = Formula(literals, offsets, own.variables + len(members))
        self._engine = make_engine(self._switched, settings)

    def solve(self, members: list[int], budget: int | None = None, without: int = 0) -> Answer:
        """The members must be unsatisfiable together with the one that they are `without`.

        Any model then falsifies that one, and saying so makes it far easier to find.
        """
        left_out = self._owned[without] if without else []
        false = [-x for x in self._own[left_out[0]]] if len(left_out) == 1 else []
        answer = self._engine.solve([*(self.selector[m] for m in members), *false], budget)
        core = set(answer.core)
        if not core.isdisjoint(false):
            return answer.replace(core=members)
        return answer.replace(core=[m for m in members if self.selector[m] in core])

    @cached_property
    def _rotator(self) -> Rotator:
        return Rotator(self._switched, self._own.variables, self._selectors)

    def rotate(self, model: Sequence[int], members: set[int]) -> list[int]:
        """The model falsifies only one of the `members`. Returns some that are needed."""
        size = self._own.variables
        switches = [v if member in members else -v for member, v in self.selector.items()]
        return [
            self._members[v - size - 1] for v in self._rotator.rotate([*model[:size], *switches])
        ]
