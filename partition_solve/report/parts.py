"""The tree of a formula's parts, as rows."""

from __future__ import annotations

from collections.abc import Iterator

from partition_solve.solving.result import PartSummary
from partition_solve.wording import counted

# A terminal shows so many of one part's own parts, and so many rows in all.
MAX_SHOWN, MAX_ROWS = 8, 24


def part_rows(parts: list[PartSummary]) -> list[tuple[str, str]]:
    """Each part's name, indented by its depth, and the rest in words."""
    rows = list(_rows(parts, 0))
    return rows[:MAX_ROWS] + [("...", "--json lists all")] * (len(rows) > MAX_ROWS)


def _rows(parts: list[PartSummary], depth: int) -> Iterator[tuple[str, str]]:
    """Of rival divisions, only the one with the most to show."""
    if best := max(parts, key=_merit, default=None):
        parts = [part for part in parts if part["made_by"] == best["made_by"]]
    shown = {part["name"] for part in sorted(parts, key=_merit, reverse=True)[:MAX_SHOWN]}
    for part in (part for part in parts if part["name"] in shown):
        words = [counted(part["clauses"], "clause"), *part["findings"], _outcome(part)]
        yield "  " * depth + part["name"], "; ".join(filter(None, words))
        yield from _rows(part["parts"], depth + 1)
    if rest := [part["clauses"] for part in parts if part["name"] not in shown]:
        yield "  " * depth + f"{len(rest)} more", counted(sum(rest), "clause")


def _merit(part: PartSummary) -> tuple[bool, bool, float]:
    return part["status"] == "UNSAT", bool(part["favoured"]), part["cpu_seconds"]


def _outcome(part: PartSummary) -> str | None:
    if part["status"]:
        return f"{part['status']} by {part['decided_by']} in {part['cpu_seconds']:.2f} s"
    return part["favoured"] and f"{part['favoured']} is favoured"
