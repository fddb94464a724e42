"""The analyses of a run. They take turns in one worker, beside the lead."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

from partition.analyses import ANALYSES, Analyst, Findings
from partition.report.findings import describe
from partition.structure import Structure
from solve import log
from solve.run import Run
from solve.strategies import STRATEGIES
from solve.workers.scheduler import Crew


class Analysis:
    """Calls `then` each time that the structure has grown. `current` is None at the end."""

    def __init__(self, run: Run, structure: Structure, then: Callable[[], None]) -> None:
        assert structure.reduction is not None
        self._structure, self._then = structure, then
        # The result shows the clusters, whichever strategy was asked for.
        needed = {"clusters"}.union(*(STRATEGIES[name].needs for name in run.options.strategies))
        is_open = len(run.options.strategies) > 1
        self._waiting = [name for name in ANALYSES if is_open or name in needed]
        self.crew = Crew(run.scheduler)
        self._worker = self.crew.hire(
            partial(Analyst, run.source, structure.reduction, run.options, run.scheduler.cores)
        )
        self.current: str | None = None
        self._next()

    def end(self) -> None:
        self.current = None
        self.crew.disband()

    def _next(self) -> None:
        if not self._waiting:
            return self.end()
        name = self.current = self._waiting.pop(0)
        self._worker.call("analyse", name, then=partial(self._found, name))

    def _found(self, name: str, findings: Findings) -> None:
        self._structure.add(name, findings)
        log.info("%s", describe(self._structure, name))
        self._next()
        self._then()
