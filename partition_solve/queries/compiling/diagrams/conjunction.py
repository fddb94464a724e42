"""Compiling a component into one BDD, which suits those that are long and narrow.

The compiler's search looks at all of a component for each decision, so on a long clause or a chain
of rules its time is quadratic. It also cannot branch on the hidden variables of an encoded limit.
"""

from array import array
from collections.abc import Generator, Iterator, Sequence

import cython
from cython.cimports.libcpp.algorithm import sort
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition_solve.arrays import ints, longs, variable_of
from cython.cimports.partition_solve.queries.compiling.diagrams.diagram import (
    FALSE,
    TRUE,
    UNFINISHED,
    Diagram,
)

from partition_solve.formula.formula import Formula
from partition_solve.formula.labels import members

# Each literal that is taken in earns so many steps. So a narrow formula goes on at full speed, and
# a wide one soon has to wait for the steps that it is given.
STEPS_PER_LITERAL = 300
MAX_SAVED_STEPS = 100_000
# A turn has at most so many steps. Those of the search take longer on a large formula too.
TURN_STEPS, TURN_STEPS_PER_LITERAL = 150_000, 4
# Old results are dropped beyond so many. Finding the useful ones again may visit every node.
MAX_COMPUTED, COMPUTED_PER_NODE = 1 << 17, 1

# Both yield None when their steps have run out. In the end they yield, or return, a function.
Work = Iterator[int | None]
_Subtask = Generator[None, None, int]


