"""What a job's own process does: the command line's solve, with its output in files."""

from __future__ import annotations

import io
import json
import os
import resource
import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import asdict
from pathlib import Path
from typing import IO, Any

from partition.dimacs import Reader
from partition.errors import UserError
from partition.files import atomic_file
from solve.commands import output
from solve.commands.solving import run_command
from solve.commands.watch import INTERRUPTED, Watch
from solve.options import Options
from solve.result import Model, Progress, Result
from solve.service import store
from solve.service.config import Config
from solve.service.store import Job

# So that the server answers promptly while every core solves.
NICENESS = 10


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


def run_job(job: Job, folder: Path, config: Config, cores: Callable[[], int]) -> None:
    """Ends by writing the outcome; without one, the job has crashed."""
    os.nice(NICENESS)
    resource.setrlimit(resource.RLIMIT_FSIZE, (config.max_output, config.max_output))

    def report(progress: Progress) -> None:
        with suppress(UserError), _text_file(folder / store.PROGRESS, durable=False) as file:
            json.dump(asdict(progress), file)

    def write(result: Result, models: Iterator[Model] | None) -> None:
        with _text_file(folder / store.SOLUTION) as text, _text_file(folder / store.RESULT) as data:
            if models is None:
                output.write_text(result, None, text)
            output.write_json(result, models and output.writing_text(result, models, text), data)

    try:
        reader = Reader(job.name, warn=lambda _: None)
        watch = Watch(job_options(job.options, folder, config), time.monotonic())
        result = run_command(
            lambda: reader.read(folder / store.FORMULA), watch, write, report, cores
        )
        if result.reason == INTERRUPTED:
            return  # the server is going down; the job resumes when it is back
        state, status, error = "done", str(result.status), result.error
    except UserError as failure:
        state, status, error = "failed", None, str(failure)
    with _text_file(folder / store.OUTCOME, durable=False) as file:
        json.dump([state, status, error and error.replace(f"{folder}{os.sep}", "")], file)
