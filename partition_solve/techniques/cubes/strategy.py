"""``cubes``: cube and conquer on the cut variables, for cuts too wide to reconcile.

The cubes are the leaves of a binary tree. A worker tries a cube for a while;
if that settles nothing, the cube is split on the variable that look-ahead ranks best.
"""

from __future__ import annotations

from collections.abc import Sequence
from functools import partial

from partition_solve.engines import ENGINES, portfolio
from partition_solve.engines.base import REFUTED, Status
from partition_solve.engines.host import Reply, Tracing
from partition_solve.formula.formula import Subformula
from partition_solve.solving.problem import SHARED_LENGTH, Problem
from partition_solve.solving.strategy import FIRST_BUDGET, Strategy
from partition_solve.techniques.cubes.splitting import Splitter
from partition_solve.workers.scheduler import Worker

Cube = tuple[int, ...]

# Cubes shorter than this, plus log2 of the number of cores, are split after a brief try.
SHALLOW = 5
# Deeper ones get this many conflicts before they are split, and more with each level, since
# splitting does not always make a cube easier.
DEEP_BUDGET = 8000
DEEP_GROWTH = 1.5


class Cubes(Strategy):
    def __init__(self, problem: Problem, cut: Sequence[int]) -> None:
        super().__init__(problem)
        run, part = self.run, Subformula.of(problem.open_formula)
        engine = run.options.engine or portfolio.CUBE_ENGINE
        sharing = ENGINES[engine].proofs and run.scheduler.cores > 1
        settings = run.settings(engine, trace=sharing or bool(run.proof))
        tracing = Tracing(bool(run.proof), False, SHARED_LENGTH * sharing)
        self._factory = partial(Splitter, part, list(cut), settings, tracing)
        self._waiting: list[Cube] = [()]
        self._closed: set[Cube] = set()
        self._spent: dict[Cube, int] = {}  # conflicts
        saved = (c for c in problem.saved_lemmas() if all(abs(x) in part.inner for x in c))
        self._lemmas: list[Sequence[int]] = list(saved)
        self._told: dict[Worker, int] = {}  # how many of the lemmas each worker has
        self._unsat_cores = [frozenset(-x for x in clause) for clause in self._lemmas]

    def note(self) -> str:
        return f"{self.progress:.1%} of the cases refuted"

    def dispatch(self) -> None:
        while self._waiting and len(self.group.busy()) < self.cores and not self.answer:
            cube = self._waiting.pop()
            if any(map(frozenset(cube).issuperset, self._unsat_cores)):
                self.run.statistics["cubes_pruned"] += 1
                self._close(cube)
            else:
                self._start(cube, self.group.idle_or_new(self._factory))

    def _start(self, cube: Cube, worker: Worker) -> None:
        if news := self._lemmas[self._told.get(worker, 0) :]:
            worker.tell("add_clauses", 0, news)
            self._told[worker] = len(self._lemmas)
        budget = max(FIRST_BUDGET, min(self._spent.get(cube, 0), self._allowance(cube)))
        self._spent[cube] = self._spent.get(cube, 0) + budget
        worker.call("conquer", cube, budget, then=partial(self._replied, cube, worker))

    def _allowance(self, cube: Cube) -> int:
        depth = len(cube) - SHALLOW - self.cores.bit_length()
        return FIRST_BUDGET if depth < 0 else int(DEEP_BUDGET * DEEP_GROWTH ** min(depth, 40))

    def _replied(self, cube: Cube, worker: Worker, reply: Reply) -> None:
        self.record(reply)
        self._share(worker, reply.short_lemmas)
        has_idle_cores = len(self._waiting) + len(self.group.busy()) + 1 < self.cores
        if reply.answer.status is Status.SAT:
            self.conclude([reply.answer.model])
        elif reply.answer.status is Status.UNSAT:
            clause = [-literal for literal in reply.answer.core]
            self.derive(clause, keep=True)
            self._lemmas.append(clause)
            if len(clause) < len(cube):
                self._unsat_cores.append(frozenset(reply.answer.core))
            self._close(cube if clause else ())
        elif reply.split and (has_idle_cores or self._spent[cube] >= self._allowance(cube)):
            del self._spent[cube]
            self._waiting += [(*cube, -reply.split), (*cube, reply.split)]
        else:
            self._waiting.append(cube)

    def _share(self, source: Worker, clauses: list[list[int]]) -> None:
        if self._told.get(source, 0) == len(self._lemmas):
            self._told[source] = len(self._lemmas) + len(clauses)
        self._lemmas += clauses
        self.problem.share(clauses)
        self.run.statistics["shared_clauses"] += len(clauses)

    def _close(self, cube: Cube) -> None:
        """A cube is refuted; so is its parent, once the sibling is."""
        self.run.statistics["cubes_closed"] += 1
        self.progress = min(1.0, self.progress + 2.0 ** -len(cube))
        self.derive([-literal for literal in cube])
        while cube and (*cube[:-1], -cube[-1]) in self._closed:
            self._closed.remove((*cube[:-1], -cube[-1]))
            cube = cube[:-1]
            self.derive([-literal for literal in cube], keep=True)
        self._closed.add(cube)
        if not cube:
            self.answer = REFUTED
