"""Our own CDCL, which carries the branching rules that the library solvers lack."""

from array import array
from collections.abc import Sequence
from random import Random

import cython
from cython.cimports.libc.math import sqrt
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition_solve.arrays import (
    code_of,
    extend,
    int_array,
    ints,
    literal_of,
    longs,
    refill,
    variable_of,
)
from cython.cimports.partition_solve.engines.search.learning import SEEN, Learner
from cython.cimports.partition_solve.engines.search.rules.rule import Rule

from partition_solve.engines.base import UNKNOWN, Answer, Engine, Settings, Status
from partition_solve.engines.search.rules import make_rule
from partition_solve.formula.formula import Formula

# Search alternates between two modes, in spells that grow. The focused one restarts whenever
# recent clauses are worse than usual, and is good at refuting. The stable one restarts on the
# Luby sequence and steers towards the longest conflict-free trail, and is good at finding models.
FIRST_SPELL = cython.declare(cython.longlong, 2000)
LUBY_UNIT = cython.declare(cython.int, 256)
RESTART_MARGIN = cython.declare(cython.double, 1.1)
RESTART_GAP = cython.declare(cython.int, 20)
FAST_AVERAGE = cython.declare(cython.double, 1 / 32)
SLOW_AVERAGE = cython.declare(cython.double, 1 / 8192)
REDUCE_UNIT = cython.declare(cython.double, 500)


