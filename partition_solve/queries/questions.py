"""One question about all models, from a file to its printed answer."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING

from partition_solve.engines.base import Status
from partition_solve.formula.formula import Formula
from partition_solve.formula.names import known_literals, name_of
from partition_solve.formula.spelling import Word
from partition_solve.queries.satisfiable import Report, Tally, reason_of
from partition_solve.queries.watchdog import Watchdog
from partition_solve.records import Record
from partition_solve.solving.options import Options
from partition_solve.solving.run import open_pool
from partition_solve.wording import digits
from partition_solve.workers.pool import Pool, Stopped

if TYPE_CHECKING:
    from partition_solve.formula.assignment import Assignment
    from partition_solve.queries.explaining.explanation import Explanation


class Question(Record):
    kind: str  # count, sample, backbone or explain
    per_variable: bool = False
    samples: int = 1
    only: tuple[Word, ...] | None = None  # the variables whose backbone is wanted


class Findings(Record, mutable=True):
    """The field for the question is set, unless the status is UNKNOWN. While the `samples` are
    drawn, a limit may still set the `reason`.
    """

    question: Question
    formula: Formula | None = None
    assumed: Sequence[str] = ()  # by name
    only: Sequence[str] | None = None
    status: Status = Status.UNKNOWN
    reason: str | None = None
    count: int | None = None
    digits: str = "null"  # of the count
    per_variable: list[int | None] | None = None
    samples: Iterable[Assignment] = ()
    backbone: list[int] | None = None
    explanation: Explanation | None = None


@contextmanager
def answered(
    question: Question,
    read: Callable[[], Formula],
    watchdog: Watchdog,
    report: Report = None,
    cores: Callable[[], int] | None = None,
) -> Iterator[Findings]:
    """The block writes the findings. A limit can end the samples there, but never within one."""
    findings = Findings(question)
    with watchdog.installed():
        try:
            with watchdog.armed():
                formula = findings.formula = read()
                assumed = known_literals(formula, watchdog.options.assume)
                findings.assumed = [name_of(formula, literal) for literal in assumed]
                pool = open_pool(watchdog.options, cores) if cores else None
                _KINDS[question.kind](findings, formula, watchdog.remaining(), report, pool)
                if findings.count is not None:  # finding the digits of a huge count takes time too
                    findings.digits = digits(findings.count)
        except (Stopped, MemoryError) as stop:
            if findings.explanation is None:
                findings = Findings(question, assumed=findings.assumed, reason=reason_of(stop))
        findings.samples = _watched(iter(findings.samples), findings, watchdog, report)
        yield findings


def _watched(
    samples: Iterator[Assignment], findings: Findings, watchdog: Watchdog, report: Report
) -> Iterator[Assignment]:
    tally = Tally("sample", lambda: watchdog.elapsed, report)
    try:
        while findings.status is Status.SAT:
            with watchdog.armed():
                watchdog.check()
                if (model := next(samples, None)) is None:
                    return
            yield model
            tally.add()
    except (Stopped, MemoryError) as stop:
        findings.reason = reason_of(stop)


def _count(
    findings: Findings, formula: Formula, options: Options, report: Report, pool: Pool | None
) -> None:
    if findings.question.per_variable:
        from partition_solve.queries.compiling.compiled import compile_with

        compiled = compile_with(formula, options, report, pool)
        findings.count, findings.per_variable = compiled.count(), compiled.per_variable()
    else:
        from partition_solve.queries.counting.total import count_with

        findings.count = count_with(formula, options, report, pool)
    findings.status = Status.SAT if findings.count else Status.UNSAT


def _sample(
    findings: Findings, formula: Formula, options: Options, report: Report, pool: Pool | None
) -> None:
    from partition_solve.queries.compiling.compiled import compile_with

    compiled = compile_with(formula, options, report, pool)
    findings.samples = compiled._samples(findings.question.samples, options.seed, ())
    findings.status = Status.SAT if compiled.count() else Status.UNSAT


def _backbone(
    findings: Findings, formula: Formula, options: Options, report: Report, pool: Pool | None
) -> None:
    from partition_solve.queries.backbones import backbone_with, wanted_variables

    only = wanted_variables(formula, findings.question.only)
    findings.only = None if only is None else [name_of(formula, variable) for variable in only]
    findings.backbone = backbone_with(formula, options, only, report, pool)
    findings.status = Status.UNSAT if findings.backbone is None else Status.SAT


def _explain(
    findings: Findings, formula: Formula, options: Options, report: Report, pool: Pool | None
) -> None:
    from partition_solve.queries.explaining.explanation import explain_with

    found = explain_with(formula, options, report, pool)
    findings.status, findings.reason, findings.explanation = found.status, found.reason, found


_KINDS = {"count": _count, "sample": _sample, "backbone": _backbone, "explain": _explain}
