"""What a job's own process does: the command line's work, with its output in files."""

from __future__ import annotations

import json
import os
import resource
import time
from collections.abc import Callable, Iterator
from functools import partial
from pathlib import Path
from typing import Any

from partition_solve.errors import UserError
from partition_solve.partition.options import flag_of
from partition_solve.queries.advice import question_advice
from partition_solve.queries.questions import TASK_OPTIONS, Question, answered, question_of
from partition_solve.queries.supervised import run_command
from partition_solve.queries.watchdog import INTERRUPTED, WRITING_SECONDS, Watchdog
from partition_solve.report.answers import summary_rows
from partition_solve.report.progress import RECORD_VERSION, record
from partition_solve.service.config import Config
from partition_solve.service.jobs import files, store
from partition_solve.service.jobs.disk_space import DiskSpace
from partition_solve.service.jobs.store import Job
from partition_solve.solving.options import Options
from partition_solve.solving.result import Model, Progress, Result

# Jobs run at a lower priority, so that the server answers promptly while every core solves.
NICENESS = 10
# A job that is cancelled has so long to store the models that it has listed.
STORING_SECONDS = 30

Outcome = tuple[str, str | None, str | None]  # state, status, error


def job_options(requested: dict[str, Any], folder: Path, config: Config) -> Options:
    """The request's options, within the service's limits and with the service's paths."""
    question_of(requested)
    given = {name: value for name, value in requested.items() if name not in TASK_OPTIONS}
    given["proof"] = str(folder / store.PROOF) if requested.get("proof") else None
    asked = Options(**given)
    given["timeout"] = min(asked.timeout or config.timeout, config.timeout)
    given["memory_limit"] = min(asked.memory_limit or config.memory_limit, config.memory_limit)
    return Options(**given, checkpoint=str(folder / store.CHECKPOINT), ray=config.ray)


def run_job(
    job: Job, folder: Path, config: Config, cores: Callable[[], int], renew: Callable[[], None]
) -> None:
    """Ends by writing the outcome; without one, the job has crashed.

    `renew` restarts the supervisor's clock, so that waiting for disk space does not count.
    """
    if not config.ray:  # there the workers are Ray's, and a slow coordinator would idle them
        os.nice(NICENESS)
    soft, hard = resource.getrlimit(resource.RLIMIT_FSIZE)
    if not 0 <= soft < config.max_output:
        resource.setrlimit(resource.RLIMIT_FSIZE, (config.max_output, hard))
    disk = DiskSpace(folder, config.max_output, renew)
    # Proofs and lists of models are not kept in memory, so losing one takes another run.
    while outcome := _work(job, folder, config, cores, disk):
        if not (outcome[2] and disk.regained(outcome[2])):
            return disk.insist(partial(_write_outcome, outcome, folder))


def _work(
    job: Job, folder: Path, config: Config, cores: Callable[[], int], disk: DiskSpace
) -> Outcome | None:
    """Returns None if the server is shutting down. The job resumes after a restart."""
    try:
        work = _Work(job, folder, config, cores)
        question = question_of(job.options)
        return work.ask(question) if question else work.solve(disk)
    except UserError as failure:
        return "failed", None, str(failure)


class _Work:
    def __init__(self, job: Job, folder: Path, config: Config, cores: Callable[[], int]) -> None:
        self._folder, self._config, self._cores = folder, config, cores
        self._read = partial(files.stored_formula, folder, job.name)
        self._options = job_options(job.options, folder, config)
        writing = STORING_SECONDS if job.lists_models else WRITING_SECONDS
        self._watchdog = Watchdog(self._options, time.monotonic(), writing)

    def solve(self, disk: DiskSpace) -> Outcome | None:
        def write(result: Result, models: Iterator[Model] | None) -> None:
            result.advice = self._within_limits(result.advice)
            if models is None:
                disk.insist(partial(files.write_result, result, None, self._folder))
            else:
                files.write_result(result, models, self._folder)
            if result.reason != INTERRUPTED or models is not None:
                files.note(self._folder / store.RUN, record(result, self._options))

        result = run_command(self._read, self._watchdog, write, self._report, self._cores)
        if result.reason == INTERRUPTED:
            return None
        # Any other error is the checkpoint's, which a job that is done does not need.
        unproved = self._options.proof and result.status == "UNSAT"
        unproved = unproved and not (self._folder / store.PROOF).exists()
        return "done", str(result.status), result.error if unproved else None

    def ask(self, question: Question) -> Outcome | None:
        with answered(question, self._read, self._watchdog, self._report, self._cores) as findings:
            advice = question_advice(question.task, findings.reason, self._options)
            advice = self._within_limits(advice)
            drawn = files.write_findings(findings, advice, self._folder)
        run = {
            "version": RECORD_VERSION,
            "seconds": self._watchdog.elapsed,
            "status": str(findings.status),
            "reason": findings.reason,
            "advice": advice,
            "answer": summary_rows(findings, drawn),
        }
        files.note(self._folder / store.RUN, run)
        return None if findings.reason == INTERRUPTED else ("done", str(findings.status), None)

    def _report(self, progress: Progress) -> None:
        shown = {name: value for name, value in vars(progress).items() if name != "account"}
        files.note(self._folder / store.PROGRESS, shown)
        files.note(self._folder / store.RUN, record(progress, self._options))

    def _within_limits(self, advice: list[str]) -> list[str]:
        """Reword advice to raise a limit that is already the most the server allows."""
        capped = tuple(
            f"a {flag_of(name)}"
            for name in ("timeout", "memory_limit")
            if getattr(self._options, name) >= getattr(self._config, name)
        )
        return ["a server with " * step.startswith(capped) + step for step in advice]


def _write_outcome(outcome: Outcome, folder: Path) -> None:
    state, status, error = outcome
    with files.text_file(folder / store.OUTCOME, durable=False) as file:
        json.dump([state, status, error and error.replace(f"{folder}{os.sep}", "")], file)
