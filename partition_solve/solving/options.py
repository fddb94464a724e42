"""The solving options: the one table behind the command line, the Python API and the service."""

from __future__ import annotations

import os
import re
from typing import Any

from partition_solve.engines import BRANCHING, ENGINES, portfolio
from partition_solve.errors import InputError, UsageError
from partition_solve.formats.sources import Clauses, as_formula
from partition_solve.formula.formula import Formula, checked_literals, is_list
from partition_solve.formula.naming.spelling import Word, as_name, words_of
from partition_solve.partition.options import (
    ClusterOptions,
    integer,
    one_of,
    option,
    positive_number,
)
from partition_solve.solving.technique import technique
from partition_solve.techniques import NAMES, UNDIVIDED

STRATEGY_NAMES = ("auto", *NAMES)
# These name a path or an address, so no request to the service may set them.
LOCAL_ONLY = ("proof", "checkpoint", "ray")


def size(value: Any) -> int:
    """Bytes, from such as ``512M`` or ``1.5GB``."""
    match = re.fullmatch(r"(\d{1,18}(?:\.\d+)?) ?([KMGT]?)(?:I?B)?", str(value).strip().upper())
    amount = int(float(match[1]) * 1024 ** " KMGT".index(match[2] or " ")) if match else 0
    if amount < 1:
        raise ValueError("a size such as 512M or 4G")
    return amount


def duration(value: Any) -> float:
    """Seconds, from such as ``90``, ``90s``, ``5m`` or ``1.5h``."""
    unit = {"s": 1, "m": 60, "h": 3600}.get(value[-1:]) if isinstance(value, str) else None
    try:
        return positive_number(positive_number(value[:-1] if unit else value) * (unit or 1))
    except ValueError:
        raise ValueError("a number above 0, which may end in s, m or h") from None


class _Words(tuple[Word, ...]):
    """They have been checked, and must not be read as a caller's list again."""


def word_list(value: Any) -> tuple[Word, ...]:
    """Text stays as it is until the formula has been read, since even ``7`` may be a name.

    Each line of a text is a list, which may end in 0. In a Python list, text is always a name.
    """
    if isinstance(value, _Words):
        return value
    try:
        if isinstance(value, str):
            lists = [words_of(line) for line in value.split("\n")]
            if any("0" in each[:-1] for each in lists):
                raise InputError("0 is not a literal")
            return _Words(word for each in lists for word in each)
        given = list(value) if is_list(value) else checked_literals(value, "")
        numbers = iter(checked_literals([x for x in given if not isinstance(x, str)], ""))
        return _Words(as_name(word) if isinstance(word, str) else next(numbers) for word in given)
    except InputError:
        raise ValueError('literals or names, such as "1 -2 3" or "USB -PCI"') from None


def _model_count(value: Any) -> int | str:
    try:
        return "all" if value == "all" else integer(1)(value)
    except ValueError:
        raise ValueError("'all' or a whole number from 1 up") from None


def _fraction(value: Any) -> float:
    try:
        if 0 <= float(value) <= 1:
            return float(value)
    except (TypeError, ValueError):
        pass
    raise ValueError("a number from 0 to 1")


def _text(value: Any) -> str:
    if not isinstance(value, str | os.PathLike) or not os.fspath(value):
        raise ValueError("a name")
    return os.fspath(value)


