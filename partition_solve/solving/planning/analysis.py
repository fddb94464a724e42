"""The analyses of a run. They take turns in one worker, beside the lead."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from partition_solve import log
from partition_solve.partition.analyses import ANALYSES, Analyser, Findings
from partition_solve.partition.findings import describe
from partition_solve.partition.structure import Structure
from partition_solve.solving.catalogue import STRATEGIES
from partition_solve.solving.result import Activity
from partition_solve.solving.run import Run
from partition_solve.workers.scheduler import WorkerGroup

NAME = "analyses"


class Analysis:
    """Calls `then` each time that the structure has grown. `current` is None at the end."""

    def __init__(self, run: Run, structure: Structure, then: Callable[[], None]) -> None:
        self._run, self._structure, self._then = run, structure, then
        structure.clauses, structure.variables = len(run.open_formula), run.formula.variables
        # The result shows the clusters, whichever strategy was asked for.
        needed = {"clusters"}.union(*(STRATEGIES[name].needs for name in run.options.strategies))
        is_open = len(run.options.strategies) > 1
        self._waiting = [name for name in ANALYSES if is_open or name in needed]
        self.group = WorkerGroup(run.scheduler, NAME)
        self._cpu_time_before = 0.0
        self.skipped: list[str] = []
        self._why_skipped = ""
        self.current: str | None = None
        self._next()

    def skip(self, why: str) -> None:
        """The current one has failed, or takes too much memory. The others may still succeed."""
        log.info("going on without the analysis of %s", self.current)
        self.skipped.append(str(self.current))
        self._why_skipped = why
        self.group.close()
        self._cpu_time_before += self.group.cpu_time
        self.group = WorkerGroup(self.group.scheduler, NAME)
        self._next()
        self._then()

    def activity(self) -> Activity:
        state = "running" if self.group.is_running else "waiting"
        return {
            "name": NAME,
            "state": state if self.current else "ended",
            "cpu_seconds": round(self._cpu_time_before + self.group.cpu_time, 3),
            "note": f"looking at the {self.current}" if self.current else self._why_skipped,
            "done": None,
        }

    def gap(self) -> str | None:
        """What the findings lack, for good."""
        names = ", ".join(self.skipped)
        return f"no analysis of {names}, since {self._why_skipped}" if names else None

    def _next(self) -> None:
        name = self.current = self._waiting.pop(0) if self._waiting else None
        if name:
            run = self._run
            assert run.reduction is not None
            factory = partial(Analyser, run.source, run.reduction, run.options, run.scheduler.cores)
            worker = self.group.idle_or_new(factory)
            worker.call("analyse", name, then=partial(self._found, name))
        else:
            self._structure.is_final = True
            self.group.close()

    def _found(self, name: str, findings: Findings) -> None:
        self._structure.add(name, findings)
        log.info("%s: %s", name, describe(self._structure, name) or "nothing was found")
        self._next()
        self._then()
