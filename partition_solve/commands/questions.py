"""The commands ``count``, ``sample``, ``backbone`` and ``explain``."""

from __future__ import annotations

import sys
from collections.abc import Iterable
from functools import partial

from partition_solve.commands.arguments import LIMITS, Arguments, Parser
from partition_solve.commands.files import read
from partition_solve.commands.long_models import model_stream
from partition_solve.engines.base import Status
from partition_solve.queries.questions import ONLY_FOR, Findings, Question, answered
from partition_solve.queries.watchdog import Watchdog
from partition_solve.report import answers
from partition_solve.report.output import complain
from partition_solve.solving.options import Options

DESCRIPTIONS = {
    "count": "The exact number of models.",
    "sample": "Models drawn uniformly at random, with replacement.",
    "backbone": "The literals that are true in every model: the core and the dead variables.",
    "explain": "A minimal set of clauses and assumptions that cannot all hold.",
}
TABLES = {"count": "with --per-variable: a table", "sample": "a row of 0s and 1s for each"}


def _arguments(kind: str, words: list[str]) -> Arguments:
    parser = Parser(kind, DESCRIPTIONS[kind], [*LIMITS, "assume", "ray"])
    parser.add_json()
    parser.add_options(Question, [name for name, owner in ONLY_FOR.items() if owner == kind])
    parser.set_defaults(task=kind, csv=False)
    if kind in TABLES:
        parser.add_argument("--csv", action="store_true", help=TABLES[kind])
    if kind == "sample":
        parser.add_argument("--seed", metavar="N", help="the same seed gives the same samples")
    arguments = parser.read(words)
    if arguments.csv and arguments.json:
        parser.error("--csv and --json cannot go together")
    if arguments.csv and kind == "count" and not arguments.per_variable:
        parser.error("--csv needs --per-variable")
    return arguments


def run(kind: str, words: list[str], started: float) -> int:
    arguments = _arguments(kind, words)
    question, options = Question(**arguments.given(Question)), Options(**arguments.given())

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

    watchdog = Watchdog(options, started)
    with (
        arguments.progress() as printer,
        answered(question, partial(read, arguments), watchdog, printer.report) as findings,
    ):
        printer.make_way()
        out = sys.stdout
        if findings.formula is not None and (kind == "sample" or question.per_variable):
            remedy = "declare fewer variables, and number them without gaps"
            out = model_stream(findings.formula, arguments, watchdog, remedy)
        out.writelines(as_text(findings))
    return 0


def _table(findings: Findings, rows: Iterable[str]) -> Iterable[str]:
    """A table has no place for remarks, so they go to standard error."""
    yield from rows
    if findings.status is Status.UNSAT:
        complain("note", "there is no model; partition-solve explain says why")
    if findings.reason:
        complain("warning", f"the list of samples is incomplete: {findings.reason}")