@cython.final
@cython.cclass
class Conjunction:
    """The conjunction of a formula's clauses. `layout` has all its variables, the top one first."""

    diagram = cython.declare(Diagram, visibility="readonly")
    taken = cython.declare(cython.longlong, visibility="readonly")  # the literals so far
    balance: cython.longlong  # the steps that it has been given or has earned
    turn: cython.longlong  # those that it may still take in this turn
    formula: Formula
    levels: vector[cython.int]  # of each variable
    is_hidden: vector[cython.char]  # for each level

    def __init__(self, formula: Formula, layout: Sequence[int], shown: Sequence[int]) -> None:
        self.formula, self.diagram = formula, Diagram(len(layout))
        self.levels.resize(len(layout) + 1)
        self.is_hidden.resize(len(layout), True)
        for level, variable in enumerate(layout):
            self.levels[variable] = level
        for variable in shown:
            self.is_hidden[self.levels[variable]] = False

    def begin_turn(self, steps: int) -> None:
        self.balance += steps
        self.turn = TURN_STEPS + TURN_STEPS_PER_LITERAL * len(self.formula.literals)

    def size(self) -> int:
        return self.diagram.nodes.size()

    def by_buckets(self) -> Work:
        """Goes up the levels. A function waits at its lowest hidden variable, or else at its top.

        Where that variable is hidden, what waits there is conjoined, and the variable quantified.
        """
        formula, size = self.formula, self.is_hidden.size()
        clauses = members(self._places(), size)
        waiting: dict = {}  # at a level: functions, with their literals and their hidden levels
        shown: list = []  # functions with no hidden variable
        below = TRUE
        for level in range(size - 1, -1, -1):
            functions = waiting.pop(level, [])
            # A hub is the top of many clauses, which `_all` then takes from the bottom up too.
            for clause in sorted([formula[index] for index in clauses[level]], key=self._bottom):
                functions.append((self._clause(clause), len(clause), self._hidden(clause)))
            if not self.is_hidden[level]:
                here = yield from self._all([entry[0] for entry in functions], -1)
                below = yield from self._both(below, here, -1)
            elif functions:
                here = yield from self._all([entry[0] for entry in functions], level)
                rest = set().union(*[entry[2] for entry in functions]) - {level}
                literals = sum([entry[1] for entry in functions])
                if rest:
                    waiting.setdefault(max(rest), []).append((here, literals, rest))
                else:
                    shown.append((here, literals))
        for function, literals in shown:
            self._earn(literals)
            below = yield from self._both(below, function, -1)
        yield below

    def by_substitution(self) -> Work:
        """Replaces each hidden variable by a function of the shown ones, or gives UNFINISHED.

        That is its gate's function; or, if its clauses of one sign have only known variables
        besides, the function that gives it that sign just where they require it.
        """
        clauses = list(self.formula)
        holding: dict = {}
        for index, clause in enumerate(clauses):
            for literal in clause:
                holding.setdefault(literal, []).append(index)
        unknown = [len(clause) for clause in clauses]
        left = {literal: len(indices) for literal, indices in holding.items()}
        value: dict = {}  # each known literal's function
        forced: dict = {}  # where a literal's clauses require it
        constraints = []
        # A stack, so that a chain of definitions is followed from one end only. The shown
        # variables come first, and then the lowest.
        size = self.formula.variables
        pure = [x for v in range(size, 0, -1) for x in (v, -v) if -x not in holding]
        stack = [(x, TRUE) for x in pure if self.is_hidden[self.levels[abs(x)]]]
        shown = [v for v in range(size, 0, -1) if not self.is_hidden[self.levels[v]]]
        given = [(v, self.diagram.node(self.levels[v], TRUE, FALSE)) for v in shown]
        while given or stack:
            known, function = (given or stack).pop()
            if known in value:
                continue
            value[known], value[-known] = function, function ^ 1
            for index in (*holding.get(known, ()), *holding.get(-known, ())):
                unknown[index] -= 1
                if unknown[index] > 1:
                    continue
                self._earn(len(clauses[index]))
                others = [value[-x] for x in clauses[index] if x in value]
                if unknown[index] == 0:
                    constraints.append((yield from self._all(others, -1)) ^ 1)
                    continue
                (last,) = [x for x in clauses[index] if x not in value]
                if not self.is_hidden[self.levels[abs(last)]]:
                    continue
                body = yield from self._all(others, -1)
                free = yield from self._both(forced.get(last, FALSE) ^ 1, body ^ 1, -1)
                forced[last], left[last] = free ^ 1, left[last] - 1
                is_open = yield from self._both(free, forced.get(-last, FALSE) ^ 1, -1)
                if not left[last] or is_open == FALSE:
                    stack.append((last, free ^ 1))
            if not given and shown:
                stack.sort(key=lambda entry: -abs(entry[0]))
                shown = []
        if len(value) < 2 * size:
            yield UNFINISHED
        yield (yield from self._all(constraints, -1))

    def _all(self, functions: list, hidden: cython.int) -> _Subtask:
        """From the bottom up, so that each step changes only the top of the diagram."""
        functions.sort(key=self._top)
        result = TRUE
        while functions:
            function = functions.pop()
            result = yield from self._both(result, function, -1 if functions else hidden)
        return result

    def _both(self, f: cython.int, g: cython.int, hidden: cython.int) -> _Subtask:
        diagram = self.diagram
        if diagram.computed.used > MAX_COMPUTED + COMPUTED_PER_NODE * diagram.nodes.size():
            diagram.computed.clear()
        while True:
            steps: cython.longlong = min(self.balance, self.turn)
            diagram.steps_left = steps
            result = diagram.conjoin(f, g, hidden)
            self.balance -= steps - diagram.steps_left
            self.turn -= steps - diagram.steps_left
            if result != UNFINISHED:
                return result
            yield

    def _bottom(self, clause: list) -> int:
        return max([self.levels[abs(x)] for x in clause])

    def _top(self, function: cython.int) -> int:
        return self.diagram.level(function)

    @cython.cfunc
    def _earn(self, literals: cython.longlong) -> cython.void:
        earned: cython.longlong = STEPS_PER_LITERAL * literals
        most: cython.longlong = earned + MAX_SAVED_STEPS
        self.balance = max(self.balance, min(self.balance + earned, most))
        self.taken += literals

    @cython.cfunc
    def _clause(self, literals: list) -> cython.int:
        codes: vector[cython.int] = vector[cython.int]()
        for literal in literals:
            codes.push_back(2 * self.levels[abs(literal)] + (literal < 0))
        sort(codes.begin(), codes.end())
        self._earn(codes.size())
        function: cython.int = FALSE
        while not codes.empty():
            code: cython.int = codes.back()
            codes.pop_back()
            if code & 1:
                function = self.diagram.node(code >> 1, function, TRUE)
            else:
                function = self.diagram.node(code >> 1, TRUE, function)
        return function

    @cython.cfunc
    def _hidden(self, literals: list) -> list:
        return [self.levels[abs(x)] for x in literals if self.is_hidden[self.levels[abs(x)]]]

    @cython.cfunc
    def _places(self) -> array:
        """The level at which each clause waits."""
        lits, start = ints(self.formula.literals), longs(self.formula.offsets)
        places: array = array("i", [0]) * len(self.formula)
        for c in range(len(places)):
            top: cython.int = self.is_hidden.size()
            lowest: cython.int = -1
            for j in range(start[c], start[c + 1]):
                level: cython.int = self.levels[variable_of(lits[j])]
                top = min(top, level)
                if self.is_hidden[level]:
                    lowest = max(lowest, level)
            ints(places)[c] = top if lowest < 0 else lowest
        return places
