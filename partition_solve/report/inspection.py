"""All that is known about a formula without solving it, and the report on that and on a run."""

from __future__ import annotations

from functools import cached_property
from pathlib import Path
from typing import Any

from partition_solve.formula.formula import Formula, Subformula, selected
from partition_solve.formula.labels import members
from partition_solve.partition.clustering.thresholds import sweep
from partition_solve.solving.options import Options
from partition_solve.solving.planning.forecast import forecast
from partition_solve.solving.result import Result
from partition_solve.solving.run import local_cores

# Clustering a larger formula at every threshold takes several times as long as all else.
MAX_SWEPT_CLAUSES = 200_000


class Inspection:
    def __init__(self, formula: Formula, options: Options, result: Result | None = None) -> None:
        """If the run of this `result` has finished all analyses, they are not made again."""
        self._formula, self._options = formula, options
        if result is not None and result.partition and result.partition["recommended"]:
            self._partition = result._clusters.replace(formula=formula)
            self.statistics = {**result.partition, "parts": []}
            return
        plan = forecast(formula, options, local_cores(options))
        assert plan.request.structure.clusters is not None
        self._partition = plan.request.structure.clusters.partition.replace(formula=formula)
        self.statistics = plan.statistics()

    @cached_property
    def levels(self) -> list[dict[str, Any]]:
        return sweep(self._formula, self._options)

    def variables(self) -> list[list[int]]:
        """Those of each cluster."""
        clusters = members(self._partition.labels, len(self._partition))
        return [Subformula.of(selected(self._formula, c)).outer[1:].tolist() for c in clusters]

    def write(self, title: str, path: str | Path, run: dict[str, Any] | None = None) -> None:
        """`run` is as `progress.record` gives it."""
        from partition_solve.report.page import write_report

        is_swept = "sweep" in self.statistics or len(self._formula) <= MAX_SWEPT_CLAUSES
        levels = self.levels if is_swept else []
        write_report(self._partition, self.statistics, levels, title, path, run)
