"""A solver's ``s`` and ``v`` lines: reading them, and checking them against a formula."""

from __future__ import annotations

import json
import re
from collections.abc import Iterator
from itertools import chain

from partition_solve.errors import InputError
from partition_solve.formats.streams import Source, opened, source_name, text_chunks
from partition_solve.formula.formula import Formula
from partition_solve.formula.limits import MAX_VARIABLE

STATUS = re.compile(rb"(?:s\s+)?(SAT|UNSAT|UNKNOWN|INDET)(?:ISFIABLE)?", re.I)


def read_models(source: Source) -> Iterator[set[int]]:
    """Yields the true literals of each ``v … 0`` block, MiniSat result file or JSON model."""
    with opened(source, source_name(source)) as file:
        model: set[int] = set()
        models, number = 0, 1
        for chunk in _as_lines(text_chunks(file)):
            for line in chunk.splitlines(keepends=True):
                for literal in _literals(line.strip(b" \t\n\f\v\x1a"), number):
                    if literal == 0:
                        yield model
                        model, models = set(), models + 1
                    elif -literal in model:
                        cause = f"variable {abs(literal)} is both true and false"
                        raise InputError(cause, line=number)
                    else:
                        model.add(literal)
                number += line.endswith(b"\n")
        if model:
            yield model
        elif not models:
            raise InputError("there is no model: no 'v' line was found")


def _as_lines(chunks: Iterator[bytes]) -> Iterator[bytes]:
    first = next(chunks)
    if first.lstrip().startswith(b"{"):
        return (line + b"\n" for line in json_lines(first + b"".join(chunks)))
    return chain([first], chunks)


def json_lines(text: bytes) -> list[bytes]:
    """Convert the output of ``--json`` to ``s`` and ``v`` lines."""
    try:
        result = json.loads(text)
        models = result.get("models") or [result["model"]] * (result["model"] is not None)
        if not STATUS.fullmatch(result["status"].encode()):
            raise ValueError
        rows = (" ".join(f"{x:d}" for x in (*model, 0)) for model in models)
        return [line.encode() for line in (f"s {result['status']}", *(f"v {row}" for row in rows))]
    except json.JSONDecodeError as error:
        raise InputError(f"the JSON is broken: {error.msg}", line=error.lineno) from None
    except (ValueError, KeyError, TypeError, AttributeError, RecursionError):
        cause = "the JSON has no 'status' and 'model' of the kind that --json prints"
        raise InputError(cause) from None


def _literals(line: bytes, number: int) -> Iterator[int]:
    if line[:1] in b"cC":
        return
    if status := STATUS.fullmatch(line):
        if status[1].upper() != b"SAT":
            cause = f"the answer is '{line.decode()}', so there is no model to check"
            raise InputError(cause, line=number)
        return
    for token in (line[1:] if line[:1] in b"vV" else line).split():
        if not re.fullmatch(rb"[-+]?\d{1,10}", token) or abs(int(token)) > MAX_VARIABLE:
            raise InputError(f"'{token[:24].decode('latin-1')}' is not a literal", line=number)
        yield int(token)


def verify(formula: Formula, source: Source) -> str | None:
    """Why the solution is no model of the formula, or None if it is one."""
    for model in read_models(source):
        clause = formula.first_falsified(model)
        if clause is not None:
            text = " ".join(map(str, [*formula[clause], 0]))
            return f"clause {clause + 1} is falsified: {text}"
    return None
