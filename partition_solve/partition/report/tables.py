"""Cluster statistics as text for a terminal."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence
from typing import Any

from partition_solve.partition.errors import printable

MAX_CLUSTER_ROWS = 30
MAX_CUT_VARIABLES = 60


def _table(headings: Sequence[str], rows: Sequence[Sequence[object]]) -> str:
    cells = [headings, *([str(cell) for cell in row] for row in rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    return "\n".join("  ".join(map(str.rjust, row, widths)) for row in cells)


def _and_more(total: int, shown: int, what: str) -> str:
    return f"\n... and {total - shown} more {what}; --json lists all" if total > shown else ""


def sweep_rows(levels: list[dict[str, Any]]) -> list[list[object]]:
    return [
        [
            level["threshold"],
            level["cluster_count"],
            level["cut_variable_count"],
            f"{level['largest_share']:.0%}",
            "-" if level["agreement"] is None else f"{level['agreement']:.2f}",
        ]
        for level in levels
    ]


SWEEP_HEADINGS = ("threshold", "clusters", "cut", "largest", "agreement (ARI)")


def statistics_text(facts: dict[str, Any]) -> str:
    clusters, cut, names = facts["clusters"], facts["cut_variables"], facts["cut_variable_names"]
    largest = sorted(enumerate(clusters, 1), key=lambda row: -row[1]["clauses"])[:MAX_CLUSTER_ROWS]
    rows = [
        [
            n,
            c["clauses"],
            f"{c['clauses'] / facts['clauses']:.1%}",
            c["variables"],
            c["cut_variables"],
        ]
        for n, c in largest
    ]
    sections = [
        f"variables      {facts['variables']} "
        f"({facts['fixed_variable_count']} fixed by propagation)\n"
        f"clauses        {facts['clauses']}\n"
        f"gates          {facts['gates']}\n"
        f"inputs         {'-' if facts['inputs'] is None else facts['inputs']}\n"
        f"threshold      {facts['threshold']}\n"
        f"clusters       {facts['cluster_count']}\n"
        f"cut variables  {facts['cut_variable_count']} "
        f"(widest interface {facts['interface_width']})\n"
        f"repeat with    {facts['repeat_with']}\n"
        "seconds        {parse:.2f} to parse, {cluster:.2f} to cluster".format(**facts["seconds"]),
        _table(("cluster", "clauses", "share", "variables", "cut variables"), rows)
        + _and_more(len(clusters), MAX_CLUSTER_ROWS, "clusters"),
    ]
    if cut:
        labels = [
            f"{v} ({printable(names[str(v)])})" if str(v) in names else str(v)
            for v in cut[:MAX_CUT_VARIABLES]
        ]
        listed = textwrap.fill("cut: " + ", ".join(labels), 100, break_long_words=False)
        sections.append(listed + _and_more(len(cut), MAX_CUT_VARIABLES, "cut variables"))
    if "sweep" in facts:
        sections.append(_table(SWEEP_HEADINGS, sweep_rows(facts["sweep"])))
    width = max(len(offer["strategy"]) for offer in facts["offers"])
    sections.append(
        "\n".join(
            f"{o['strategy']:{width}}  {'runs' if o['applies'] else 'no  '}  {o['why']}"
            for o in facts["offers"]
        )
    )
    return "\n\n".join([*sections, f"{facts['explanation']}\n{facts['verdict']}"])
