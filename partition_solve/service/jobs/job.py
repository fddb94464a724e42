"""What a job's own process does: the command line's solve, with its output in files."""

from __future__ import annotations

import io
import json
import os
import resource
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from functools import partial
from pathlib import Path
from typing import IO, Any

from partition_solve.errors import UserError
from partition_solve.formats.dimacs import Reader
from partition_solve.formats.files import atomic_file
from partition_solve.partition.options import flag_of
from partition_solve.queries.supervised import run_command
from partition_solve.queries.watchdog import INTERRUPTED, Watchdog
from partition_solve.report import output
from partition_solve.report.progress import ProgressPrinter, record
from partition_solve.service.config import Config
from partition_solve.service.jobs import store
from partition_solve.service.jobs.disk_space import DiskSpace
from partition_solve.service.jobs.store import Job
from partition_solve.solving.options import Options
from partition_solve.solving.result import Model, Progress, Result

# Jobs run at a lower priority, so that the server answers promptly while every core solves.
NICENESS = 10

Outcome = tuple[str, str | None, str | None]  # state, status, error


def job_options(requested: dict[str, Any], folder: Path, config: Config) -> Options:
    """The request's options, within the service's limits and with the service's paths."""
    given = {**requested, "proof": str(folder / store.PROOF) if requested.get("proof") else None}
    asked = Options(**given)
    given["timeout"] = min(asked.timeout or config.timeout, config.timeout)
    given["memory_limit"] = min(asked.memory_limit or config.memory_limit, config.memory_limit)
    return Options(**given, checkpoint=str(folder / store.CHECKPOINT), ray=config.ray)


@contextmanager
def _text_file(path: Path, durable: bool = True) -> Iterator[IO[str]]:
    with atomic_file(path, durable) as file:
        text = io.TextIOWrapper(file, "utf-8")
        yield text
        text.detach()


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
    while outcome := _solve(job, folder, config, cores, disk):
        if not (outcome[2] and disk.regained(outcome[2])):
            return disk.insist(partial(_write_outcome, outcome, folder))


def _solve(
    job: Job, folder: Path, config: Config, cores: Callable[[], int], disk: DiskSpace
) -> Outcome | None:
    """Returns None if the server is shutting down. The job resumes after a restart."""

    def note(name: str, content: dict[str, Any]) -> None:
        with suppress(UserError), _text_file(folder / name, durable=False) as file:
            file.write(json.dumps(content))

    def report(progress: Progress) -> None:
        note(store.PROGRESS, {k: v for k, v in vars(progress).items() if k != "account"})
        note(store.RUN, record(progress, watchdog.options))

    def write(result: Result, models: Iterator[Model] | None) -> None:
        result.advice = [_within_limits(step, watchdog.options, config) for step in result.advice]
        if models is None:
            disk.insist(partial(_write_result, result, None, folder))
        else:
            _write_result(result, models, folder)
        if result.reason != INTERRUPTED:
            note(store.RUN, record(result, watchdog.options))

    try:
        reader = Reader(job.name, warn=lambda _: None)
        watchdog = Watchdog(job_options(job.options, folder, config), time.monotonic())
        result = run_command(
            lambda: reader.read(folder / store.FORMULA), watchdog, write, report, cores
        )
    except UserError as failure:
        return "failed", None, str(failure)
    if result.reason == INTERRUPTED:
        return None
    # Any other error is the checkpoint's, which a job that is done does not need.
    unproved = watchdog.options.proof and result.status == "UNSAT"
    unproved = unproved and not (folder / store.PROOF).exists()
    return "done", str(result.status), result.error if unproved else None


def _within_limits(step: str, options: Options, config: Config) -> str:
    """Reword advice to raise a limit that is already the most the server allows."""
    for name in ("timeout", "memory_limit"):
        if step.startswith(f"a {flag_of(name)}") and getattr(options, name) >= getattr(
            config, name
        ):
            return f"a server with {step}"
    return step


def _write_result(result: Result, models: Iterator[Model] | None, folder: Path) -> None:
    with _text_file(folder / store.SOLUTION) as text, _text_file(folder / store.RESULT) as data:
        ProgressPrinter(text).finish(result.run, text)
        if models is None:
            output.write_text(result, None, text)
        output.write_json(result, models and output.writing_text(result, models, text), data)


def _write_outcome(outcome: Outcome, folder: Path) -> None:
    state, status, error = outcome
    with _text_file(folder / store.OUTCOME, durable=False) as file:
        json.dump([state, status, error and error.replace(f"{folder}{os.sep}", "")], file)
