"""The analyses of one problem. In a run they take turns in one worker, beside the lead."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from partition_solve import log
from partition_solve.partition.facts import Facts
from partition_solve.partition.options import ClusterOptions
from partition_solve.partition.structure import CIRCUIT, CLUSTERS, Finding, Structure
from partition_solve.solving.planning.offers import Request
from partition_solve.solving.problem import Problem
from partition_solve.solving.result import Activity
from partition_solve.solving.technique import technique
from partition_solve.workers.pool import Factory
from partition_solve.workers.scheduler import WorkerGroup

NAME = "analyses"
# The facts that take much memory, and that no other fact needs once it is known.
LARGE_FACTS = ("circuit", "graph", "parities")


def analyses_for(request: Request) -> tuple[list[str], list[str]]:
    """The names of the quick ones and of the slow ones."""
    names = [name for name in request.techniques if technique(name).detect]
    late = [name for name in names if technique(name).is_about_clusters]
    quick = [CIRCUIT] * (not request.options.named) + [n for n in names if n not in late]
    # The result shows the clusters of the input, whichever technique was asked for.
    return quick, [CLUSTERS, *late] if late or not request.origins else []


class Analyser:
    def __init__(self, facts: Facts) -> None:
        self._facts = facts

    def analyse(self, name: str, later: list[str]) -> Finding:
        facts = self._facts
        if name in (CIRCUIT, CLUSTERS):
            return facts.gates if name == CIRCUIT else facts.clusters
        detect = technique(name).detect
        assert detect is not None
        found = detect(facts)
        needed = {fact for other in later if other != CLUSTERS for fact in technique(other).reads}
        for fact in set(LARGE_FACTS) - needed:
            vars(facts).pop(fact, None)
        return found


def analysed(facts: Facts, names: list[str]) -> Structure:
    """Here and now."""
    structure, analyser = Structure(len(facts.formula), facts.formula.variables), Analyser(facts)
    for place, name in enumerate(names, 1):
        structure.found[name] = analyser.analyse(name, names[place:])
    structure.is_surveyed = structure.is_final = True
    return structure


class Analysis:
    """Calls `then` each time that the structure has grown. `current` is None at the end."""

    def __init__(
        self, problem: Problem, request: Request, above: WorkerGroup, then: Callable[[], None]
    ) -> None:
        run, reduction, structure = problem.run, problem.reduction, problem.structure
        assert reduction is not None
        self._structure, self._then = structure, then
        structure.clauses, structure.variables = len(reduction.formula), problem.formula.variables
        quick, self._slow = analyses_for(request)
        self._waiting = quick + self._slow
        source = problem.formula if problem.parent else run.source
        options = ClusterOptions(seed=run.options.seed) if problem.parent else run.options
        facts = Facts(
            source,
            problem.formula,
            reduction,
            options,
            run.scheduler.cores,
            bool(run.proof),
            request.is_asked,
            is_hurried=True,
        )
        self._factory: Factory | None = partial(Analyser, facts)
        self._place = f"{problem.name}: " * bool(problem.parent)
        self.group = WorkerGroup(run.scheduler, NAME, above)
        self.skipped: list[str] = []
        self._why_skipped = ""
        self.current: str | None = None
        self._next()

    def skip(self, why: str) -> None:
        """The current one has failed, or takes too much memory. The others may still succeed."""
        log.info("going on without the analysis for %s", self.current)
        self.skipped.append(str(self.current))
        self._why_skipped = why
        self.group.failure = None
        for worker in self.group.workers[:]:
            worker.close()
        self._next()
        self._then()

    def activity(self) -> Activity:
        state = "running" if self.group.is_running else "waiting"
        return {
            "name": NAME,
            "state": state if self.current else "ended",
            "cpu_seconds": round(self.group.cpu_time, 3),
            "note": f"now: {self.current}" if self.current else self._why_skipped,
            "done": None,
            "seconds_left": None,
        }

    def gap(self) -> str | None:
        """What the findings lack, for good."""
        names = ", ".join(self.skipped)
        return f"no analysis for {names}, since {self._why_skipped}" if names else None

    def _next(self) -> None:
        name = self.current = self._waiting.pop(0) if self._waiting else None
        self._structure.is_surveyed = name is None or name in self._slow
        if name and self._factory:
            worker = self.group.idle_or_new(self._factory)
            worker.call("analyse", name, self._waiting[:], then=partial(self._found, name))
        else:
            self._structure.is_final, self._factory = True, None
            self.group.close()

    def _found(self, name: str, finding: Finding) -> None:
        self._structure.found[name] = finding
        log.info("%s%s: %s", self._place, name, finding.describe() or "nothing was found")
        self._next()
        self._then()
