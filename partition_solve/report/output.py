"""Results as text: the SAT Competition's lines, or JSON. Models are written piece by piece."""

from __future__ import annotations

import re
import sys
from array import array
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from typing import IO, TYPE_CHECKING

from partition_solve.engines.base import Status
from partition_solve.errors import printable
from partition_solve.formula.clauses import value_lines
from partition_solve.formula.naming.spelling import text_of
from partition_solve.solving.result import Model, Result

if TYPE_CHECKING:
    from partition_solve.formula.assignment import Assignment

EXIT_CODES = {Status.SAT: 10, Status.UNSAT: 20, Status.UNKNOWN: 0}
ANSWERS = {Status.SAT: "SATISFIABLE", Status.UNSAT: "UNSATISFIABLE", Status.UNKNOWN: "UNKNOWN"}
COLUMNS = 78
_LABEL_COLUMNS = 9
# A model with so many more variables than the formula has literals is mostly unused ones.
MAX_UNUSED = 10_000_000


def remark(text: str) -> None:
    """To standard error. That nobody can read it is no reason to lose an answer."""
    with suppress(OSError):
        sys.stderr.write(text)
        sys.stderr.flush()


def complain(kind: str, text: object) -> None:
    remark(f"partition-solve: {kind}: {text}\n")


def comment(text: str, label: str) -> str:
    lines = [f"c {label:{_LABEL_COLUMNS}}"]
    for word in re.split(r" (?!s\b)", text):  # seconds stay with their number
        if len(lines[-1]) + len(word) >= COLUMNS:
            lines.append(f"c {'':{max(len(label), _LABEL_COLUMNS)}}")
        lines[-1] += f" {word}"
    return "\n".join([*lines, ""])


def winner(result: Result) -> str | None:
    """`decided_by`, with the engine or the variant."""
    activities = result.run["activities"] if result.run else []
    names = (activity["name"] for activity in activities if activity["state"] == "answered")
    return next((name for name in names if name.split()[0] == result.decided_by), result.decided_by)


def core_text(result: Result) -> str:
    return printable(text_of(result.core_names)) or "none: there is no model, whatever is assumed"


def assumption_lines(names: Sequence[str]) -> str:
    """A saved answer must say what was asked."""
    return comment(printable(text_of(names)), "assuming") if names else ""


def _write_comments(result: Result, out: IO[str]) -> None:
    out.write(assumption_lines(result.assumed))
    if result.details:
        out.writelines(comment(text, name) for name, text in result.details.rows)
    if result.core is not None:
        out.write(comment(core_text(result), "core"))
    note = result.reason or f"decided by {winner(result)}"
    out.write(f"c {note}, after {result.seconds['total']:.2f} s\n")
    out.writelines(comment(step, "try") for step in result.advice)


def long_model_warning(variables: int, literals: int) -> str | None:
    """For a small file whose variable numbers are very high."""
    if variables - literals <= MAX_UNUSED:
        return None
    size = variables * (len(str(variables)) + 2) / 1e9
    return f"a model has {variables:,} variables, and takes about {size:.1f} GB"


def model_lines(model: Model | Assignment) -> Iterator[str]:
    for chunk in model.chunks():
        yield value_lines(array("i", chunk), COLUMNS, abs(chunk[-1]) == model.variables)
    if not model.variables:
        yield "v 0\n"


def json_model(model: Model | Assignment) -> Iterator[str]:
    yield "["
    for index, chunk in enumerate(model.chunks()):
        yield ", " * bool(index) + str(list(chunk))[1:-1]
    yield "]"


def write_text(
    result: Result, models: Iterable[Model] | None, out: IO[str], kinds: str = "csv"
) -> None:
    """Only the lines that begin with one of the letters `kinds`."""
    for _ in writing_text(result, models, out, kinds):
        pass


def writing_text(
    result: Result, models: Iterable[Model] | None, out: IO[str], kinds: str = "csv"
) -> Iterator[Model]:
    """Passes on each model once it is written, so that one stream can feed two outputs."""
    if "c" in kinds:
        _write_comments(result, out)
    if "s" in kinds:
        out.write(f"s {ANSWERS[result.status]}\n")
    if "v" not in kinds:
        return
    if models is None:
        models = [result._assignment] if result._assignment else []
    for model in models:
        out.writelines(model_lines(model))
        out.flush()
        yield model
    if result.reason and result._assignment:
        out.write(f"c the list of models is incomplete: {result.reason}\n")


def write_json(result: Result, models: Iterable[Model] | None, out: IO[str]) -> None:
    """`models` is consumed before the rest is written, so it may still update the result."""
    import json

    out.write(f'{{"status": "{result.status}", "model": ')
    out.writelines(json_model(result._assignment) if result._assignment else ["null"])
    if models is not None:
        out.write(', "models": [')
        for index, model in enumerate(models):
            out.write(", " * bool(index))
            out.writelines(json_model(model))
        out.write("]")
    names = "decided_by core core_names bottleneck reason advice seconds partition statistics"
    rest = {name: getattr(result, name) for name in names.split()}
    rest |= {result.details.key: result.details.data} if result.details else {}
    rest |= {"assumed": result.assumed} if result.assumed else {}
    rest["run"] = result.run and {k: v for k, v in result.run.items() if k != "timeline"}
    out.write(", " + json.dumps(rest)[1:] + "\n")


def write_statistics(result: Result, out: IO[str]) -> None:
    out.writelines(f"c {name}: {value}\n" for name, value in result.statistics.items())
    out.writelines(f"c {name} seconds: {value:.2f}\n" for name, value in result.seconds.items())
