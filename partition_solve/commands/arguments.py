"""Parses the command line's arguments into options."""

from __future__ import annotations

import argparse
import os
import sys
from collections.abc import Collection, Iterator
from contextlib import contextmanager
from typing import IO, Any, NoReturn

from partition_solve.commands.dialects import nearest, translate
from partition_solve.errors import UsageError, printable
from partition_solve.partition.options import Checked, ClusterOptions, flag_of
from partition_solve.records import Field
from partition_solve.report.output import EXIT_CODES, complain, write_json, write_text
from partition_solve.report.progress import ProgressPrinter
from partition_solve.solving.options import Options, word_list
from partition_solve.solving.result import Model, Result
from partition_solve.version import __version__

CLUSTERING = [entry.name for entry in ClusterOptions.fields()]
SOLVING = [entry.name for entry in Options.fields()]
LIMITS = ["jobs", "timeout", "memory_limit"]


class Arguments(argparse.Namespace):
    """A command that lacks one of these flags acts as if it were not given."""

    json = no_status = no_witness = False
    proof: str | None = None

    def given(self, table: type[Checked] = Options) -> dict[str, Any]:
        names = (entry.name for entry in table.fields())
        return {name: v for name in names if (v := getattr(self, name, None)) is not None}

    def warn(self, text: str) -> None:
        if not self.quiet:
            complain("warning", text)

    @contextmanager
    def progress(self, out: IO[str] | None = None) -> Iterator[ProgressPrinter]:
        printer = ProgressPrinter.of_command(out, self.quiet, self.verbose, self.json)
        try:
            yield printer
        finally:
            printer.clear()

    @property
    def line_kinds(self) -> str:
        """The first letters of the lines that solving prints."""
        return "c" * (not self.quiet) + "s" * (not self.no_status) + "v" * (not self.no_witness)

    def write(self, result: Result, models: Iterator[Model] | None = None, out: Any = None) -> int:
        """Print the result as the flags ask, and return its exit code."""
        if self.json:
            write_json(result, models, out or sys.stdout)
        else:
            write_text(result, models, out or sys.stdout, self.line_kinds)
        return EXIT_CODES[result.status]


def _formatter(prog: str) -> argparse.HelpFormatter:
    """The default formatter would import `shutil`, which is slow, just to learn the width."""
    try:
        columns = os.get_terminal_size().columns
    except OSError:
        columns = 0
    return argparse.RawDescriptionHelpFormatter(prog, width=(columns or 80) - 2)


class _AddLine(argparse.Action):
    """For lists of literals, which add up when their flag is repeated."""

    def __call__(self, _: object, arguments: Any, text: Any, flag: object = None) -> None:
        earlier = getattr(arguments, self.dest)
        setattr(arguments, self.dest, text if earlier is None else f"{earlier}\n{text}")


class Parser(argparse.ArgumentParser):
    def __init__(self, command: str, description: str, options: Collection[str] = ()) -> None:
        super().__init__(
            f"partition-solve {command}".strip(),
            description=description,
            formatter_class=_formatter,
            allow_abbrev=False,
        )
        self.add_argument("--version", action="version", version=f"partition-solve {__version__}")
        self.add_argument("-q", "--quiet", action="store_true", help="no comments or warnings")
        self.add_argument("-v", "--verbose", action="count", help="explain each step")
        self._takes_dialects = command not in ("serve", "join")
        if self._takes_dialects:
            help = "DIMACS CNF, or - for standard input"
            self.add_argument(
                "file", metavar="FILE", nargs="?" if command in ("", "submit") else None, help=help
            )
            self.add_options(Options, [*options, "strict", "relaxed"])

    def add_options(self, table: type[Checked], names: Collection[str] | None = None) -> None:
        for entry in table.fields():
            if names is None or entry.name in names:
                self._add_option(entry)

    def _add_option(self, entry: Field) -> None:
        flag, metavar, help = flag_of(entry.name), entry.metadata["metavar"], entry.metadata["help"]
        if entry.metadata["parse"] is word_list:
            help += "; may be repeated"
            self.add_argument(flag, action=_AddLine, metavar=metavar, help=help)
        elif metavar:
            self.add_argument(flag, metavar=metavar, help=help)
        else:
            flag, value = flag_of("no_" * entry.default + entry.name), not entry.default
            self.add_argument(flag, dest=entry.name, action="store_const", const=value, help=help)

    def add_json(self) -> None:
        self.add_argument("--json", action="store_true", help="print one JSON object")

    def add_output_flags(self) -> None:
        """Those of solving, here or on a service."""
        self.add_json()
        self.add_argument("-n", "--no-witness", action="store_true", help="no v lines")
        self.add_argument("--no-status", action="store_true", help="no s line")
        self.add_argument("-s", "--statistics", action="store_true", help="counters, as c lines")
        self.add_argument(
            "--html", metavar="PATH", help="write the report, with the run's timeline"
        )

    def read(self, words: list[str], more: list[str] | None = None) -> Arguments:
        """Extra positional arguments are appended to `more`, or are an error without it."""
        flags, ignored = list(self._option_string_actions), list[str]()
        if self._takes_dialects:
            words, ignored = translate(words, flags)
        arguments, rest = self.parse_known_args(words, Arguments())
        plain = words[words.index("--") :] if "--" in words else []
        for word in rest:
            if word[:1] == "-" and word not in ("-", *plain):
                hint = f"; did you mean {guess}?" if (guess := nearest(word, flags)) else ""
                self.error(f"unrecognized arguments: {word}{hint}")
            elif more is None:
                self.error(f"unrecognized arguments: {word}")
            elif word != "--":
                more.append(word)
        if ignored:
            shown = printable(" ".join(ignored))
            arguments.warn(f"ignoring flags that have no effect here: {shown}")
        if arguments.proof:
            self.set_proof(arguments, arguments.proof)
        if arguments.verbose:
            import logging

            handler = logging.StreamHandler()
            handler.setFormatter(
                logging.Formatter("c [%(relativeCreated)6d ms, pid %(process)d] %(message)s")
            )
            logging.getLogger("solve").addHandler(handler)
            logging.getLogger("solve").setLevel(logging.INFO)
        return arguments

    def set_proof(self, arguments: Arguments, path: str) -> None:
        if path == "-" and arguments.json:
            self.error("--json and the proof cannot both go to standard output")
        arguments.proof = "/dev/stdout" if path == "-" else path

    def error(self, message: str) -> NoReturn:
        raise UsageError(f"{printable(message)} (see {self.prog} --help)")