@cython.final
@cython.cclass
class Solver(Learner):
    rule: Rule
    refuted: cython.bint
    phase: vector[cython.char]
    target: vector[cython.schar]
    target_size: cython.int
    told: cython.size_t  # how much of the trail was passed to the rule
    conflicts = cython.declare(cython.longlong, visibility="readonly")
    decisions: cython.longlong
    restarts: cython.longlong
    reductions: cython.longlong
    next_reduce: cython.longlong
    last_restart: cython.longlong
    stable: cython.bint
    spell_end: cython.longlong
    luby_count: cython.longlong
    luby: cython.longlong
    fast_lbd: cython.double
    slow_lbd: cython.double
    assumptions: vector[cython.int]
    core = cython.declare(list, visibility="readonly")

    def __init__(self, variables: int, tracing: bool, rule: Rule) -> None:
        Learner.__init__(self, variables, tracing)
        self.reset(variables, rule)

    def reset(self, variables: cython.int, rule: Rule) -> None:
        """Drop all clauses but keep the memory, since SAT sweeping makes many small calls."""
        self.clear(variables)
        refill(self.phase, variables + 1, 0)
        refill(self.target, variables + 1, 0)
        refill(self.mark, variables + 1, 0)
        self.rule = rule
        rule.value, rule.phase = self.value.data(), self.phase.data()
        self.assumptions.clear()
        self.refuted = self.stable = False
        self.target_size = self.told = self.conflicts = self.reductions = self.last_restart = 0
        self.next_reduce = self.spell_end = FIRST_SPELL
        self.luby_count = self.luby = 1

    def add_clauses(self, literals: array, offsets: array) -> None:
        lits, start = ints(literals), longs(offsets)
        for c in range(len(offsets) - 1):
            self._add(lits + start[c], start[c + 1] - start[c])

    def add_clause(self, literals: Sequence[int]) -> None:
        clause: array = array("i", literals)
        self._add(ints(clause), len(clause))

    @cython.cfunc
    def _add(self, literals: cython.p_int, size: cython.int) -> cython.void:
        self.backtrack(0)
        self.learnt.clear()
        satisfied: cython.bint = False
        for i in range(size):
            code = code_of(literals[i])
            # The mark is 1 or 2, by the sign in which the variable has occurred.
            satisfied |= self.value[code] > 0 or self.mark[code >> 1] == 2 - (code & 1)
            if not self.value[code] and not self.mark[code >> 1]:
                self.mark[code >> 1] = 1 + (code & 1)
                self.learnt.push_back(code)
        for code in self.learnt:
            self.mark[code >> 1] = 0
        if satisfied:
            return
        if self.learnt.size() > 1:
            self.store(self.learnt.data(), self.learnt.size(), self.learnt.size() - 1, False)
        elif self.learnt.size() == 1:
            self.assign(self.learnt[0], 0)
        else:
            self.refuted = True

    @cython.cfunc
    def backtrack(self, level: cython.int) -> cython.void:
        if self.level_start.size() <= level:
            return
        while self.trail.size() > self.level_start[level]:
            code = self.trail.back()
            self.trail.pop_back()
            self.value[code] = self.value[code ^ 1] = 0
            self.phase[code >> 1] = not code & 1
            self.rule.unassigned(code >> 1)
        self.level_start.resize(level)
        self.head = self.told = self.trail.size()

    @cython.cfunc
    def _tell_reasons(self) -> cython.void:
        for code in self.learnt:
            self.mark[code >> 1] = SEEN
            self.marked.push_back(code >> 1)
        for code in self.learnt:
            if self.reason[code >> 1]:
                clause = self.clause(self.reason[code >> 1])
                codes: cython.p_int = clause.codes
                for i in range(clause.size):
                    if not self.mark[codes[i] >> 1]:
                        self.mark[codes[i] >> 1] = SEEN
                        self.marked.push_back(codes[i] >> 1)
                        self.rule.met_in_reason(codes[i] >> 1)
        self._clear_marks()

    @cython.cfunc
    def learn(self, conflict: cython.int) -> cython.void:
        """Learn a clause from the conflict, and jump back to where it implies a literal."""
        self.conflicts += 1
        self.rule.conflicts = self.conflicts
        if self.stable and self.level_start.back() > self.target_size:
            self.target_size = self.level_start.back()
            for i in range(self.target_size):
                self.target[self.trail[i] >> 1] = 1 + (self.trail[i] & 1)
        self.analyse(conflict)
        for v in self.marked:
            self.rule.met(v, self.clause(self.reason[v]).lbd if self.reason[v] else 0)
        level = self.minimise()
        if self.rule.hears_reasons:
            self._tell_reasons()
        self.rule.analysed()
        codes = self.learnt.data()
        size: cython.int = self.learnt.size()
        lbd = self._lbd(codes, size)
        self.fast_lbd += FAST_AVERAGE * (lbd - self.fast_lbd)
        self.slow_lbd += max(SLOW_AVERAGE, 1.0 / self.conflicts) * (lbd - self.slow_lbd)
        self.log(codes, size, False)
        self.backtrack(level)
        self.assign(codes[0], self.store(codes, size, lbd, True) if size > 1 else 0)

    @cython.cfunc
    @cython.exceptval(check=False)
    def restarting(self) -> cython.bint:
        since = self.conflicts - self.last_restart
        if self.conflicts >= self.next_reduce or self.conflicts >= self.spell_end:
            return True
        if self.stable:
            return since >= LUBY_UNIT * self.luby
        return since >= RESTART_GAP and self.fast_lbd > RESTART_MARGIN * self.slow_lbd

    @cython.cfunc
    def restart(self) -> cython.void:
        self.backtrack(0)
        self.restarts += 1
        self.last_restart = self.conflicts
        if self.stable and (self.luby_count & -self.luby_count) == self.luby:
            self.luby_count, self.luby = self.luby_count + 1, 1
        elif self.stable:
            self.luby *= 2
        if self.conflicts >= self.spell_end:
            self.stable = not self.stable
            self.spell_end = self.conflicts + FIRST_SPELL + self.conflicts // 4
            self.luby_count = self.luby = 1
        if self.conflicts >= self.next_reduce:
            self.reduce()
            self.reductions += 1
            self.next_reduce = self.conflicts + cython.cast(
                cython.longlong, REDUCE_UNIT * sqrt(self.reductions + 4)
            )
            self.target_size = 0

    @cython.cfunc
    def _failed(self, assumption: cython.int) -> list:
        """Returns this false assumption, with the assumptions that falsify it."""
        core: list = [literal_of(assumption)]
        self.mark[assumption >> 1] = SEEN
        self.marked.push_back(assumption >> 1)
        for index in range(cython.cast(cython.int, self.trail.size()) - 1, -1, -1):
            v = self.trail[index] >> 1
            if self.mark[v] and self.level[v] and not self.reason[v]:
                core.append(literal_of(self.trail[index]))
            elif self.mark[v] and self.level[v]:
                clause = self.clause(self.reason[v])
                codes: cython.p_int = clause.codes
                for i in range(clause.size):
                    self.mark[codes[i] >> 1] = SEEN
                    self.marked.push_back(codes[i] >> 1)
        self._clear_marks()
        return core

    @cython.cfunc
    def _next_decision(self) -> cython.int:
        if self.level_start.size() < self.assumptions.size():
            return self.assumptions[self.level_start.size()]
        code = self.rule.choose()
        self.decisions += code != 0
        if self.stable and self.target[code >> 1] and self.rule.uses_phases:
            return (code & ~1) + self.target[code >> 1] - 1
        return code

    def search(self, assumptions: Sequence[int], budget: cython.longlong) -> bool | None:
        """With the same assumptions, a search goes on exactly where its budget ran out."""
        wanted: vector[cython.int] = vector[cython.int]()
        extend(wanted, [code_of(literal) for literal in assumptions])
        if wanted != self.assumptions:
            self.backtrack(0)
            self.assumptions.swap(wanted)
        self.core = []
        end = self.conflicts + budget
        while not self.refuted:
            conflict = self.propagate()
            if self.rule.hears_assignments:
                count: cython.int = self.trail.size() - self.told
                self.rule.assigned(self.trail.data() + self.told, count, conflict != 0)
                self.told = self.trail.size()
            if conflict and self.level_start.empty():
                self.refuted = True
            elif conflict:
                self.learn(conflict)
            elif self.conflicts >= end:
                return None
            elif self.restarting():
                self.restart()
            else:
                code = self._next_decision()
                if not code:
                    return True
                if self.value[code] < 0:
                    self.core = self._failed(code)
                    return False
                self.level_start.push_back(self.trail.size())
                if not self.value[code]:
                    self.assign(code, 0)
        return False

    def assignment(self) -> array:
        """Each variable's value, or else its saved phase."""
        model: vector[cython.int] = vector[cython.int]()
        for v in range(1, self.variables + 1):
            is_true: cython.bint = self.value[2 * v] > 0 if self.value[2 * v] else self.phase[v]
            model.push_back(literal_of(2 * v + (not is_true)))
        return int_array(model)

    def set_phases(self, literals: Sequence[int]) -> None:
        self.backtrack(0)
        refill(self.target, self.variables + 1, 0)
        self.target_size = 0
        given: array = array("i", literals)
        for i in range(len(given)):
            self.phase[variable_of(ints(given)[i])] = ints(given)[i] > 0

    def counters(self) -> dict[str, int]:
        return {
            "decisions": self.decisions,
            "conflicts": self.conflicts,
            "propagations": self.propagations,
            "restarts": self.restarts,
        }


class Cdcl(Engine):
    def __init__(self, formula: Formula, settings: Settings) -> None:
        super().__init__(formula, settings)
        rule = make_rule(settings.branching or "vsids", formula, settings)
        self.solver = Solver(formula.variables, settings.trace, rule)
        self.solver.add_clauses(formula.literals, formula.offsets)
        if settings.seed:
            rng = Random(settings.seed)
            self.solver.set_phases([rng.choice((v, -v)) for v in range(1, formula.variables + 1)])

    def add_clause(self, clause: Sequence[int]) -> None:
        self.solver.add_clause(clause)

    def solve(self, assumptions: Sequence[int] = (), budget: int | None = None) -> Answer:
        outcome = self.solver.search(assumptions, budget or 2**60)
        if outcome:
            return Answer(Status.SAT, self.solver.assignment())
        return UNKNOWN if outcome is None else Answer(Status.UNSAT, core=self.solver.core)

    def counters(self) -> dict[str, int]:
        return self.solver.counters()

    def take_trace(self) -> bytes:
        return self.solver.take_trace()
