"""Reads and checks the files that a command names."""

from __future__ import annotations

import os
import sys
import time

from partition_solve.commands.arguments import Arguments, Parser
from partition_solve.errors import UsageError, printable
from partition_solve.formats.dimacs import Reader
from partition_solve.formats.streams import source_name
from partition_solve.formula.formula import Formula
from partition_solve.report.output import complain, remark
from partition_solve.solving.result import progress_text
from partition_solve.wording import counted

SLOW_LITERALS = 500_000


def read(arguments: Arguments) -> Formula:
    """A file that takes long shows its progress."""
    started = time.monotonic()

    def report(clauses: int) -> None:
        text = f"reading, {counted(clauses, 'clause')} so far"
        printer.report(progress_text(time.monotonic() - started, text))

    strict, relaxed = bool(arguments.strict), bool(arguments.relaxed)
    reader = Reader(source_name(arguments.file), strict, relaxed, warn=arguments.warn)
    with arguments.progress() as printer:
        return reader.read(arguments.file, report=report)


def announce(arguments: Arguments, work: str, formula: Formula) -> None:
    """Before work that shows no progress."""
    if len(formula.literals) > SLOW_LITERALS and not arguments.quiet:
        remark(f"c {work}, which takes a while for {counted(len(formula), 'clause')}\n")


def place_files(parser: Parser, arguments: Arguments, more: list[str]) -> None:
    """Without a file the formula is on standard input, and a second file is the proof."""
    if arguments.file is None:
        if sys.stdin.isatty():
            parser.error("give a FILE, or a formula on standard input")
        arguments.file = "-"
    if not more:
        return
    from partition_solve.formats.files import names_formula

    if len(more) > 1 or names_formula(more[0]):
        if arguments.file != "-" and not os.path.lexists(arguments.file):
            parser.error(f"{arguments.file} is neither a command nor a file")
        parser.error(f"one formula at a time: the second argument, {more[0]}, would be the proof")
    if arguments.proof:
        parser.error(f"{more[0]} and --proof both say where the proof goes")
    parser.set_proof(arguments, more[0])


def input_of(arguments: Arguments) -> str | int:
    return 0 if arguments.file == "-" else arguments.file


def keep_input(arguments: Arguments, *paths: str | None) -> None:
    for path in filter(None, paths):
        from partition_solve.formats.files import same_file

        if os.path.isfile(path) and same_file(path, input_of(arguments)):
            raise UsageError(f"{printable(path)} is the input file; it would be overwritten")


def note_earlier_proof(arguments: Arguments) -> None:
    """After a run that has made no proof."""
    if (path := arguments.proof) and not arguments.quiet:
        from partition_solve.formats.files import is_special

        if not is_special(path) and os.path.isfile(path) and os.path.getsize(path):
            complain("note", f"this run made no proof; {printable(path)} is from an earlier one")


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
