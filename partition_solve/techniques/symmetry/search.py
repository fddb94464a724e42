"""Finding symmetries by individualisation and refinement, without backtracking.

Two colourings are refined side by side until each literal has its own cell, and then say which
literal goes where. A wrong guess or a spent budget loses a symmetry; none is ever made up.
"""

from array import array

import cython
from cython.cimports.libcpp.vector import vector
from cython.cimports.partition_solve.arrays import code_of, int_array, literal_of, random_below
from cython.cimports.partition_solve.formula.containers import root_of
from cython.cimports.partition_solve.partition.graph import Graph
from cython.cimports.partition_solve.techniques.symmetry.colouring import Colouring

# This many images are tried for one literal.
GUESSES = cython.declare(cython.int, 6)
# A few random elements generate most groups, so the search ends after this many useless trials.
IDLE_TRIALS = cython.declare(cython.int, 3)


@cython.final
@cython.cclass
class Search:
    """The search stops once it has visited `budget` edges."""

    graph: Graph
    left: Colouring
    right: Colouring
    image: vector[cython.int]
    parent: vector[cython.int]  # the orbits so far, as a union-find forest
    random: cython.ulonglong
    budget = cython.declare(cython.longlong, visibility="public")
    checks: cython.longlong

    def __init__(self, graph: Graph, budget: cython.longlong) -> None:
        self.graph, self.budget = graph, budget
        self.left, self.right = Colouring(graph), Colouring(graph)
        self.left.start()
        self.right.copy(self.left)
        self.image.resize(graph.literals)
        for code in range(graph.literals):
            self.parent.push_back(code)

    def work(self) -> int:
        return self._work()

    @cython.cfunc
    @cython.exceptval(check=False)
    def _work(self) -> cython.longlong:
        return self.left.work + self.right.work + (1 + self.checks) * self.graph.codes.size()

    def orbits(self) -> array:
        """Returns for each literal code the lowest code that is known to be in its orbit."""
        # No orbit is larger than a cell.
        missing: cython.int = 0
        for code in range(self.graph.literals):
            missing += self.left.place[code] != self.left.cell[code]
        idle: cython.int = 0
        while missing and idle < IDLE_TRIALS and self._work() < self.budget:
            idle += 1
            if self._complete():
                for code in range(self.graph.literals):
                    a, b = (
                        root_of(self.parent.data(), code),
                        root_of(self.parent.data(), self.image[code]),
                    )
                    if a != b:
                        self.parent[max(a, b)] = a + b - max(a, b)
                        missing, idle = missing - 1, 0
        for code in range(self.graph.literals):
            self.parent[code] = root_of(self.parent.data(), code)
        return int_array(self.parent)

    def mapping(self, source: cython.int, target: cython.int) -> dict | None:
        """Find a symmetry that maps `source` to `target` and moves few others, or None."""
        if not self._match(code_of(source), code_of(target)):
            return None
        for code in range(self.graph.literals):
            if self.left.size[self.left.cell[code]] > 1 and self._work() < self.budget:
                self._match(code, code)
        if not self._complete():
            return None
        moved: dict = {}
        for code in range(2, self.graph.literals, 2):
            if self.image[code] != code:
                moved[code >> 1] = literal_of(self.image[code])
        return moved

    @cython.cfunc
    def _match(self, source: cython.int, target: cython.int) -> cython.bint:
        """Individualise `source` on the left and `target` on the right, if the results agree."""
        if self.left.cell[source] != self.right.cell[target]:
            return False
        splits: cython.size_t = self.left.splits.size()
        self.left.individualise(source)
        if self._follow(target, splits):
            return True
        self.left.undo(splits)
        return False

    @cython.cfunc
    def _follow(self, target: cython.int, splits: cython.size_t) -> cython.bint:
        self.right.individualise(target)
        if (
            self.right.trace == self.left.trace
            and self.right.splits.size() == self.left.splits.size()
        ):
            return True
        self.right.undo(splits)
        return False

    @cython.cfunc
    def _guess(self, source: cython.int) -> cython.bint:
        """Map `source` to a random literal. The identity is tried last: it shows nothing new."""
        cell: cython.int = self.left.cell[source]
        size: cython.int = self.left.size[cell]
        targets: vector[cython.int] = vector[cython.int]()
        offset: cython.int = random_below(cython.address(self.random), size)
        guesses: cython.int = min(size, GUESSES)
        for i in range(guesses):
            target = self.right.order[cell + (offset + i * (size // guesses)) % size]
            if target != source:
                targets.push_back(target)
        if self.right.cell[source] == cell:
            targets.push_back(source)
        splits: cython.size_t = self.left.splits.size()
        self.left.individualise(source)
        for target in targets:  # noqa: SIM110 - a generator would not be compiled
            if self._follow(target, splits):
                return True
        return False

    @cython.cfunc
    def _complete(self) -> cython.bint:
        """Guess the rest of `image`, check it, and return to the first colouring."""
        is_found: cython.bint = True
        for code in range(self.graph.literals):
            if is_found and self.left.size[self.left.cell[code]] > 1:
                is_found = self._work() < self.budget and self._guess(code)
        if is_found:
            for code in range(self.graph.literals):
                self.image[code] = self.right.order[self.left.place[code]]
            self.checks += 1
            is_found = self.graph.is_symmetry(self.image.data())
        self.left.undo(0)
        self.right.undo(0)
        return is_found
