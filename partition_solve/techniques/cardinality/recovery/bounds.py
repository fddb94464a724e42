"""Proves what some clauses say about how many of their inputs are true."""

from __future__ import annotations

from array import array

from partition_solve.formula.formula import Formula, Subformula
from partition_solve.formula.propagation import implied_literals
from partition_solve.techniques.cardinality.recovery.states import count_inputs

# A call of a kernel costs about as much as so many steps inside one.
CALL_WORK = 3000
MAX_WORK = 300_000_000

Bound = tuple[list[int], int]  # at most so many of these literals


class Encoding:
    """Clauses without units, whose variables other than the `inputs` occur nowhere else."""

    def __init__(self, clauses: Formula, inputs: array[int]) -> None:
        self._part = Subformula.of(clauses)
        self._formula, self._inputs = self._part.formula, self._part.inward(inputs)
        self.work = 10 * CALL_WORK + 20 * len(clauses.literals)

    def bounds(self) -> list[Bound]:
        """Nothing, unless the clauses seem to say no more than that."""
        present = set(self._formula.literals)
        literals = [v if -v in present else -v for v in self._inputs]
        if any(x in present for x in literals):
            found = self._exactly_one()
        else:
            bound, work = count_inputs(self._formula, array("i", literals))
            self.work += work
            if bound is None and self._excludes_others(literals):
                bound = 1
            found = [] if bound is None else [(literals, bound)]
        return [(self._part.outward(literals), bound) for literals, bound in found]

    def _exactly_one(self) -> list[Bound]:
        """An encoding that defines its variables, such as the ladder, has inputs of both signs."""
        first, *rest = self._inputs
        for literal in (first, -first):
            implied = self._implied([literal]) or set()
            literals = [literal, *(v if -v in implied else -v for v in rest)]
            if self._excludes_others(literals):
                negated = [-x for x in literals]
                needs_one = self._implied(negated) is None
                return [(literals, 1), *[(negated, len(negated) - 1)] * needs_one]
        return []

    def _excludes_others(self, literals: list[int]) -> bool:
        """Whether each makes all the others false, by unit propagation."""
        negated = {-x for x in literals}
        return all(
            self.work < MAX_WORK
            and len(negated & (self._implied([x]) or set())) == len(negated) - 1
            for x in literals
        )

    def _implied(self, assumed: list[int]) -> set[int] | None:
        formula, size = self._formula, len(self._formula.literals)
        self.work += CALL_WORK + 5 * size
        ends = array("q", range(size + 1, size + len(assumed) + 1))
        literals = formula.literals + array("i", assumed)
        implied = implied_literals(literals, formula.offsets + ends, formula.variables)
        return set(implied) if isinstance(implied, array) else None
