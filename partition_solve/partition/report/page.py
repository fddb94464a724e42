"""The report's text and tables. Everything from the user's file is escaped here."""

from __future__ import annotations

import base64
import hashlib
import re
from collections.abc import Iterable, Sequence
from html import escape
from importlib.resources import files
from pathlib import Path
from typing import Any

from partition_solve.partition.clustering.partition import Partition, holders
from partition_solve.partition.formats.files import FileKind, atomic_file
from partition_solve.partition.report import figures
from partition_solve.partition.report.tables import SWEEP_HEADINGS, sweep_rows

# These keep the page under a few megabytes, and quick to sort.
MAX_ROWS = 3000
MAX_NAME = 80
MAX_HOLDERS = 12

_OPENING = rb'<!doctype html>\n<html lang="en">.*<title>[^<]*: clusters</title>.*<p id="verdict">'
REPORT = FileKind("a report of ours", lambda head, _: re.match(_OPENING, head, re.S))


def write_report(
    partition: Partition,
    statistics: dict[str, Any],
    levels: list[dict[str, Any]],
    title: str,
    path: str | Path,
) -> None:
    page = report_html(partition, statistics, levels, title)
    with atomic_file(path, kind=REPORT) as file:
        file.write(page.encode(errors="replace"))


def _table(name: str, headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    head = "".join(f'<th scope="col"><button>{escape(h)}</button></th>' for h in headings)
    body = "\n".join("<tr>" + "".join(f"<td>{escape(str(c))}" for c in row) for row in rows)
    return (
        f'<div class="scroll" tabindex="0"><table id="{name}"><thead><tr>{head}</thead>'
        f"<tbody>{body}</tbody></table></div>"
    )


def _shown(total: int, limit: int, which: str) -> str:
    return f'<p class="note">The {which} {limit:,} of {total:,}.</p>' if total > limit else ""


def _cluster_table(partition: Partition, by_size: list[int]) -> str:
    sizes, total = partition.cluster_sizes, len(partition.formula)
    rows = (
        [k + 1, sizes[k], f"{sizes[k] / total:.1%}", partition.cluster_variable_counts[k], len(cut)]
        for k in by_size[:MAX_ROWS]
        for cut in [partition.cluster_cuts[k]]
    )
    headings = ("cluster", "clauses", "share", "variables", "cut variables")
    return _table("clusters", headings, rows) + _shown(len(partition), MAX_ROWS, "largest")


def _cut_table(partition: Partition) -> str:
    held, names = holders(partition.cluster_cuts), partition.formula.names
    if not held:
        return "<p>None: no variable ties two clusters together.</p>"
    rows = (
        [
            v,
            names.get(v, "")[:MAX_NAME],
            ", ".join(str(k + 1) for k in held[v][:MAX_HOLDERS])
            + ", …" * (len(held[v]) > MAX_HOLDERS),
        ]
        for v in sorted(held, key=lambda v: (-len(held[v]), v))[:MAX_ROWS]
    )
    table = _table("cut", ("variable", "name", "in clusters"), rows)
    return table + _shown(len(held), MAX_ROWS, "most shared")


def report_html(
    partition: Partition, statistics: dict[str, Any], levels: list[dict[str, Any]], title: str
) -> str:
    style, script = (
        files(__package__).joinpath(n).read_text("utf-8") for n in ("report.css", "sort.js")
    )
    digest = base64.b64encode(hashlib.sha256(script.encode()).digest()).decode()
    policy = (
        "default-src 'none'; style-src 'unsafe-inline'; img-src data:; "
        f"script-src 'sha256-{digest}'"
    )
    by_size = sorted(range(len(partition)), key=lambda k: -partition.cluster_sizes[k])
    facts = {
        "variables": f"{partition.formula.variables:,}",
        "clauses": f"{len(partition.formula):,}",
        "clusters": f"{len(partition):,}",
        "cut variables": f"{len(partition.cut_variables):,}",
        "widest interface": statistics["interface_width"],
        "largest cluster": f"{partition.largest_share:.0%}",
        "threshold": partition.threshold,
    }
    offers = [
        [o["strategy"], "yes" if o["applies"] else "no", o["why"]] for o in statistics["offers"]
    ]
    cards = "".join(f"<div><dt>{name}</dt><dd>{value}</dd></div>" for name, value in facts.items())
    return f"""<!doctype html>
<html lang="en"><meta charset="utf-8"><meta name="viewport" content="width=device-width">
<meta http-equiv="Content-Security-Policy" content="{policy}">
<title>{escape(title)}: clusters</title><link rel="icon" href="data:,"><style>{style}</style>
<h1>{escape(title)}</h1>
<p id="verdict"><strong>{escape(statistics["verdict"])}</strong> {escape(partition.explanation)}</p>
<dl>{cards}</dl>
<p class="note">These clusters come again with <code>{escape(partition.repeat_with)}</code>.</p>
<main>
<section><h2>Strategies</h2>{_table("offers", ("strategy", "runs", "why"), offers)}</section>
<section><h2>Cluster graph</h2>{figures.cluster_graph(partition, by_size)}
<p class="note">Area: clauses. Edges: shared variables.</p>
{_shown(len(partition), figures.MAX_NODES, "largest")}</section>
<section><h2>Clauses by variables</h2>{figures.matrix(partition, by_size)}
<p class="note">Both ordered by cluster. Cut variables are the black columns on the right.</p>
</section>
<section><h2>Threshold sweep</h2>{figures.sweep_plot(levels)}</section>
<section><h2>Sweep figures</h2>{_table("sweep", SWEEP_HEADINGS, sweep_rows(levels))}
<p class="note">Agreement is the adjusted Rand index with the next higher threshold.</p></section>
<section><h2>Clusters</h2>{_cluster_table(partition, by_size)}</section>
<section><h2>Cut variables</h2>{_cut_table(partition)}</section>
</main>
<script>{script}</script>
</html>
"""
