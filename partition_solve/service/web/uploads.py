"""Taking in a job: its options from the query, and its formula from the body."""

from __future__ import annotations

import os
import shutil
import uuid
from collections.abc import AsyncIterator, Iterable
from contextlib import asynccontextmanager
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from anyio import CapacityLimiter, to_thread
from fastapi import HTTPException, Request

from partition_solve.errors import UsageError, printable
from partition_solve.formats.dimacs import Reader
from partition_solve.formula.naming.names import assumption_warning, known_literals
from partition_solve.partition.options import integer
from partition_solve.queries.questions import Question, question_of
from partition_solve.report.output import long_model_warning
from partition_solve.service.config import Config
from partition_solve.service.jobs import store
from partition_solve.service.jobs.job import job_options
from partition_solve.service.jobs.store import Job, Store
from partition_solve.solving.options import LOCAL_ONLY, Options

MAX_NAME = 200
MAX_PRIORITY = 1_000_000
# Checking a formula holds the GIL in short bursts, so more at once would slow every request.
CHECKS_AT_ONCE = 2
NO_PROOF = "no proof is kept: lrat and binary only say how to write one that is asked for"

_FIELDS = [*Options.fields(), *Question.fields()]
# Each parameter of the query, and its help. The `SWITCHES` among them are true or false.
HELP = {
    **{f.name: f.metadata["help"] for f in _FIELDS if f.name not in LOCAL_ONLY},
    "refine": "false is the same as no_refine",
    "no_refine": "the plain published agglomeration",
    "proof": "keep a DRAT proof of an UNSAT answer",
    "jobs": "workers that run at once (default: the free ones)",
    "timeout": "seconds, or such as 5m (default: the server's limit)",
    "name": f"a label of up to {MAX_NAME} characters",
    "priority": "higher runs first (default: 0)",
}
SWITCHES = ["no_refine", "proof", *(f.name for f in _FIELDS if not f.metadata["metavar"])]
OPENAPI = {
    "parameters": [
        {"name": name, "in": "query", "description": text, "schema": {"type": kind}}
        for name, text in HELP.items()
        for kind in ["boolean" if name in SWITCHES else "string"]
    ],
    "requestBody": {
        "description": "DIMACS CNF: plain, gzip, bzip2, xz or zstd",
        "required": True,
        "content": {"application/octet-stream": {"schema": {"type": "string", "format": "binary"}}},
    },
}


@dataclass(frozen=True)
class _Query:
    name: str
    priority: int
    options: dict[str, Any]


def _read_query(pairs: Iterable[tuple[str, str]]) -> _Query:
    values: dict[str, Any] = {}
    for key, text in pairs:
        key = key.replace("-", "_")
        if key in ("assume", "only") and key in values:
            text = f"{values.pop(key)}\n{text}"
        if key in values or key not in HELP:
            raise UsageError(f"'{printable(key[:40])}' is not an option here, or is given twice")
        if key in SWITCHES and text.lower() not in ("true", "1", "", "false", "0"):
            raise UsageError(f"{key} must be true or false")
        values[key] = text.lower() in ("true", "1", "") if key in SWITCHES else text
    if values.pop("no_refine", False):
        values["refine"] = False
    try:
        priority = integer(-MAX_PRIORITY, MAX_PRIORITY)(values.pop("priority", 0))
    except ValueError as error:
        raise UsageError(f"priority must be {error}") from None
    name = values.pop("name", "")[:MAX_NAME] or "formula"
    return _Query(name, priority, values)


class Uploads:
    def __init__(self, config: Config, jobs: Store) -> None:
        self._config, self._store = config, jobs
        self._checks = CapacityLimiter(CHECKS_AT_ONCE)

    async def accept(self, request: Request) -> tuple[str, list[str]]:
        """The new job's id and warnings, once it is safely on disk."""
        query, id = _read_query(request.query_params.multi_items()), uuid.uuid4().hex
        folder = self._store.folder(id)
        job_options(query.options, folder, self._config)
        if int(request.headers.get("content-length", 0)) > self._config.max_upload:
            raise self._too_large()
        async with self._new_job(query, folder) as warnings:
            await self._receive(request, folder / store.FORMULA)
            warnings += await to_thread.run_sync(self._check, query, folder, limiter=self._checks)
            if not query.options.get("proof") and any(map(query.options.get, ("lrat", "binary"))):
                warnings.append(NO_PROOF)
        return id, warnings

    async def repeat(self, job: Job) -> str:
        """Returns the id of a new job with this one's formula and options."""
        query = _Query(job.name, job.priority, job.options)
        folder = self._store.folder(uuid.uuid4().hex)
        source = self._store.folder(job.id) / store.FORMULA
        async with self._new_job(query, folder) as warnings:
            await to_thread.run_sync(shutil.copyfile, source, folder / store.FORMULA)
            warnings += job.warnings
        return folder.name

    @asynccontextmanager
    async def _new_job(self, query: _Query, folder: Path) -> AsyncIterator[list[str]]:
        """The block puts the formula in the folder, and adds its warnings to the list."""
        if self._store.counts()["queued"] >= self._config.max_queue:
            raise self._queue_full()
        folder.mkdir()
        try:
            yield (warnings := list[str]())
            await to_thread.run_sync(self._commit, query, folder, warnings)
        except BaseException:
            if self._store.get(folder.name) is None:
                self._store.remove_files(folder.name)
            raise

    async def _receive(self, request: Request, path: Path) -> None:
        with path.open("wb") as file:
            async for chunk in request.stream():
                if file.tell() + len(chunk) > self._config.max_upload:
                    raise self._too_large()
                file.write(chunk)

    def _check(self, query: _Query, folder: Path) -> list[str]:
        warnings: list[str] = []
        question = question_of(query.options)
        only = (question and question.only) or ()
        options = job_options(query.options, folder, self._config)
        reader = Reader(
            query.name,
            options.strict,
            options.relaxed,
            keep=False,
            keep_names=bool(options.assume or only),
            warn=warnings.append,
        )
        formula = reader.read(folder / store.FORMULA, self._config.max_unpacked)
        known_literals(formula, only, "--only")
        if question or options.models:
            known_literals(formula, options.assume)
        elif cause := assumption_warning(formula, options.assume):
            warnings.append(cause)
        shows_models = not question or question.task == "sample"
        if shows_models and (cause := long_model_warning(formula.variables, reader.literal_count)):
            warnings.append(cause)
        return warnings

    def _commit(self, query: _Query, folder: Path, warnings: list[str]) -> None:
        for path in (folder / store.FORMULA, folder, folder.parent):
            descriptor = os.open(path, os.O_RDONLY)
            try:
                os.fsync(descriptor)
            finally:
                os.close(descriptor)
        row = folder.name, query.name, query.priority, query.options, warnings
        if not self._store.add(*row, room=self._config.max_queue):
            raise self._queue_full()

    def _too_large(self) -> HTTPException:
        detail = f"the upload is over the limit of {self._config.max_upload} bytes"
        return HTTPException(413, detail)

    def _queue_full(self) -> HTTPException:
        detail = f"the queue is full: {self._config.max_queue} jobs are waiting"
        return HTTPException(429, detail, {"Retry-After": "5"})
