"""A job's formula, and the files in which it leaves its progress and its answer."""

from __future__ import annotations

import io
import json
import tempfile
from collections.abc import Iterable, Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import IO, Any

from partition_solve.errors import UserError
from partition_solve.formats.dimacs import Reader
from partition_solve.formats.files import atomic_file
from partition_solve.formula.assignment import Assignment
from partition_solve.formula.formula import Formula
from partition_solve.queries.questions import Findings
from partition_solve.report import answers, output
from partition_solve.report.progress import ProgressPrinter
from partition_solve.service.jobs import store
from partition_solve.solving.result import Model, Result


def stored_formula(folder: Path, name: str) -> Formula:
    """Its flaws were refused or reported when it was uploaded."""
    return Reader(name, relaxed=True, warn=lambda _: None).read(folder / store.FORMULA)


@contextmanager
def text_file(path: Path, durable: bool = True) -> Iterator[IO[str]]:
    with atomic_file(path, durable) as file:
        text = io.TextIOWrapper(file, "utf-8")
        yield text
        text.detach()


def note(path: Path, content: dict[str, Any]) -> None:
    """For what is only shown, and may be lost."""
    with suppress(UserError), text_file(path, durable=False) as file:
        file.write(json.dumps(content))


def write_result(result: Result, models: Iterator[Model] | None, folder: Path) -> None:
    with text_file(folder / store.SOLUTION) as text, text_file(folder / store.RESULT) as data:
        ProgressPrinter(text).finish(result.run, text)
        if models is None:
            output.write_text(result, None, text)
        output.write_json(result, models and output.writing_text(result, models, text), data)


def write_findings(findings: Findings, advice: list[str], folder: Path) -> int:
    """Returns the number of samples. Both files need them, so they wait on disk in between."""
    drawn, size = 0, findings.formula.variables if findings.formula else 0

    def kept(samples: Iterable[Assignment], spool: IO[bytes]) -> Iterator[Assignment]:
        nonlocal drawn
        for model in samples:
            spool.write(model.bits)
            drawn += 1
            yield model

    with text_file(folder / store.SOLUTION) as text, tempfile.TemporaryFile(dir=folder) as spool:
        findings.samples = kept(findings.samples, spool)
        text.writelines(answers.as_text(findings, advice))
        spool.seek(0)
        findings.samples = (
            Assignment(bytearray(spool.read((size + 7) // 8)), size) for _ in range(drawn)
        )
        with text_file(folder / store.RESULT) as data:
            data.writelines(answers.as_json(findings))
    return drawn
