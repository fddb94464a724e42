"""The report's text and tables. Everything from the user's file is escaped here."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from html import escape
from pathlib import Path
from typing import Any

from partition_solve.formats.files import atomic_file
from partition_solve.partition.clustering.partition import Partition, holders
from partition_solve.report import tables
from partition_solve.report.document import CUT_COLOUR, FIXED_COLOUR, REPORT, colour, document
from partition_solve.report.members import members
from partition_solve.report.pictures import graph
from partition_solve.report.pictures.matrix import matrices
from partition_solve.report.pictures.sweep import SERIES, sweep_plot

# These keep the page small, and quick to open and to sort.
MAX_ROWS = 1000
MAX_HOLDERS = 12

Facts = dict[str, Any]


def write_report(
    partition: Partition,
    facts: Facts,
    levels: list[Facts],
    title: str,
    path: str | Path,
    run: Facts | None = None,
) -> None:
    page = report_html(partition, facts, levels, title, run)
    with atomic_file(path, kind=REPORT) as file:
        file.write(page.encode(errors="replace"))


def report_html(
    partition: Partition, facts: Facts, levels: list[Facts], title: str, run: Facts | None = None
) -> str:
    by_size = sorted(range(len(partition)), key=lambda k: -partition.cluster_sizes[k])
    headline, _, rest = facts["verdict"].partition(". ")
    tiles = "".join(
        f"<div><dt>{name}</dt><dd>{value}</dd></div>" for name, value in tables.key_figures(facts)
    )
    verdict = (
        f'<p id="verdict"><strong>{escape(headline)}.</strong> {escape(rest)}</p>'
        f'<dl class="figures">{tiles}</dl>'
    )
    sections = {
        "The run": run and '<div id="run"></div>',
        "What the structure alone suggested": run and verdict,
        "The parts": facts["parts"] and not (run and run.get("parts")) and '<div id="parts"></div>',
        "The cluster graph": by_size and _graph(partition, by_size, facts["explanation"]),
        "Clauses by variables": _matrices(partition, by_size),
        "The clusters at other thresholds": _sweep(levels),
        **{
            own.name.capitalize(): _table(own.headings[0], own.headings, own.rows)
            for own in tables.technique_tables(facts)
        },
        "The strategies": _table("offers", tables.OFFER_HEADINGS, tables.offer_rows(facts)),
        "Clusters and cut variables": by_size and _lists(partition, by_size),
    }
    body = "\n".join(
        f"<section><h2>{h}</h2>{text}</section>" for h, text in sections.items() if text
    )
    header = f"<header><h1>{escape(title)}</h1>{_answer(run) if run else verdict}</header>"
    data = {**members(partition, by_size[:MAX_ROWS]), "run": run, "parts": facts["parts"]}
    return document(title, f"{header}\n<main>{body}</main>", data)


def _answer(run: Facts) -> str:
    seconds = f"after {run['seconds']:,.2f} s"
    headline, rest = f"There is no answer: {run['reason']}, {seconds}.", ""
    if run["status"] != "UNKNOWN":
        kind = "satisfiable" if run["status"] == "SAT" else "unsatisfiable"
        assumed = " under the assumptions" if run.get("assumes") else ""
        headline = f"The formula is {kind}{assumed}."
        rest = f"That was decided by {run['winner']}, {seconds}."
    rest += f" The assumptions are: {run['assumed']}." if run.get("assumed") else ""
    return f'<p id="answer"><strong>{escape(headline)}</strong> {escape(rest)}</p>'


def _legend(marks: Iterable[tuple[str, str]]) -> str:
    items = "".join(f"<li>{mark}{text}" for mark, text in marks)
    return f'<ul class="legend">{items}</ul>'


def _swatch(*colours: str, shape: str = "") -> str:
    return "".join(f'<i class="{shape}" style="background:{c}"></i>' for c in colours)


def _note(*sentences: str) -> str:
    return f'<p class="note">{" ".join(filter(None, sentences))}</p>'


def _only(total: int, limit: int, which: str) -> str:
    return f"Only the {limit:,} {which} of {total:,} are shown." if total > limit else ""


def _graph(partition: Partition, by_size: list[int], explanation: str) -> str:
    marks = [
        (_swatch(colour(0), shape="disc"), "a cluster; the larger, the more clauses"),
        ('<i class="line"></i>', "cut variables that two share, and how many"),
    ]
    repeat = f"To get these clusters again, give <code>{escape(partition.repeat_with)}</code>."
    only = _only(len(partition), graph.MAX_NODES, "largest clusters")
    picture = graph.cluster_graph(partition, by_size[: graph.MAX_NODES])
    if picture.count('class="line"') == graph.MAX_EDGES:
        only += f" Only the {graph.MAX_EDGES:,} heaviest lines are drawn."
    return f"""<div class="pair wide"><figure>
