"""Parses the command line's arguments into options."""

from __future__ import annotations

import argparse
import os
from collections.abc import Collection
from typing import Any, NoReturn

from partition_solve.commands.dialects import nearest, translate
from partition_solve.errors import UsageError, printable
from partition_solve.partition.options import ClusterOptions, flag_of
from partition_solve.records import Field
from partition_solve.report.output import complain
from partition_solve.solving.options import Options, word_list
from partition_solve.version import __version__

READING = ["strict", "relaxed"]
CLUSTERING = [entry.name for entry in ClusterOptions.fields()]
SOLVING = [entry.name for entry in Options.fields()]
QUESTIONS = ["jobs", "timeout", "memory_limit", "assume", "ray"]
Arguments = argparse.Namespace


def _formatter(prog: str) -> argparse.HelpFormatter:
    """The default formatter would import `shutil`, which is slow, just to learn the width."""
    try:
        columns = os.get_terminal_size().columns
    except OSError:
        columns = 0
    return argparse.RawDescriptionHelpFormatter(prog, width=(columns or 80) - 2)


class _AddLine(argparse.Action):
    """For lists of literals, which add up when their flag is repeated."""

    def __call__(self, _: object, arguments: Arguments, text: Any, flag: object = None) -> None:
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
            options = [*options, *READING]
        for entry in Options.fields():
            if entry.name in options:
                self._add_option(entry)

    def _add_option(self, entry: Field) -> None:
        metavar, help = entry.metadata["metavar"], entry.metadata["help"]
        if entry.metadata["parse"] is word_list:
            self.add_list(flag_of(entry.name), metavar, help)
        elif metavar:
            self.add_argument(flag_of(entry.name), metavar=metavar, help=help)
        else:
            flag, value = flag_of("no_" * entry.default + entry.name), not entry.default
            self.add_argument(flag, dest=entry.name, action="store_const", const=value, help=help)

    def add_list(self, flag: str, metavar: str, help: str) -> None:
        self.add_argument(flag, action=_AddLine, metavar=metavar, help=f"{help}; may be repeated")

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

    @property
    def flags(self) -> list[str]:
        return list(self._option_string_actions)

    def read(self, words: list[str], more: list[str] | None = None) -> Arguments:
        """Extra positional arguments are appended to `more`, or are an error without it."""
        ignored: list[str] = []
        if self._takes_dialects:
            words, ignored = translate(words, self.flags)
        arguments, rest = self.parse_known_args(words)
        plain = words[words.index("--") :] if "--" in words else []
        for word in rest:
            if word[:1] == "-" and word not in ("-", *plain):
                guess = nearest(word, self.flags)
                self.error(
                    f"unrecognized arguments: {word}" + f"; did you mean {guess}?" * bool(guess)
                )
            elif more is None:
                self.error(f"unrecognized arguments: {word}")
            elif word != "--":
                more.append(word)
        if ignored and not arguments.quiet:
            complain(
                "warning",
                f"ignoring flags that have no effect here: {printable(' '.join(ignored))}",
            )
        if getattr(arguments, "proof", None):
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


def line_kinds(arguments: Arguments) -> str:
    """The first letters of the lines that solving prints."""
    omitted = {"c": "quiet", "s": "no_status", "v": "no_witness"}
    return "".join(kind for kind, flag in omitted.items() if not getattr(arguments, flag, False))


def given(arguments: Arguments) -> dict[str, Any]:
    return {name: v for name in SOLVING if (v := getattr(arguments, name, None)) is not None}
