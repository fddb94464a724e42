"""Reads and checks the files that a command names."""

from __future__ import annotations

import os
from functools import partial

from partition_solve.commands.arguments import Arguments
from partition_solve.errors import UsageError, printable
from partition_solve.formats.dimacs import Reader
from partition_solve.formats.streams import source_name
from partition_solve.formula.formula import Formula
from partition_solve.report import output


def complain(kind: str, text: object) -> None:
    output.remark(f"partition-solve: {kind}: {text}\n")


def read(arguments: Arguments) -> Formula:
    warn = (lambda _: None) if arguments.quiet else partial(complain, "warning")
    return Reader(source_name(arguments.file), arguments.strict, warn=warn).read(arguments.file)


def input_of(arguments: Arguments) -> str | int:
    return 0 if arguments.file == "-" else arguments.file


def keep_input(arguments: Arguments, *paths: str | None) -> None:
    for path in filter(None, paths):
        from partition_solve.formats.files import same_file

        if os.path.isfile(path) and same_file(path, input_of(arguments)):
            raise UsageError(f"{printable(path)} is the input file; it would be overwritten")


def check_report(arguments: Arguments, *others: str | None) -> None:
    if arguments.html:
        from partition_solve.formats.files import check_output, same_file
        from partition_solve.report.document import REPORT

        if arguments.html == "-":
            raise UsageError("--html needs a file, not standard output")
        keep_input(arguments, arguments.html)
        if any(same_file(arguments.html, path) for path in others if path):
            raise UsageError("--html needs a file of its own")
        check_output(arguments.html, REPORT)


def title(arguments: Arguments) -> str:
    return os.path.basename(source_name(arguments.file))
