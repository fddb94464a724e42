"""The forms in which the library's functions accept a formula."""

from __future__ import annotations

import os
from collections.abc import Iterable

from partition_solve.formats.dimacs import read_dimacs
from partition_solve.formula.formula import Formula

Clauses = Formula | str | os.PathLike[str] | Iterable[Iterable[int]]


def as_formula(source: Clauses, strict: bool = False, relaxed: bool = False) -> Formula:
    """Accepts a path, lists of literals, or a PySAT ``CNF``."""
    if isinstance(source, Formula):
        return source
    if isinstance(source, str | os.PathLike):
        return read_dimacs(source, strict=strict, relaxed=relaxed)
    return Formula.from_clauses(source)
