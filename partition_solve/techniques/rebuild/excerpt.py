"""A few clauses of a formula, with a solver of their own."""

import cython
from cython.cimports.partition_solve.arrays import (
    code_of,
    int_array,
    literal_of,
    long_array,
    variable_of,
)
from cython.cimports.partition_solve.formula.containers import bit
from cython.cimports.partition_solve.formula.cover import Cover, Cube

from partition_solve.engines.base import Settings
from partition_solve.engines.search.cdcl import Solver
from partition_solve.engines.search.rules.vsids import Vsids
from partition_solve.formula.formula import Formula

CONFLICTS = 300
# `work` counts literals that a solver gets. Its start, and a call or a conflict, count as so many.
START_WORK = cython.declare(cython.int, 200)
CALL_WORK = cython.declare(cython.int, 30)
STEPS_PER_WORK = cython.declare(cython.int, 4)


@cython.cclass
class Excerpt:
    """Its variable v is the formula's ``members[v]``, and `place` is the inverse map."""

    def __init__(self, variables: int) -> None:
        self.place.resize(variables + 1)
        self.clear()
        self.cover = Cover()
        self.settings = Settings("cdcl")
        self.solver = Solver(0, False, Vsids(Formula.from_clauses([]), self.settings))

    @cython.cfunc
    def clear(self) -> cython.void:
        for v in self.members:
            self.place[v] = 0
        self.members.resize(1)
        self.has_model = False
        self.literals.clear()
        self.offsets.resize(1)

    @cython.cfunc
    def inner(self, code: cython.int) -> cython.int:
        """Its own literal for a code of the formula. It takes the variable in, if that is new."""
        if not self.place[code >> 1]:
            self.place[code >> 1] = self.members.size()
            self.members.push_back(code >> 1)
        return literal_of(2 * self.place[code >> 1] + (code & 1))

    @cython.cfunc
    def outer(self, literal: cython.int) -> cython.int:
        return 2 * self.members[code_of(literal) >> 1] + (literal < 0)

    @cython.cfunc
    def add(self, codes: cython.p_int, size: cython.int, but: cython.int) -> cython.void:
        """A clause, without one variable."""
        for i in range(size):
            if codes[i] >> 1 != but:
                self.literals.push_back(self.inner(codes[i]))
        self.offsets.push_back(self.literals.size())

    @cython.cfunc
    def is_unsatisfiable(self) -> cython.bint:
        """For up to 64 variables. It is far quicker than starting the solver, but may miss."""
        cover = self.cover
        cover.cubes.clear()
        cover.needed.clear()
        for c in range(self.offsets.size() - 1):
            cube = Cube(0, 0, c)
            for j in range(self.offsets[c], self.offsets[c + 1]):
                x = self.literals[j]
                cube.true |= bit(variable_of(x) - 1) * (x < 0)
                cube.false |= bit(variable_of(x) - 1) * (x > 0)
            cover.cubes.push_back(cube)
        cover.steps_left = steps = 100 * self.literals.size()
        is_covered = cover.covers(0, 0)
        self.work += (steps - cover.steps_left) // STEPS_PER_WORK
        return is_covered

    @cython.cfunc
    def load(self) -> cython.void:
        formula = Formula(
            int_array(self.literals), long_array(self.offsets), self.members.size() - 1
        )
        self.solver.reset(formula.variables, Vsids(formula, self.settings))
        self.solver.add_clauses(formula.literals, formula.offsets)
        self.work += START_WORK + self.literals.size()

    @cython.cfunc
    def core(self, assumed: list) -> list | None:
        """Some of the literals that cannot all hold; or None if there may be no such."""
        before = self.solver.conflicts
        outcome = self.solver.search(assumed, CONFLICTS)
        self.work += CALL_WORK * (1 + self.solver.conflicts - before) + self.literals.size() // 8
        self.has_model = outcome is True
        return self.solver.core if outcome is False else None
