"""A file with very high variable numbers has gigabytes of ``v`` lines, though it is small."""

from __future__ import annotations

import sys
from collections.abc import Iterable
from typing import IO, cast

from partition_solve.commands.arguments import Arguments
from partition_solve.errors import UserError
from partition_solve.formula.formula import Formula
from partition_solve.queries.watchdog import WRITING_SECONDS, Watchdog
from partition_solve.report.output import long_model_warning


def model_stream(
    formula: Formula, arguments: Arguments, watchdog: Watchdog, remedy: str
) -> IO[str]:
    """Where to write the models. Only one that is mostly unused variables is ever cut off."""
    if not (cause := long_model_warning(formula.variables, len(formula.literals))):
        return sys.stdout
    arguments.warn(f"{cause}; {remedy}")
    return cast("IO[str]", _Timed(watchdog, remedy)) if watchdog.options.timeout else sys.stdout


class _Timed:
    """Standard output, until a moment after the time limit."""

    def __init__(self, watchdog: Watchdog, remedy: str) -> None:
        self._watchdog, self._remedy = watchdog, remedy
        self._end = max(watchdog.options.timeout or 0, watchdog.elapsed + WRITING_SECONDS)

    def write(self, text: str) -> None:
        if self._watchdog.elapsed > self._end:
            raise UserError(f"the time limit was reached, so the output is cut off; {self._remedy}")
        sys.stdout.write(text)

    def writelines(self, lines: Iterable[str]) -> None:
        for line in lines:
            self.write(line)

    def flush(self) -> None:
        sys.stdout.flush()
