"""The commands ``count``, ``sample``, ``backbone`` and ``explain``."""

from __future__ import annotations

import sys
from collections.abc import Iterable
from functools import partial

from partition_solve.commands.arguments import QUESTIONS, Arguments, Parser, given
from partition_solve.commands.files import read
from partition_solve.commands.long_models import model_stream
from partition_solve.engines.base import Status
from partition_solve.partition.options import integer
from partition_solve.queries.questions import Findings, Question, answered
from partition_solve.queries.watchdog import Watchdog
from partition_solve.report import answers
from partition_solve.report.output import complain
from partition_solve.report.progress import ProgressPrinter
from partition_solve.solving.options import Options, word_list

DESCRIPTIONS = {
    "count": "The exact number of models.",
    "sample": "Models drawn uniformly at random, with replacement.",
    "backbone": "The literals that are true in every model: the core and the dead variables.",
    "explain": "A minimal set of clauses and assumptions that cannot all hold.",
}


def _arguments(kind: str, words: list[str]) -> Arguments:
    parser = Parser(kind, DESCRIPTIONS[kind], QUESTIONS)
    parser.add_json()
    parser.set_defaults(per_variable=False, samples=1, csv=False, only=None)
    if kind == "count":
        help = "also the count with each variable true"
        parser.add_argument("--per-variable", action="store_true", help=help)
        parser.add_argument("--csv", action="store_true", help="with --per-variable: a table")
    if kind == "sample":
        parser.add_argument("--samples", metavar="N", help="how many (default: 1)")
        parser.add_argument("--seed", metavar="N", help="the same seed gives the same samples")
        parser.add_argument("--csv", action="store_true", help="a row of 0s and 1s for each")
    if kind == "backbone":
        parser.add_list("--only", "'A B …'", "look at these variables alone: names or numbers")
    arguments = parser.read(words)
    for name, parse in (("samples", integer(1)), ("only", word_list)):
        try:
            if (value := getattr(arguments, name)) is not None:
                setattr(arguments, name, parse(value))
        except ValueError as error:
            parser.error(f"--{name} must be {error}")
    if arguments.csv and arguments.json:
        parser.error("--csv and --json cannot go together")
    if arguments.csv and kind == "count" and not arguments.per_variable:
        parser.error("--csv needs --per-variable")
    return arguments


def ask(kind: str, words: list[str], started: float) -> int:
    arguments = _arguments(kind, words)
    options = Options(**given(arguments))
    printer = ProgressPrinter.of_command(None, arguments.quiet, arguments.verbose, arguments.json)

    def as_text(findings: Findings) -> Iterable[str]:
        if arguments.json:
            return answers.as_json(findings)
        if findings.status is Status.UNKNOWN or findings.formula is None:
            from partition_solve.queries.advice import question_advice

            advice = question_advice(kind, findings.reason, options)
            if arguments.csv:
                steps = "".join(f"; try {step}" for step in advice[:1])
                complain("warning", f"no table was written: {findings.reason}{steps}")
                return ()
            return answers.as_text(findings, advice, arguments.quiet)
        if arguments.csv:
            return _table(findings, answers.as_csv(findings, findings.formula))
        return answers.as_text(findings, quiet=arguments.quiet)

    question = Question(kind, arguments.per_variable, arguments.samples, arguments.only)
    watchdog = Watchdog(options, started)
    try:
        with answered(question, partial(read, arguments), watchdog, printer.report) as findings:
            printer.make_way()
            out = sys.stdout
            if findings.formula is not None and (kind == "sample" or question.per_variable):
                remedy = "declare fewer variables, and number them without gaps"
                out = model_stream(findings.formula, arguments, watchdog, remedy)
            out.writelines(as_text(findings))
    finally:
        printer.clear()
    return 0


def _table(findings: Findings, rows: Iterable[str]) -> Iterable[str]:
    """A table has no place for remarks, so they go to standard error."""
    yield from rows
    if findings.status is Status.UNSAT:
        complain("note", "there is no model; partition-solve explain says why")
    if findings.reason:
        complain("warning", f"the list of samples is incomplete: {findings.reason}")
