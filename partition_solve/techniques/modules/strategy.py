"""``modules``: each module is a child problem, since its refutation is the formula's.

A model of one says little. To agree on the cut is left to ``blocking``.
"""

from __future__ import annotations

from array import array
from functools import partial

from partition_solve.engines.base import Answer, Status
from partition_solve.partition.clustering.modules import (
    MAX_MODULES,
    Module,
    ModuleSearch,
    RegionSearch,
)
from partition_solve.partition.parts import Part, as_written
from partition_solve.solving.planning.offers import analysis_seconds
from partition_solve.solving.problem import Problem
from partition_solve.solving.strategy import Strategy

# While a module is open, the search for more has this share of the strategy's time, less a wait.
SEARCH_SHARE, FIRST_WAIT = 0.2, 0.05
LONE_ROUNDS = 4
# A run that ends within this CPU time pays for no further search.
EASY_SECONDS = 3.0


class Modules(Strategy):
    """If it `is_alone`, no lemmas will come, so it soon gives up."""

    def __init__(
        self, problem: Problem, found: list[Module], parts: list[Part], is_alone: bool
    ) -> None:
        super().__init__(problem)
        self._found, self._rounds, self._is_alone = found[:], 0, is_alone
        self._search_seconds = self._started = 0.0
        self.uses_models = False
        for part in parts:
            self._hand_on(part)

    def note(self) -> str:
        found = len(self._found)
        return f"{found - len(self.children)}/{found} modules satisfied" if found else "searching"

    def dispatch(self) -> None:
        # Without a Kissat beside it, no lemmas will come.
        is_alone = self._is_alone or not self.problem.exchange.kissats
        is_over = len(self._found) >= MAX_MODULES or (is_alone and self._rounds >= LONE_ROUNDS)
        is_due = (
            not self.children
            or self._search_seconds + FIRST_WAIT < SEARCH_SHARE * self.group.cpu_time
        )
        is_due &= is_alone or self.run.scheduler.spent > EASY_SECONDS
        is_large = self.problem.structure.is_large and not is_alone
        if self.group.busy():
            return
        if is_over and not self.children:
            self.given_up = "no module is unsatisfiable alone"
        elif is_due and not is_over and (self.problem.exchange.latest or not is_large):
            self._rounds, self._started = self._rounds + 1, self.group.cpu_time
            seed = self.run.options.seed + self._rounds
            search = RegionSearch if is_large else ModuleSearch
            worker = self.group.idle_or_new(
                partial(search, self.problem.open_formula, seed, self._found[:])
            )
            worker.call(
                "round", (), array("i", b"".join(self.problem.exchange.latest)), then=self._searched
            )

    def _searched(self, modules: list[Module]) -> None:
        self._search_seconds += self.group.cpu_time - self._started
        problem = self.problem
        for module in modules:
            assert problem.reduction is not None
            self._found.append(module)
            name = f"module {len(self._found)}"
            self._hand_on(
                part := as_written(name, module.clauses, problem.formula, problem.reduction)
            )
            # The search may have used up the time that the part needs.
            self.extra_seconds = max(self.extra_seconds, self.group.cpu_time) + analysis_seconds(
                part
            )
        if problem.structure.is_large:  # its memory is worth more than a start
            self.group.workers[0].close()
            problem.free_reduction()

    def _hand_on(self, part: Part) -> None:
        self.add_child(part.name, part.of(self.problem.open_formula), self._solved)

    def _solved(self, answer: Answer) -> None:
        if answer.status is Status.UNSAT:
            self.answer = answer
