"""The tree of a formula's parts, as rows."""

from __future__ import annotations

from collections.abc import Iterator

from partition_solve.solving.result import PartSummary
from partition_solve.wording import counted

# Of one part's own parts, a terminal shows so many. ``--json`` lists all.
MAX_SHOWN = 8


def part_rows(parts: list[PartSummary], depth: int = 0) -> Iterator[tuple[str, str]]:
    """Each part's name, indented by its depth, and the rest in words."""
    # The parts that took the longest say the most about a run.
    ranked = sorted(parts, key=lambda part: -part["cpu_seconds"])
    for part in (part for part in parts if any(part is p for p in ranked[:MAX_SHOWN])):
        words = [counted(part["clauses"], "clause"), *part["findings"], _outcome(part)]
        yield "  " * depth + part["name"], "; ".join(filter(None, words))
        yield from part_rows(part["parts"], depth + 1)
    if rest := ranked[MAX_SHOWN:]:
        yield "  " * depth + f"{len(rest)} more", counted(sum(p["clauses"] for p in rest), "clause")


def _outcome(part: PartSummary) -> str | None:
    if part["status"]:
        return f"{part['status']} by {part['decided_by']} in {part['cpu_seconds']:.2f} s"
    return part["favoured"] and f"{part['favoured']} is favoured"
