"""Runs Kissat's search step by step, through functions that its C interface does not declare.

This lets Kissat pause, resume, trace its lemmas and import others'. Otherwise the search is exactly
Kissat's own. The code depends on one build's memory layout, which guard.py checks.
"""

from array import array

import cython
from cython.cimports.libc.stdio import FILE, fclose, fflush, rewind
from cython.cimports.libc.stdlib import free
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.string import string
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition_solve.arrays import extend, ints, variable_of
from cython.cimports.partition_solve.engines.library import layout
from cython.cimports.partition_solve.engines.library.layout import (
    Analyse,
    Ask,
    Entry,
    Propagate,
    Stack,
    StartTrace,
    highest_variable,
    number_at,
    open_memstream,
    stack_at,
    table_at,
    total_at,
)
from cython.cimports.partition_solve.engines.library.native import (
    Act,
    Give,
    NativeKissat,
    Solve,
    function,
)

# Before each decision, the first of these that is due is done instead.
_CHORES = (
    ("reducing", "reduce"),
    ("switching_search_mode", "switch_search_mode"),
    ("restarting", "restart"),
    ("reordering", "reorder"),
    ("rephasing", "rephase"),
    ("probing", "probe"),
    ("eliminating", "eliminate"),
)
CHORES = cython.declare(cython.int, 7)
RESTART = cython.declare(cython.int, 2)
ELIMINATE = cython.declare(cython.int, 6)
_OTHERS = (
    "set_decision_limit search_propagate analyze decide backtrack_in_consistent_state "
    "internal_assume learned_unit new_redundant_clause init_proof release_proof"
)
# Importing clauses forces a restart, so a pause waits for one, up to this multiple of the budget.
OVERRUN = cython.declare(cython.int, 4)
# These values stand in place of a literal's code: the cube holds, is false, or lost a variable.
FOLLOWED = cython.declare(cython.int, -1)
FALSIFIED = cython.declare(cython.int, -2)
LOST = cython.declare(cython.int, -3)


LAYOUT = {
    "INCONSISTENT": layout.INCONSISTENT,
    "CODED_VARIABLES": layout.CODED_VARIABLES,
    "ACTIVE": layout.ACTIVE,
    "NAMES": layout.NAMES,
    "UNITS": layout.UNITS,
    "ENTRIES": layout.ENTRIES,
    "WITNESSES": layout.WITNESSES,
    "FLAGS": layout.FLAGS,
    "VALUES": layout.VALUES,
    "LEVEL": layout.LEVEL,
    "UNASSIGNED": layout.UNASSIGNED,
    "CLAUSE": layout.CLAUSE,
    "ARENA": layout.ARENA,
    "WATCHES": layout.WATCHES,
    "CONFLICTS": layout.CONFLICTS,
    "DECISIONS": layout.DECISIONS,
    "PROPAGATIONS": layout.PROPAGATIONS,
}


def missing_function() -> str | None:
    for name in (*_OTHERS.split(), *sum(_CHORES, ())):
        if function(name) == cython.NULL:
            return name
    return None


def decide_once(kissat: NativeKissat) -> None:
    cython.cast(Act, function("decide"))(kissat.solver)
    cython.cast(Propagate, function("search_propagate"))(kissat.solver)


