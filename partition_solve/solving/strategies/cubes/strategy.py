"""``cubes``: cube and conquer on the cut variables, for cuts too wide to reconcile.

The cubes of a component are the leaves of a binary tree. A worker tries a cube for a while;
if that settles nothing, the cube is split on the variable that look-ahead ranks best.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import partial

from partition_solve.engines import ENGINES, portfolio
from partition_solve.engines.base import REFUTED, Status
from partition_solve.engines.host import Reply, Tracing
from partition_solve.formula.formula import Subformula, selected
from partition_solve.partition.clustering.tree import ClusterTree
from partition_solve.solving.problem import SHARED_LENGTH, Problem
from partition_solve.solving.strategies.base import FIRST_BUDGET, Strategy
from partition_solve.solving.strategies.cubes.splitter import Splitter
from partition_solve.workers.scheduler import Worker

Cube = tuple[int, ...]

# Cubes shorter than this, plus log2 of the number of cores, are split after a brief try.
SHALLOW = 5
# Deeper ones get this many conflicts before they are split, and more with each level, since
# splitting does not always make a cube easier.
DEEP_BUDGET = 8000
DEEP_GROWTH = 1.5


@dataclass(eq=False)
class _Component:
    key: int
    waiting: list[Cube] = field(default_factory=lambda: [()])
    running: dict[Worker, Cube] = field(default_factory=dict)
    closed: set[Cube] = field(default_factory=set)
    spent: dict[Cube, int] = field(default_factory=dict)
    shared: list[Sequence[int]] = field(default_factory=list)
    cores: list[frozenset[int]] = field(default_factory=list)
    seconds: float = 0.0
    refuted_share: float = 0.0


class Cubes(Strategy):
    name = "cubes"

    def __init__(self, problem: Problem, tree: ClusterTree) -> None:
        super().__init__(problem)
        run, parts, cuts = self.run, {}, {}
        for key, (clauses, cut) in enumerate(tree.components()):
            parts[key], cuts[key] = Subformula.of(selected(problem.open_formula, clauses)), cut
        engine = run.options.engine or portfolio.CUBE_ENGINE
        sharing = ENGINES[engine].proofs and run.scheduler.cores > 1
        settings = run.settings(engine, trace=sharing or bool(run.proof))
        tracing = Tracing(bool(run.proof), False, SHARED_LENGTH * sharing)
        self._factory = partial(Splitter, parts, cuts, settings, tracing)
        self._components = [_Component(key) for key in parts]
        self._models: list[Sequence[int]] = []
        self._told: dict[tuple[Worker, int], int] = {}
        for clause in problem.saved_lemmas():
            for component in self._components:
                if all(abs(literal) in parts[component.key].inner for literal in clause):
                    component.shared.append(clause)
                    component.cores.append(frozenset(-literal for literal in clause))

    def note(self) -> str:
        return f"{self.progress:.1%} of the cases refuted"

    def dispatch(self) -> None:
        idle = [worker for worker in self.group.workers if not worker.busy]
        free = self.cores - len(self.group.workers) + len(idle)
        while free > 0 and not self.answer:
            ready = [component for component in self._components if component.waiting]
            if not ready:
                return
            component = min(ready, key=lambda c: (c.seconds, len(c.running)))
            cube = component.waiting.pop()
            members = frozenset(cube)
            if any(core <= members for core in component.cores):
                self.run.statistics["cubes_pruned"] += 1
                self._close(component, cube)
            else:
                free -= 1
                self._start(
                    component, cube, idle.pop() if idle else self.group.add_worker(self._factory)
                )

    def _start(self, component: _Component, cube: Cube, worker: Worker) -> None:
        told = self._told.get((worker, component.key), 0)
        if told < len(component.shared):
            worker.tell("add_clauses", component.key, component.shared[told:])
            self._told[worker, component.key] = len(component.shared)
        budget = max(FIRST_BUDGET, min(component.spent.get(cube, 0), self._allowance(cube)))
        component.spent[cube] = component.spent.get(cube, 0) + budget
        component.running[worker] = cube
        then = partial(self._replied, component, worker)
        worker.call("conquer", component.key, cube, budget, then=then)

    def _allowance(self, cube: Cube) -> int:
        depth = len(cube) - SHALLOW - self.cores.bit_length()
        return FIRST_BUDGET if depth < 0 else int(DEEP_BUDGET * DEEP_GROWTH ** min(depth, 40))

    def _replied(self, component: _Component, worker: Worker, reply: Reply) -> None:
        self.record(reply)
        cube = component.running.pop(worker)
        component.seconds += reply.seconds
        if component not in self._components:
            return
        self._share(component, worker, reply.short_lemmas)
        if reply.answer.status is Status.SAT:
            self._components.remove(component)
            self._models.append(reply.answer.model)
            if not self._components:
                self.conclude(self._models)
        elif reply.answer.status is Status.UNSAT:
            clause = [-literal for literal in reply.answer.core]
            self.derive(clause, keep=True)
            component.shared.append(clause)
            if len(clause) < len(cube):
                component.cores.append(frozenset(reply.answer.core))
            self._close(component, cube if clause else ())
        elif reply.split and (self._starving() or component.spent[cube] >= self._allowance(cube)):
            del component.spent[cube]
            component.waiting += [(*cube, -reply.split), (*cube, reply.split)]
        else:
            component.waiting.append(cube)

    def _starving(self) -> bool:
        return sum(len(c.waiting) + len(c.running) for c in self._components) + 1 < self.cores

    def _share(self, component: _Component, source: Worker, clauses: list[list[int]]) -> None:
        up_to_date = self._told.get((source, component.key), 0) == len(component.shared)
        component.shared += clauses
        self.problem.share(clauses)
        self.run.statistics["shared_clauses"] += len(clauses)
        if up_to_date:
            self._told[source, component.key] = len(component.shared)

    def _close(self, component: _Component, cube: Cube) -> None:
        """Record a refuted cube. Its parent is refuted too once its sibling is."""
        self.run.statistics["cubes_closed"] += 1
        component.refuted_share += 2.0 ** -len(cube)
        self.progress = min(1.0, max(self.progress, component.refuted_share))
        self.derive([-literal for literal in cube])
        while cube and (*cube[:-1], -cube[-1]) in component.closed:
            component.closed.remove((*cube[:-1], -cube[-1]))
            cube = cube[:-1]
            self.derive([-literal for literal in cube], keep=True)
        component.closed.add(cube)
        if not cube:
            self.answer = REFUTED
