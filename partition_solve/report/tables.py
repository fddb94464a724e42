"""The statistics as rows, for the report and for a terminal; and their text for the latter."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from typing import Any

from partition_solve.errors import printable
from partition_solve.formula.naming.spelling import quoted
from partition_solve.report.parts import part_rows
from partition_solve.solving.technique import Table, technique
from partition_solve.techniques import NAMES

MAX_CLUSTER_ROWS = 30
MAX_TECHNIQUE_ROWS = 12
MAX_CUT_VARIABLES = 60
COLUMNS = 79
# Figures with names up to this long stand in a block of their own.
SHORT = 14
CLUSTER_HEADINGS = ("cluster", "clauses", "share", "variables", "on the cut")
SWEEP_HEADINGS = ("threshold", "clusters", "cut", "largest", "agreement")
PART_HEADINGS = ("part", "what it is")
OFFER_HEADINGS = ("strategy", "role", "why")


def _percent(share: float) -> str:
    return "<0.1%" if 0 < share < 0.001 else f"{share:.1%}"


def key_figures(facts: dict[str, Any]) -> list[tuple[str, str]]:
    def number(value: int | None) -> str:
        return "-" if value is None else f"{value:,}"

    return [
        ("variables", number(facts["variables"])),
        ("clauses", number(facts["clauses"])),
        ("clusters", number(facts["cluster_count"])),
        ("largest cluster", _percent(facts["largest_share"])),
        ("cut variables", number(facts["cut_variable_count"])),
        ("widest interface", number(facts["interface_width"])),
        ("gates", number(facts["gates"])),
        ("inputs", number(facts["inputs"])),
        *(figure(facts) for name in NAMES if (figure := technique(name).figure)),
    ]


def cluster_cells(clauses: int, total: int, variables: int, cut: int) -> list[str]:
    return [f"{clauses:,}", _percent(clauses / total), f"{variables:,}", f"{cut:,}"]


def sweep_rows(levels: list[dict[str, Any]]) -> list[list[object]]:
    return [
        [
            f"{level['threshold']:.2f}",
            f"{level['cluster_count']:,}",
            f"{level['cut_variable_count']:,}",
            _percent(level["largest_share"]),
            "-" if level["agreement"] is None else f"{level['agreement']:.2f}",
        ]
        for level in levels
    ]


def offer_rows(facts: dict[str, Any]) -> list[list[str]]:
    offers = sorted(facts["offers"], key=lambda o: (o["role"] != "favoured", not o["applies"]))
    return [[offer["strategy"], offer["role"], offer["why"]] for offer in offers]


def technique_tables(facts: dict[str, Any]) -> list[Table]:
    tables = (table(facts) for name in NAMES if (table := technique(name).table))
    return [table for table in tables if table.rows]


def _table(headings: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    cells = [headings, *([str(cell) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join("  ".join(map(str.rjust, row, widths)) for row in cells)


def _wrapped(text: str, start: str = "") -> str:
    wrapper = textwrap.TextWrapper(COLUMNS, start, " " * len(start), break_long_words=False)
    wrapper.break_on_hyphens = False
    return wrapper.fill(text)


def _and_more(total: int, shown: int, what: str) -> str:
    return f"\n... and {total - shown} more {what}; --json lists all" if total > shown else ""


def statistics_text(facts: dict[str, Any]) -> str:
    figures = [
        *key_figures(facts),
        ("fixed by propagation", f"{facts['fixed_variable_count']:,}"),
        ("threshold", str(facts["threshold"])),
        ("repeat with", facts["repeat_with"]),
        ("seconds", "{parse:.2f} to parse, {cluster:.2f} to cluster".format(**facts["seconds"])),
    ]
    offers = [list(OFFER_HEADINGS), *offer_rows(facts)]
    width = max(len(row[0]) for row in offers)
    sections = [
        _wrapped(facts["verdict"]),
        "\n".join(f"{name:{SHORT}} {value}" for name, value in figures if len(name) <= SHORT),
        "\n".join(f"{name:21} {value}" for name, value in figures if len(name) > SHORT),
        "\n".join(_wrapped(why, f"{name:{width}}  {role:12}  ") for name, role, why in offers),
        _parts_text(facts),
        *map(_first_rows, technique_tables(facts)),
        _wrapped(facts["explanation"]),
        _clusters_text(facts),
        _cut_text(facts),
        _table(SWEEP_HEADINGS, sweep_rows(facts["sweep"])) if "sweep" in facts else "",
    ]
    return "\n\n".join(filter(None, sections))


def _parts_text(facts: dict[str, Any]) -> str:
    rows = [PART_HEADINGS, *part_rows(facts["parts"])]
    width = max(len(name) for name, _ in rows)
    return "\n".join(_wrapped(text, f"{name:{width}}  ") for name, text in rows) * (len(rows) > 1)


def _first_rows(table: Table) -> str:
    more = _and_more(len(table.rows), MAX_TECHNIQUE_ROWS, f"kinds of {table.name}")
    return _table(table.headings, table.rows[:MAX_TECHNIQUE_ROWS]) + more


def _clusters_text(facts: dict[str, Any]) -> str:
    clusters, total = facts["clusters"], facts["clauses"]
    largest = sorted(enumerate(clusters, 1), key=lambda row: -row[1]["clauses"])[:MAX_CLUSTER_ROWS]
    rows = [
        [n, *cluster_cells(c["clauses"], total, c["variables"], c["cut_variables"])]
        for n, c in largest
    ]
    return _table(CLUSTER_HEADINGS, rows) + _and_more(len(clusters), MAX_CLUSTER_ROWS, "clusters")


def _cut_text(facts: dict[str, Any]) -> str:
    cut, names = facts["cut_variables"], facts["cut_variable_names"]
    labels = [
        f"{v} ({printable(quoted(names[str(v)]))})" if str(v) in names else str(v)
        for v in cut[:MAX_CUT_VARIABLES]
    ]
    more = _and_more(len(cut), MAX_CUT_VARIABLES, "cut variables")
    return _wrapped(", ".join(labels), "cut: ") + more
