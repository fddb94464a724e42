"""A file with very high variable numbers has gigabytes of ``v`` lines, though it is small."""

from __future__ import annotations

import sys
from collections.abc import Iterable
from typing import IO, cast

from partition_solve.commands.arguments import Arguments
from partition_solve.errors import UserError
from partition_solve.formula.formula import Formula
from partition_solve.queries.watchdog import WRITING_SECONDS, Watchdog
from partition_solve.report.output import complain, long_model_warning


def model_stream(formula: Formula, arguments: Arguments, watchdog: Watchdog) -> IO[str]:
    """Where to write the models. Only one that is mostly unused variables is ever cut off."""
    if not (cause := long_model_warning(formula.variables, len(formula.literals))):
        return sys.stdout
    if not arguments.quiet:
        complain("warning", f"{cause}; -n{', without --json,' * arguments.json} leaves it out")
    return cast("IO[str]", _Timed(watchdog)) if watchdog.options.timeout else sys.stdout


class _Timed:
    """Standard output, until a moment after the time limit."""

    def __init__(self, watchdog: Watchdog) -> None:
        self._watchdog = watchdog
        self._end = max(watchdog.options.timeout or 0, watchdog.elapsed + WRITING_SECONDS)

    def write(self, text: str) -> None:
        if self._watchdog.elapsed > self._end:
            raise UserError("the time limit was reached, so the model is cut off; try -n")
        sys.stdout.write(text)

    def writelines(self, lines: Iterable[str]) -> None:
        sys.stdout.writelines(lines)

    def flush(self) -> None:
        sys.stdout.flush()
