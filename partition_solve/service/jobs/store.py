"""The jobs on disk: a row each in SQLite, and a folder each for their files."""

from __future__ import annotations

import errno
import json
import shutil
import sqlite3
import threading
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

from partition_solve.errors import InputError

SCHEMA_VERSION = 1
STATES = ("queued", "running", "done", "failed", "cancelled")
_SCHEMA = f"""
BEGIN;
CREATE TABLE jobs (
    number INTEGER PRIMARY KEY AUTOINCREMENT,
    id TEXT NOT NULL UNIQUE,
    name TEXT NOT NULL,
    priority INTEGER NOT NULL,
    options TEXT NOT NULL,
    warnings TEXT NOT NULL,
    state TEXT NOT NULL DEFAULT 'queued',
    status TEXT,
    error TEXT,
    crashes INTEGER NOT NULL DEFAULT 0,
    created REAL NOT NULL,
    started REAL,
    finished REAL
);
CREATE INDEX jobs_in_turn ON jobs (state, priority DESC, number);
PRAGMA user_version = {SCHEMA_VERSION};
COMMIT;
"""
_MATCHING = "WHERE state = COALESCE(?, state) AND contains(name, ?)"

# The files in a job's folder.
FORMULA = "formula"
CHECKPOINT = "checkpoint.json"
PROGRESS = "progress.json"
RUN = "run.json"
OUTCOME = "outcome.json"
RESULT = "result.json"
SOLUTION = "solution.txt"
PROOF = "proof.drat"
REPORT = "report.html"
CLUSTERS = "clusters.zip"


def stored_json(path: Path) -> Any:
    """None if the job has not written it."""
    try:
        return json.loads(path.read_bytes())
    except (OSError, ValueError):
        return None


def _contains(text: str, part: str) -> bool:
    """SQLite's own functions know the cases of ASCII letters only."""
    return part.casefold() in text.casefold()


class StorageError(OSError):
    """The database cannot be used for now, as on a full disk. The statement had no effect."""


@dataclass(frozen=True)
class Job:
    number: int
    id: str
    name: str
    priority: int
    options: dict[str, Any]
    warnings: list[str]
    state: str
    status: str | None
    error: str | None
    crashes: int
    created: float
    started: float | None
    finished: float | None

    @property
    def ended(self) -> bool:
        return self.state not in ("queued", "running")

    @property
    def lists_models(self) -> bool:
        """Then even a cancelled job has something to give."""
        return bool(self.options.get("models")) or self.options.get("task") == "sample"


class Store:
    """Safe across threads and processes: each thread has its own connection."""

    def __init__(self, data: Path) -> None:
        self.root, self._path = data / "jobs", data / "jobs.sqlite"
        self._local = threading.local()

    def prepare(self) -> None:
        """Create the schema, requeue interrupted jobs and drop broken uploads, at start-up."""
        try:
            version = self._run("PRAGMA user_version").fetchone()[0]
            if version > SCHEMA_VERSION:
                raise sqlite3.DatabaseError("it was written by a newer partition-solve")
            self._run("PRAGMA journal_mode = WAL")
            if version == 0:
                self._local.connection.executescript(_SCHEMA)
            self._run("UPDATE jobs SET state = 'queued', started = NULL WHERE state = 'running'")
        except (sqlite3.DatabaseError, StorageError) as error:
            cause = getattr(error, "strerror", error)
            raise InputError(f"cannot use the job database: {cause}", str(self._path)) from None
        self.root.mkdir(exist_ok=True)
        known = {row[0] for row in self._run("SELECT id FROM jobs")}
        for folder in self.root.iterdir() if version else ():
            if folder.name not in known and len(folder.name) == 32:
                self.remove_files(folder.name)
        # A connection must not be carried across the fork that follows.
        self._local.connection.close()
        del self._local.connection

    def _run(self, statement: str, *values: Any) -> sqlite3.Cursor:
        try:
            if not hasattr(self._local, "connection"):
                connection = sqlite3.connect(self._path, timeout=30, isolation_level=None)
                connection.create_function("contains", 2, _contains)
                self._local.connection = connection
            return self._local.connection.execute(statement, values)
        except sqlite3.OperationalError as error:
            raise StorageError(errno.EIO, str(error)) from None

    def _jobs(self, condition: str, *values: Any) -> list[Job]:
        rows = self._run(f"SELECT * FROM jobs {condition}", *values).fetchall()
        return [Job(*(*row[:4], *map(json.loads, row[4:6]), *row[6:])) for row in rows]

    def folder(self, id: str) -> Path:
        return self.root / id

    def add(
        self,
        id: str,
        name: str,
        priority: int,
        options: dict[str, Any],
        warnings: list[str],
        room: int,
    ) -> bool:
        """Returns False, and adds nothing, if `room` jobs are queued already."""
        statement = (
            "INSERT INTO jobs (id, name, priority, options, warnings, created) "
            "SELECT ?, ?, ?, ?, ?, ? WHERE (SELECT COUNT(*) FROM jobs WHERE state = 'queued') < ?"
        )
        row = id, name, priority, json.dumps(options), json.dumps(warnings), time.time()
        return bool(self._run(statement, *row, room).rowcount)

    def get(self, id: str) -> Job | None:
        return next(iter(self._jobs("WHERE id = ?", id)), None)

    def page(self, limit: int, offset: int, state: str | None, name: str = "") -> list[Job]:
        """The newest first. A job matches if its name contains `name`, in either case."""
        condition = f"{_MATCHING} ORDER BY number DESC LIMIT ? OFFSET ?"
        return self._jobs(condition, state, name, limit, offset)

    def total(self, state: str | None, name: str) -> int:
        if not name:  # the page asks several times a second, and this needs only the index
            return sum(count for own, count in self.counts().items() if state in (None, own))
        return self._run(f"SELECT COUNT(*) FROM jobs {_MATCHING}", state, name).fetchone()[0]

    def counts(self) -> dict[str, int]:
        found = dict(self._run("SELECT state, COUNT(*) FROM jobs GROUP BY state").fetchall())
        return {state: found.get(state, 0) for state in STATES}

    def next_in_turn(self) -> Job | None:
        jobs = self._jobs("WHERE state = 'queued' ORDER BY priority DESC, number LIMIT 1")
        return next(iter(jobs), None)

    def claim(self, id: str) -> bool:
        statement = (
            "UPDATE jobs SET state = 'running', started = ? WHERE id = ? AND state = 'queued'"
        )
        return bool(self._run(statement, time.time(), id).rowcount)

    def requeue(self, id: str, crashed: bool = True) -> None:
        self._run(
            "UPDATE jobs SET state = 'queued', started = NULL, crashes = crashes + ? "
            "WHERE id = ? AND state = 'running'",
            int(crashed),
            id,
        )

    def end(self, id: str, state: str, status: str | None = None, error: str | None = None) -> None:
        """A job that has ended stays as it is."""
        self._run(
            "UPDATE jobs SET state = ?, status = ?, error = ?, finished = ? "
            "WHERE id = ? AND state IN ('queued', 'running')",
            *(state, status, error, time.time(), id),
        )

    def ended_before(self, moment: float) -> list[Job]:
        return self._jobs("WHERE finished < ? LIMIT 100", moment)

    def delete(self, id: str) -> None:
        statement = "DELETE FROM jobs WHERE id = ?"
        try:
            self._run(statement, id)
        except StorageError:
            self.remove_files(id)  # even deleting a row takes room
            self._run(statement, id)
        self.remove_files(id)

    def remove_files(self, id: str) -> None:
        shutil.rmtree(self.folder(id), ignore_errors=True)