<div class="canvas">{picture}
<div id="tip" role="tooltip" hidden></div></div>
<div class="tools"><button id="zoom-in" aria-label="Zoom in">+</button>
<button id="zoom-out" aria-label="Zoom out">−</button><button id="zoom-reset">Reset</button>
<span class="note">Choose a cluster or a line. Ctrl and the wheel zoom.</span></div>
{_legend(marks)}{_note(only, escape(explanation), repeat)}</figure>
<aside id="cluster" tabindex="-1">
<input type="search" aria-label="Find a variable" placeholder="Find a variable">
<h3></h3><p class="note facts" aria-live="polite"></p><div class="links"></div>
<ul class="scroll" tabindex="0" aria-label="The variables"></ul><p class="note rest"></p>
</aside></div>"""


def _matrices(partition: Partition, by_size: list[int]) -> str:
    captions = ("Before: in the order of the file", "After: ordered by cluster")
    figures = "".join(
        f'<figure><figcaption>{caption}</figcaption><img alt="{caption}" src="{url}"></figure>'
        for caption, url in zip(captions, matrices(partition, by_size), strict=False)
    )
    inside = _swatch(*map(colour, range(min(3, len(partition)))))
    marks = [(inside, "inside one cluster, coloured as in the graph")]
    if partition.cut_variables:
        marks.append((_swatch(f"#{CUT_COLOUR}"), "a cut variable"))
    if partition.fixed:
        marks.append((_swatch(f"#{FIXED_COLOUR}"), "fixed by unit propagation"))
    note = _note(
        "Each row is a clause, and each column a variable. A dot marks a literal.",
        "After clustering, a narrow cut is drawn wider than it is." * bool(partition.cut_variables),
    )
    return figures and f'<div class="pair">{figures}</div>{_legend(marks)}{note}'


def _sweep(levels: list[Facts]) -> str:
    if not levels:
        return _note("That takes long on so large a formula. <code>stats --sweep</code> adds it.")
    marks = ((_swatch(shade, shape="disc"), name) for name, (_, shade) in SERIES.items())
    note = _note(
        "Each row is the partition that <code>--threshold</code> gives.",
        "Agreement is the adjusted Rand index with the next higher threshold.",
    )
    table = _table("sweep", tables.SWEEP_HEADINGS, tables.sweep_rows(levels))
    return (
        f'<div class="pair"><figure>{sweep_plot(levels)}{_legend(marks)}</figure>'
        f"<div>{table}{note}</div></div>"
    )


def _lists(partition: Partition, by_size: list[int]) -> str:
    sizes, counts = partition.cluster_sizes, partition.cluster_variable_counts
    rows = (
        [k + 1, *tables.cluster_cells(sizes[k], len(partition.formula), counts[k], len(cut))]
        for k in by_size[:MAX_ROWS]
        for cut in [partition.cluster_cuts[k]]
    )
    clusters = _table("clusters", tables.CLUSTER_HEADINGS, rows)
    only = _note(_only(len(partition), MAX_ROWS, "largest"))
    cut = _cut_table(partition)
    return f'<div class="pair long"><div>{clusters}{only}</div><div>{cut}</div></div>'


def _cut_table(partition: Partition) -> str:
    held = holders(partition.cluster_cuts)
    if not held:
        return "<p>No variable ties two clusters together.</p>"
    has_names = any(variable in partition.formula.names for variable in held)
    rows = (
        [v, *[partition.formula.names.get(v, "")] * has_names, _holders(held[v])]
        for v in sorted(held, key=lambda v: (-len(held[v]), v))[:MAX_ROWS]
    )
    table = _table("cut", ("cut variable", *["name"] * has_names, "in clusters"), rows)
    return table + _note(_only(len(held), MAX_ROWS, "most shared"))


class _Markup(str):
    """A cell that is HTML already, and has nothing from the user's file."""


def _holders(clusters: list[int]) -> _Markup:
    names = [str(k + 1) for k in clusters]
    first, rest = ", ".join(names[:MAX_HOLDERS]), ", ".join(names[MAX_HOLDERS:])
    more = f"<summary>and {len(clusters) - MAX_HOLDERS:,} more</summary>"
    return _Markup(first + f"<details>{more}<span>{rest}</span></details>" * bool(rest))


def _table(name: str, headings: Sequence[str], rows: Iterable[Sequence[object]]) -> str:
    head = "".join(f'<th scope="col"><button>{escape(h)}</button></th>' for h in headings)
    cells = ((c if isinstance(c, _Markup) else escape(str(c)) for c in row) for row in rows)
    body = "\n".join("<tr>" + "".join(f"<td>{cell}" for cell in row) for row in cells)
    return (
        f'<div class="scroll" tabindex="0"><table id="{name}"><thead><tr>{head}</thead>'
        f"<tbody>{body}</tbody></table></div>"
    )
