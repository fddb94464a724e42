"""What the rest of the solver knows of a technique."""

from __future__ import annotations

from collections.abc import Callable, Iterable, Sequence
from importlib import import_module
from typing import Any

from partition_solve.records import Record

Statistics = dict[str, Any]  # as ``stats --json`` prints them


class Table(Record):
    name: str  # of its rows, in the plural
    headings: Sequence[str]
    rows: Sequence[Sequence[object]]


class Technique(Record):
    """`detect` gets a problem's `Facts` in a worker, and returns a `Finding`. From then on,
    `offers` gets the `Request` and that finding after each analysis, and yields `Offer`s.
    """

    offers: Callable[[Any, Any], Iterable[Any]]
    detect: Callable[[Any], Any] | None = None
    reads: tuple[str, ...] = ()  # the large facts that `detect` uses, which are freed after it
    # It solves the clusters that ``stats`` shows, so its `detect` comes after those.
    is_about_clusters: bool = False
    assists: tuple[str, ...] = ()  # it also runs if the user names one of these
    proofs: bool = True
    engines: str = "complete"  # the ``--engine`` that it takes: these, "any" or "none"
    resumes: bool = True  # from a checkpoint
    # Its keys of ``stats --json``, from its finding, or from None if it was not looked for. From
    # all the keys, the other two make a name and a value, and a table.
    statistics: Callable[[Any], Statistics] | None = None
    figure: Callable[[Statistics], tuple[str, str]] | None = None
    table: Callable[[Statistics], Table] | None = None


def technique(name: str) -> Technique:
    return import_module(f"partition_solve.techniques.{name}.offer").TECHNIQUE
