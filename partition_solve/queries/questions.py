"""One question about all models, from a file to its printed answer."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from typing import TYPE_CHECKING, Any

from partition_solve.engines.base import Status
from partition_solve.errors import UsageError
from partition_solve.formula.formula import Formula
from partition_solve.formula.naming.names import known_literals, name_of
from partition_solve.formula.naming.spelling import Word
from partition_solve.partition.options import Checked, flag_of, integer, one_of, option
from partition_solve.queries.satisfiable import Report, tallied
from partition_solve.queries.watchdog import Watchdog
from partition_solve.records import Record
from partition_solve.solving.options import Options, word_list
from partition_solve.solving.run import open_pool
from partition_solve.wording import digits
from partition_solve.workers.pool import Pool, Stopped, reason_of

if TYPE_CHECKING:
    from partition_solve.formula.assignment import Assignment
    from partition_solve.queries.explaining.explanation import Explanation

TASKS = ("solve", "count", "sample", "backbone", "explain")
# The clustering options go with any task, since each job of the service has a report.
_SOLVING = "strategy engine branching alpha walk_interval conflicts models proof lrat binary"
ONLY_FOR = dict.fromkeys(_SOLVING.split(), "solve")
ONLY_FOR |= {"samples": "sample", "per_variable": "count", "only": "backbone"}


class Question(Checked):
    task: str = option("solve", one_of(TASKS), "NAME", ", ".join(TASKS) + " (default: solve)")
    samples: int = option(1, integer(1), "N", "how many samples to draw (default: 1)")
    per_variable: bool = option(False, bool, "", "also the count with each variable true")
    only: tuple[Word, ...] | None = option(
        None, word_list, "'A B …'", "the backbone of these variables alone: names or numbers"
    )


TASK_OPTIONS = [entry.name for entry in Question.fields()]


def question_of(requested: dict[str, Any]) -> Question | None:
    """None for solving. Raises `UsageError` for an option that the task does not have."""
    asked = Question(**{name: requested[name] for name in TASK_OPTIONS if name in requested})
    for name, owner in ONLY_FOR.items():
        if owner != asked.task and requested.get(name) not in (None, False, "auto"):
            raise UsageError(f"{flag_of(name)} goes only with --task {owner}")
    return None if asked.task == "solve" else asked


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

    def set_count(self, count: int) -> None:
        self.status, self.count = Status.SAT if count else Status.UNSAT, count
        self.digits = digits(count)  # for a huge count, this needs the limits too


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
                _find(findings, formula, watchdog.remaining(), report, pool)
        except (Stopped, MemoryError) as stop:
            if findings.explanation is None:
                findings = Findings(question, assumed=findings.assumed, reason=reason_of(stop))
        if findings.status is Status.SAT and question.task == "sample":
            drawn = tallied(findings.samples, "sample", lambda: watchdog.elapsed, report)
            findings.samples = watchdog.watched(_in_time(drawn, watchdog), findings)
        yield findings


def _in_time(samples: Iterable[Assignment], watchdog: Watchdog) -> Iterator[Assignment]:
    for model in samples:
        watchdog.check()
        yield model


def _find(
    findings: Findings, formula: Formula, options: Options, report: Report, pool: Pool | None
) -> None:
    """Each task imports only what it needs, since that is most of a small formula's time."""
    question = findings.question
    if question.task == "explain":
        from partition_solve.queries.explaining.explanation import explain_with

        found = explain_with(formula, options, report, pool)
        findings.status, findings.reason, findings.explanation = found.status, found.reason, found
    elif question.task == "backbone":
        from partition_solve.queries.backbones import backbone_with, wanted_variables

        only = wanted_variables(formula, question.only)
        findings.only = None if only is None else [name_of(formula, variable) for variable in only]
        findings.backbone = backbone_with(formula, options, only, report, pool)
        findings.status = Status.UNSAT if findings.backbone is None else Status.SAT
    elif question.task == "count" and not question.per_variable:
        from partition_solve.queries.counting.total import count_with

        findings.set_count(count_with(formula, options, report, pool))
    else:
        from partition_solve.queries.compiling.compiled import compile_with

        compiled = compile_with(formula, options, report, pool)
        if question.per_variable:
            findings.per_variable = compiled.per_variable()
            findings.set_count(compiled.count())
        else:
            findings.samples = compiled._samples(question.samples, options.seed, ())
            findings.status = Status.SAT if compiled.count() else Status.UNSAT
