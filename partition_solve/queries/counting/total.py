"""Exact model counts: a product over components, and a sum over the cut along the tree.

On each component, Ganak races against a second method: the sum over the cluster tree if the cut
is narrow, or an enumeration if a few inputs define all variables.
"""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Callable
from dataclasses import dataclass, field, replace
from functools import partial
from itertools import product
from typing import TYPE_CHECKING, Any

from partition_solve import log
from partition_solve.formats.sources import Clauses, as_formula
from partition_solve.formula.formula import Formula, check_countable, selected
from partition_solve.formula.reduction import propagate
from partition_solve.partition.circuit.circuit import Circuit
from partition_solve.partition.clustering.tree import component_tree
from partition_solve.queries.counting.counter import ComponentCounter, Table
from partition_solve.queries.counting.enumeration import Enumeration
from partition_solve.solving.options import Options, checked_options
from partition_solve.solving.run import Run, Stopped
from partition_solve.workers.pool import Pool, SolverError
from partition_solve.workers.scheduler import WorkerGroup

if TYPE_CHECKING:
    from partition_solve.partition.clustering.tree import ClusterTree

# Ganak is slow to start, so small components go to it in batches.
MIN_BATCHES = 8
# There are more workers than cores, since any one component without a model settles the count.
WORKERS_PER_CORE = 4


def count(formula: Clauses, **options: Any) -> int:
    """The number of models, or of their distinct restrictions to the formula's projection.

    A file's multiplier is included. Raises `InputError` if its comments leave the count in
    doubt, and `TimeoutError` at a time or memory limit.

    >>> count(Formula.from_clauses([[1, 2], [-1, 3]], variables=4))
    8
    """
    try:
        return count_with(as_formula(formula), checked_options(options))
    except Stopped as stop:
        raise TimeoutError(str(stop)) from None


def count_with(formula: Formula, options: Options, pool: Pool | None = None) -> int:
    check_countable(formula)
    with Run(formula, replace(options, proof=None, checkpoint=None), pool) as run:
        if (reduction := propagate(run.numbering.formula)) is None:
            return 0
        shown = set(run.shown_variables())
        fixed = shown.intersection(map(abs, reduction.fixed))
        constrained = shown.intersection(map(abs, reduction.formula.literals))
        free = len(run.projection) - len(fixed) - len(constrained)
        return (
            _Count(run, reduction.formula, constrained).finish() * formula.counting.multiplier
            << free
        )


@dataclass(eq=False)
class _Component:
    formula: Formula
    groups: list[WorkerGroup] = field(default_factory=list)
    total: int | None = None
    tree: ClusterTree | None = None
    tables: dict[int, Table] = field(default_factory=dict)
    waiting: list[int] = field(default_factory=list)
    enumeration: Enumeration | None = None


class _Count:
    def __init__(self, run: Run, formula: Formula, shown: set[int]) -> None:
        self._run, self._shown = run, shown
        tree = component_tree(formula, max(MIN_BATCHES, 2 * run.scheduler.cores))
        self._components = [_Component(selected(formula, n.clauses)) for n in tree.nodes]

    def finish(self) -> int:
        cores = self._run.scheduler.cores
        while True:
            for component in reversed(self._components):  # small ones first
                if component.total is None:
                    self._dispatch(component, cores)
            totals = [c.total for c in self._components if c.total is not None]
            if 0 in totals or len(totals) == len(self._components):
                return math.prod(totals)
            self._run.step(self._evict)

    def _evict(self, used: Counter[WorkerGroup]) -> bool:
        """At the memory limit, stop Ganak if its component is also counted in another way."""
        group = max(used, key=used.__getitem__, default=None)
        for component in self._components:
            is_divided = component.tree or component.enumeration
            if group and is_divided and component.groups[:1] == [group] and not group.failure:
                group.close()
                group.failure = "the memory limit was reached"
                return True
        return False

    def _vacancies(self) -> int:
        scheduler = self._run.scheduler
        return WORKERS_PER_CORE * scheduler.cores - sum(len(c.workers) for c in scheduler.groups)

    def _call(self, group: WorkerGroup, component: _Component, then: Callable, *call: Any) -> None:
        worker = group.idle_or_new(partial(ComponentCounter, component.formula, self._shown))
        worker.call(*call, then=then)

    def _dispatch(self, component: _Component, cores: int) -> None:
        if not component.groups:
            if self._vacancies() < 2:
                return
            whole, divided = component.groups = [WorkerGroup(self._run.scheduler) for _ in range(2)]
            self._call(whole, component, partial(self._settle, component, "Ganak"), "total")
            self._call(divided, component, partial(self._divided, component), "divide")
        whole, divided = component.groups
        staff = min(cores, len(divided.workers) + max(0, self._vacancies()))
        while component.tree and component.waiting and len(divided.busy()) < staff:
            index = component.waiting.pop()
            then = partial(self._tabulated, component, index)
            node = component.tree.nodes[index]
            self._call(divided, component, then, "table", node.clauses, component.tree.bag(index))
        if enumeration := component.enumeration:
            enumeration.dispatch(staff)
            if enumeration.is_done:
                return self._settle(component, "enumeration", enumeration.count)
        for worker in [w for w in divided.workers if not w.busy]:
            worker.close()
        if whole.failure and not divided.busy():
            raise SolverError(whole.failure)

    def _divided(self, component: _Component, found: ClusterTree | Circuit | None) -> None:
        if isinstance(found, Circuit):
            group = component.groups[1]
            group.workers[0].close()
            component.enumeration = Enumeration(group, found, "count")
        elif found:
            component.tree, component.waiting = found, list(range(len(found.nodes)))

    def _tabulated(self, component: _Component, index: int, table: Table) -> None:
        assert component.tree is not None
        component.tables[index] = table
        if len(component.tables) == len(component.tree.nodes):
            total = sum_over_tree(component.tree, component.tables)
            self._settle(component, f"the sum over {len(component.tables)} clusters", total)

    def _settle(self, component: _Component, method: str, total: int) -> None:
        log.info("%s counted a component of %d clauses", method, len(component.formula))
        component.total = total
        for group in component.groups:
            group.close()


def sum_over_tree(tree: ClusterTree, tables: dict[int, Table]) -> int:
    """Leaves first, each node sums out the variables of its bag that its parent does not see."""
    messages: dict[int, Table] = {}
    for index, node in reversed(list(enumerate(tree.nodes))):
        bag = tree.bag(index)
        places = {
            c: [bag.index(v) for v in tree.nodes[c].interface] for c in (index, *node.children)
        }
        message = messages[index] = dict.fromkeys(product((0, 1), repeat=len(node.interface)), 0)
        for values, models in tables[index].items():
            for child in node.children:
                models *= messages[child][tuple(values[i] for i in places[child])]
            message[tuple(values[i] for i in places[index])] += models
    return math.prod(messages[root][()] for root in tree.roots)