class Options(ClusterOptions):
    strict: bool = option(False, bool, "", "refuse a file that is otherwise read with a warning")
    relaxed: bool = option(False, bool, "", "read a file that has fewer clauses than it declares")
    jobs: int | None = option(
        None, integer(1, 2**16), "N", "workers that run at once (default: one a processor core)"
    )
    timeout: float | None = option(
        None, duration, "S", "wall-clock seconds, or such as 5m, parsing included; then s UNKNOWN"
    )
    conflicts: int | None = option(
        None, integer(0), "N", "s UNKNOWN once all workers together have reported more"
    )
    memory_limit: int | None = option(
        None, size, "SIZE", "for all processes together, such as 4G; then s UNKNOWN"
    )
    strategy: str = option("auto", one_of(STRATEGY_NAMES), "NAME", ", ".join(STRATEGY_NAMES))
    engine: str | None = option(None, one_of(ENGINES), "NAME", "run only this engine; see below")
    branching: str | None = option(
        None, one_of(BRANCHING), "NAME", "for cdcl and dpll: " + ", ".join(BRANCHING)
    )
    alpha: float = option(0.5, _fraction, "A", "the weight of recency in mfbs (default: 0.5)")
    walk_interval: int | None = option(
        None, integer(1), "N", "for hybrid: local search every N conflicts, not on its schedule"
    )
    assume: tuple[Word, ...] = option(
        (),
        word_list,
        "'L1 L2 …'",
        "with these literals true: numbers or names, with - before a false one",
    )
    models: int | str | None = option(None, _model_count, "N|all", "list distinct models")
    proof: str | None = option(None, _text, "PATH", "write a DRAT proof of an UNSAT answer")
    lrat: bool = option(False, bool, "", "write the proof as LRAT; then only CaDiCaL runs")
    binary: bool = option(False, bool, "", "write the proof in binary")
    checkpoint: str | None = option(None, _text, "PATH", "save progress there, and resume from it")
    ray: str | None = option(None, _text, "ADDRESS", "run the workers on a Ray cluster")

    def __post_init__(self) -> None:
        super().__post_init__()
        if self.branching and not self.engine:
            object.__setattr__(self, "engine", "dpll" if self.branching == "fixed" else "cdcl")
        if conflict := self._conflict():
            raise UsageError(conflict)

    @property
    def named(self) -> str | None:
        """The only technique that may run. An engine named alone runs on the whole formula."""
        if self.strategy != "auto":
            return self.strategy
        return UNDIVIDED if self.engine or self.writes_lrat else None

    def unnamed(self) -> Options:
        return self.replace(
            strategy="auto", engine=None, branching=None, walk_interval=None, lrat=False
        )

    @property
    def writes_lrat(self) -> bool:
        return self.lrat and bool(self.proof)

    def _conflict(self) -> str | None:
        if self.writes_lrat and (self.named != UNDIVIDED or self.engine not in (None, "cadical")):
            return "--lrat goes only with --strategy whole and --engine cadical"
        if self.proof and self.named and not technique(self.named).proofs:
            return f"--strategy {self.strategy} cannot write a proof"
        if self.proof and self.assume:
            return "--proof refutes the file itself, so it cannot go with --assume"
        if self.proof and self.checkpoint:
            from partition_solve.formats.files import same_file

            if same_file(self.proof, self.checkpoint):
                return "--proof and --checkpoint name the same file"
        if self.walk_interval and self.engine != "hybrid":
            return "--walk-interval needs --engine hybrid"
        if self.engine is None:
            return None
        engine, named = ENGINES[self.engine], f"--engine {self.engine}"
        if self.branching and self.branching not in engine.branching:
            return f"{named} has no branching rule {self.branching}"
        kind = technique(self.named or UNDIVIDED)
        if kind.engines == "none":
            return f"--strategy {self.strategy} takes no --engine"
        is_whole = self.named == UNDIVIDED
        if self.proof and not engine.proofs and not (is_whole and portfolio.shares(self.engine)):
            others = "cadical, glucose, cdcl and hybrid can"
            if portfolio.shares(self.engine):
                return f"{named} writes a proof only with --strategy whole; elsewhere, {others}"
            return f"{named} cannot write a proof; {others}"
        if not engine.complete and kind.engines == "complete":
            return f"--strategy {self.strategy} needs refutations, which {named} cannot give"
        if not engine.complete and self.models not in (None, 1):
            return f"{named} cannot tell when there are no more models"
        return None


def checked_options(options: dict[str, Any]) -> Options:
    if unknown := options.keys() - {entry.name for entry in Options.fields()}:
        raise TypeError(f"unknown option '{min(unknown)}'")
    return Options(**options)


def checked_arguments(source: Clauses, options: dict[str, Any]) -> tuple[Formula, Options]:
    """Those of one of the library's functions."""
    checked = checked_options(options)
    return as_formula(source, checked.strict, checked.relaxed), checked
