"""Reads other solvers' outputs on the files of an export."""

from __future__ import annotations

import hashlib
import io
import re
from itertools import takewhile
from pathlib import Path

from partition_solve.errors import InputError, printable
from partition_solve.formats.dimacs import read_dimacs
from partition_solve.formats.export import output_name
from partition_solve.formats.solution import STATUS, json_lines
from partition_solve.formats.streams import opened, text_chunks
from partition_solve.formula.formula import Formula
from partition_solve.records import Record

_LITERALS = re.compile(rb"[vV]?((?:\s*-?\d{1,9}(?!\S))+)")
# Kissat and CaDiCaL repeat the header that they read.
_HEADER = re.compile(rb"^c (?:parsed|found) 'p cnf (\d{1,10}) (\d{1,10})' header", re.M)


class Output(Record):
    """A solver's output has a checked `model`, or `refutes` its file, or else has a `flaw`."""

    name: str
    model: list[int] | None = None
    refutes: bool = False
    flaw: str | None = None


def read_exported(path: Path, digest: str) -> Formula:
    with opened(path, str(path)) as file:
        if hashlib.sha256(content := file.read()).hexdigest() != digest:
            raise InputError("the file has changed since the export")
        return read_dimacs(io.BytesIO(content))


def read_output(path: Path, formula: Formula) -> Output:
    """Read the output on the `formula` at `path`. Only answers and literals are looked at."""
    name = output_name(path.name)
    source = path.with_name(name)
    if not source.exists():
        return Output(name, flaw="missing")
    try:
        with opened(source, name) as file:
            text = b"".join(text_chunks(file))
        lines = json_lines(text) if text.startswith(b"{") else text.splitlines()
    except InputError as error:
        return Output(name, flaw=f"unreadable ({printable(error.cause)})")
    header = _HEADER.search(text)
    if header and (int(header[1]), int(header[2])) != (formula.variables, len(formula)):
        return Output(name, flaw="for another formula")
    answers = {m[1].upper() for line in lines if (m := STATUS.fullmatch(line.strip()))}
    if answers == {b"UNSAT"}:
        return Output(name, refutes=True)
    if answers != {b"SAT"}:
        return Output(name, flaw="contradictory" if len(answers) > 1 else "without an answer")
    rows = (match[1] for line in lines if (match := _LITERALS.fullmatch(line.strip())))
    literals = [int(word) for row in rows for word in row.split()]
    used = set(map(abs, formula.literals))
    model = list({abs(x): x for x in takewhile(bool, literals) if abs(x) in used}.values())
    if formula.first_falsified(model) is None:  # Z3 writes no closing 0
        return Output(name, model)
    flaw = "not a model of the exported clauses" if 0 in literals else "without a whole model"
    return Output(name, flaw=flaw)