@cython.final
@cython.cclass
class Search:
    """Drives a new, empty Kissat. `outcome` is True with a model, and False if refuted."""

    kissat = cython.declare(NativeKissat, visibility="readonly")
    solver: cython.p_void
    outcome = cython.declare(object, visibility="readonly")
    # Variables up to this one are shared with other Kissats. Higher ones are this Kissat's own.
    variables = cython.declare(cython.int, visibility="public")
    is_due: Ask[7]
    do: Act[7]
    stream: cython.pointer[FILE]
    buffer: cython.p_char
    size: cython.size_t
    file: cython.p_void[8]  # Kissat's record of a file: the stream, and then zeros
    is_tracing: cython.bint
    proves: cython.bint
    proof: string
    learnt: string
    clause: vector[cython.uint]
    cube: vector[cython.int]
    # These say why the search left its cube: the cube is refuted, or lost this variable.
    refutes_cube = cython.declare(cython.bint, visibility="readonly")
    lost_variable = cython.declare(cython.int, visibility="readonly")

    def __init__(self, kissat: NativeKissat, proves: cython.bint) -> None:
        self.kissat, self.solver, self.proves = kissat, kissat.solver, proves
        for i, (question, chore) in enumerate(_CHORES):
            self.is_due[i] = cython.cast(Ask, function(question))
            self.do[i] = cython.cast(Act, function(chore))
        self.stream = open_memstream(cython.address(self.buffer), cython.address(self.size))
        if self.stream == cython.NULL:
            raise MemoryError
        self.file[0] = self.stream
        self._trace(proves, False)

    def __dealloc__(self) -> None:
        if self.stream != cython.NULL:
            fclose(self.stream)
            free(self.buffer)

    def begin(self) -> None:
        """Run Kissat's preprocessing up to the first decision. The clauses must be loaded."""
        self.variables = highest_variable(self.solver)
        cython.cast(Give, function("set_decision_limit"))(self.solver, 0)
        status = cython.cast(Solve, function("solve"))(self.solver)
        self.outcome = {10: True, 20: False}.get(status)
        self._trace(False, False)

    def enter_stable_mode(self) -> None:
        """`begin` always ends in focused mode, even if the options rule that out."""
        if self.outcome is None:
            self._backtrack()
            cython.cast(Act, function("switch_search_mode"))(self.solver)

    def steer(self, cube: tuple) -> None:
        """Make the cube's literals the first decisions from now on."""
        if self.outcome is None and cube != tuple(self.cube):
            self._backtrack()
        self.cube.clear()
        extend(self.cube, cube)
        self.refutes_cube, self.lost_variable = False, 0

    def run(self, budget: cython.longlong, keeps_lemmas: cython.bint) -> None:
        """Search for about `budget` conflicts, or until the cube is refuted or unusable."""
        if self.outcome is not None:
            return
        solver = self.solver
        propagate = cython.cast(Propagate, function("search_propagate"))
        analyse = cython.cast(Analyse, function("analyze"))
        decide = cython.cast(Act, function("decide"))
        pause: cython.longlong = total_at(solver, layout.CONFLICTS) + budget
        limit: cython.longlong = pause + (OVERRUN - 1) * budget
        assume = cython.cast(Give, function("internal_assume"))
        is_retracing: cython.bint = False  # restarted, so that all decisions are the cube's
        self._trace(self.proves or keeps_lemmas, False)
        while True:
            if cython.cast(cython.p_char, solver)[layout.INCONSISTENT]:
                self.outcome = False
                break
            conflict = propagate(solver)
            if conflict != cython.NULL:
                if analyse(solver, conflict):
                    self.outcome = False
                    break
                continue
            if not number_at(solver, layout.UNASSIGNED):
                self.outcome = True
                break
            chore: cython.int = 0
            while chore < CHORES and not self.is_due[chore](solver):
                chore += 1
            is_retracing &= chore == CHORES
            if chore == ELIMINATE:  # resolvents are of no use to other Kissats
                self._trace(self.proves, keeps_lemmas)
                self.do[chore](solver)
                self._trace(self.proves or keeps_lemmas, False)
            elif chore < CHORES:
                self.do[chore](solver)
                if chore == RESTART and total_at(solver, layout.CONFLICTS) >= pause:
                    break
            elif total_at(solver, layout.CONFLICTS) >= limit:
                break
            elif (code := self._next_of_cube()) >= 0:
                assume(solver, code)
            elif code == FOLLOWED:
                is_retracing = False
                decide(solver)
            elif code == FALSIFIED and not is_retracing:
                is_retracing = True
                self._backtrack()
            else:
                self.refutes_cube = code == FALSIFIED
                self.cube.clear()
                break
        self._trace(False, keeps_lemmas)

    @cython.cfunc
    @cython.exceptval(check=False)
    def _next_of_cube(self) -> cython.int:
        solver = self.solver
        if number_at(solver, layout.LEVEL) >= self.cube.size():
            return FOLLOWED
        values = cython.cast(cython.p_schar, table_at(solver, layout.VALUES))
        for literal in self.cube:
            code = self._code(literal)
            if code == LOST:
                self.lost_variable = variable_of(literal)
                return LOST
            if values[code] <= 0:
                return FALSIFIED if values[code] else code
        return FOLLOWED

    @cython.cfunc
    @cython.exceptval(check=False)
    def _code(self, literal: cython.int) -> cython.int:
        """Returns Kissat's code for a shared literal, or LOST if its variable is gone."""
        solver = self.solver
        if variable_of(literal) > self.variables:
            return LOST
        entries = cython.cast(cython.pointer[Entry], table_at(solver, layout.ENTRIES))
        entry = entries + variable_of(literal)
        if not entry.is_present or entry.is_eliminated:
            return LOST
        code: cython.int = entry.code ^ (literal < 0)
        flags = cython.cast(cython.p_uint, table_at(solver, layout.FLAGS))
        is_active: cython.bint = flags[code >> 1] & 1
        if is_active or cython.cast(cython.p_schar, table_at(solver, layout.VALUES))[code]:
            return code
        return LOST

    @cython.cfunc
    def _backtrack(self) -> cython.void:
        cython.cast(Give, function("backtrack_in_consistent_state"))(self.solver, 0)

    def adopt(self, clauses: array) -> int:
        """Import implied clauses, each ended by 0. Returns how many were usable."""
        if self.outcome is not None or not len(clauses):
            return 0
        solver = self.solver
        propagate = cython.cast(Propagate, function("search_propagate"))
        assign = cython.cast(Give, function("learned_unit"))
        learn = cython.cast(Give, function("new_redundant_clause"))
        stack = stack_at(solver, layout.CLAUSE)
        literals, end = ints(clauses), ints(clauses) + len(clauses)
        used: cython.int = 0
        self._trace(self.proves, False)
        self._backtrack()
        is_refuted: cython.bint = propagate(solver) != cython.NULL
        while literals < end and not is_refuted:
            if self._translate(literals):
                used += 1
                size: cython.int = self.clause.size()
                if size > 1:
                    own: Stack = stack[0]
                    stack.first = cython.cast(cython.p_char, self.clause.data())
                    stack.last = stack.room = cython.cast(cython.p_char, self.clause.data() + size)
                    learn(solver, size - 1)  # the worst glue, so the clause stays only if used
                    stack[0] = own
                elif size:
                    assign(solver, self.clause[0])
                    is_refuted = propagate(solver) != cython.NULL
                else:
                    is_refuted = True
            while literals[0]:
                literals += 1
            literals += 1
        if is_refuted:
            self.outcome = False
        self._trace(False, False)
        return used

    @cython.cfunc
    def _translate(self, literals: cython.p_int) -> cython.bint:
        """Copy the unassigned literals into `clause`. Returns False if the clause is unusable."""
        values = cython.cast(cython.p_schar, table_at(self.solver, layout.VALUES))
        is_idle: cython.bint = False  # the cube satisfies the clause
        self.clause.clear()
        while literals[0]:
            code = self._code(literals[0])
            if code == LOST or values[code] > 0:
                return False
            for chosen in self.cube:
                is_idle |= chosen == literals[0]
            if not values[code]:
                self.clause.push_back(code)
            literals += 1
        if is_idle and self.clause.size() > 2 * self.cube.size():
            return False
        sort(self.clause.begin(), self.clause.end())
        for i in range(1, self.clause.size()):
            if self.clause[i] >> 1 == self.clause[i - 1] >> 1:
                return False
        return True

    @cython.cfunc
    def _trace(self, is_wanted: cython.bint, were_learnt: cython.bint) -> cython.void:
        """Store the steps traced so far, and keep tracing only if `is_wanted`."""
        if self.is_tracing:
            self.is_tracing = False
            cython.cast(Act, function("release_proof"))(self.solver)  # the only way to flush it
            if fflush(self.stream):
                raise MemoryError
            if self.proves:
                self.proof.append(self.buffer, self.size)
            if were_learnt:
                self.learnt.append(self.buffer, self.size)
            rewind(self.stream)
        if is_wanted:
            cython.cast(StartTrace, function("init_proof"))(self.solver, self.file, True)
            self.is_tracing = True

    def take_steps(self) -> tuple[bytes, bytes]:
        """Returns the proof steps and the learnt clauses since the last call, in binary DRAT."""
        proof: bytes = self.proof
        learnt: bytes = self.learnt
        self.proof.clear()
        self.learnt.clear()
        return proof, learnt

    def census(self) -> tuple[int, int]:
        """Returns the highest variable, and how many are neither fixed nor eliminated."""
        return highest_variable(self.solver), number_at(self.solver, layout.ACTIVE)

    def counters(self) -> dict[str, int]:
        return {
            "conflicts": total_at(self.solver, layout.CONFLICTS),
            "decisions": total_at(self.solver, layout.DECISIONS),
            "propagations": total_at(self.solver, layout.PROPAGATIONS),
        }
