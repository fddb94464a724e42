"""The report's pictures, each of a size that does not grow with the formula."""

from __future__ import annotations

import base64
import math
import struct
import zlib
from typing import Any

import networkx
import numpy

from partition_solve.partition.clustering.partition import Partition, links
from partition_solve.partition.formula.formula import Subformula

MAX_NODES = 150
MAX_EDGES = 1000
LABELLED = 40
SIDE = 480
# The cut is drawn at least this share of the matrix wide, or it would be invisible.
MIN_CUT_SHARE = 0.06
COLOURS = ("3b6fb6", "e08a1e", "3f9b5b", "c8483f", "8a63b8", "2a9fae", "c9629f", "8d7b32")


def _svg(label: str, height: int, shapes: list[str]) -> str:
    body = "".join(shapes)
    return f'<svg role="img" aria-label="{label}" viewBox="0 0 {SIDE} {height}">{body}</svg>'


def cluster_graph(partition: Partition, by_size: list[int]) -> str:
    shown = by_size[:MAX_NODES]
    shared = links([partition.cluster_cuts[k] for k in shown]).most_common(MAX_EDGES)
    graph = networkx.empty_graph(len(shown))
    graph.add_edges_from(pair for pair, _ in shared)
    connected = len(shown) > 2 and networkx.is_connected(graph)
    layout = (
        networkx.kamada_kawai_layout(graph)
        if connected
        else networkx.spring_layout(graph, seed=1, k=1.5 / math.sqrt(len(shown) or 1))
    )
    largest = min(44.0, 130 / math.sqrt(len(shown) or 1))
    place = {i: SIDE / 2 + (SIDE / 2 - largest - 4) * point for i, point in layout.items()}
    shapes = []
    for (a, b), count in shared:
        (x1, y1), (x2, y2) = place[a], place[b]
        shapes.append(
            f'<line x1="{x1:.0f}" y1="{y1:.0f}" x2="{x2:.0f}" y2="{y2:.0f}" stroke="#9aa3ad" '
            f'stroke-width="{min(8, 0.5 + math.log2(count + 1)) * largest / 44:.1f}">'
            f"<title>{count} shared variables</title></line>"
        )
        if len(shared) <= LABELLED:
            x, y = (place[a] + place[b]) / 2
            shapes.append(f'<text class="edge" x="{x:.0f}" y="{y:.0f}">{count}</text>')
    for i, k in enumerate(shown):
        (x, y), size = place[i], partition.cluster_sizes[k]
        radius = max(2.5, largest * math.sqrt(size / partition.cluster_sizes[shown[0]]))
        shapes.append(
            f'<circle cx="{x:.0f}" cy="{y:.0f}" r="{radius:.1f}" '
            f'fill="#{COLOURS[i % len(COLOURS)]}">'
            f"<title>cluster {k + 1}: {size} clauses</title></circle>"
        )
        if radius > 5 + 3 * len(str(k + 1)):
            shapes.append(f'<text class="node" x="{x:.0f}" y="{y:.0f}">{k + 1}</text>')
    return _svg("The cluster graph", SIDE, shapes)


def matrix(partition: Partition, by_size: list[int]) -> str:
    dense = Subformula.of(partition.formula)
    if not dense.formula.variables:
        return "<p>The formula has no literals.</p>"
    variable = numpy.abs(numpy.asarray(dense.formula.literals)) - 1
    clause = numpy.repeat(numpy.arange(len(dense.formula)), numpy.diff(dense.formula.offsets))
    rank = numpy.argsort(by_size)[numpy.asarray(partition.labels)]
    cut = numpy.array(dense.inward(partition.cut_variables), dtype=int) - 1
    home = numpy.full(dense.formula.variables, len(by_size))
    numpy.minimum.at(home, variable, rank[clause])
    home[cut] = len(by_size)
    width = numpy.ones(len(home))
    width[cut] = max(1, MIN_CUT_SHARE * len(home) / max(len(cut), 1))
    row_start, row_end = _spans(rank, numpy.ones(len(rank)))
    column_start, column_end = _spans(home, width)
    colour = numpy.where(home[variable] == len(by_size), 1, 2 + rank[clause] % len(COLOURS))
    pixels = numpy.zeros((SIDE, SIDE), dtype=numpy.uint8)
    # Of the literals that start in the same pixel, one is enough to draw.
    _, drawn = numpy.unique(row_start[clause] * SIDE + column_start[variable], return_index=True)
    for c, v, shade in zip(clause[drawn], variable[drawn], colour[drawn], strict=True):
        pixels[row_start[c] : row_end[c], column_start[v] : column_end[v]] = shade
    data = base64.b64encode(_png(pixels, ("ffffff", "111111", *COLOURS))).decode()
    return f'<img alt="Which clauses have which variables" src="data:image/png;base64,{data}">'


def _spans(keys: Any, widths: Any) -> tuple[Any, Any]:
    """The pixels at which items start and end, if laid side by side in the order of their keys."""
    order = numpy.argsort(keys, kind="stable")
    ends = numpy.empty(len(keys))
    ends[order] = numpy.cumsum(widths[order])
    start = ((ends - widths) * SIDE / widths.sum()).astype(int)
    return start, numpy.maximum(start + 1, (ends * SIDE / widths.sum()).astype(int))


def _png(pixels: Any, palette: tuple[str, ...]) -> bytes:
    chunks = {
        b"IHDR": struct.pack(">2I5B", SIDE, SIDE, 8, 3, 0, 0, 0),
        b"PLTE": bytes.fromhex("".join(palette)),
        b"IDAT": zlib.compress(b"".join(b"\0" + row.tobytes() for row in pixels)),
        b"IEND": b"",
    }
    return b"\x89PNG\r\n\x1a\n" + b"".join(
        struct.pack(">I", len(data)) + kind + data + struct.pack(">I", zlib.crc32(kind + data))
        for kind, data in chunks.items()
    )


def sweep_plot(levels: list[dict[str, Any]]) -> str:
    """Clusters and cut variables by threshold, on a logarithmic scale."""
    series = {"clusters": "cluster_count", "cut variables": "cut_variable_count"}
    decades = len(str(max((level[key] for level in levels for key in series.values()), default=1)))
    highest = max((level["threshold"] for level in levels), default=1)

    def x(level: dict[str, Any]) -> float:
        return round(50 + (SIDE - 70) * level["threshold"] / highest)

    def y(value: float) -> float:
        return round(250 - 220 * math.log10(1 + value) / decades)

    shapes = [f'<text x="{x(level)}" y="266">{level["threshold"]}</text>' for level in levels]
    shapes.append(f'<text x="{SIDE / 2}" y="286">threshold</text>')
    for value in (0, *(10**power for power in range(1, decades + 1))):
        shapes.append(f'<path d="M56 {y(value)}H{SIDE - 10}" stroke="#e1e5ea"/>')
        shapes.append(f'<text x="28" y="{y(value)}">{value}</text>')
    for index, (name, key) in enumerate(series.items()):
        colour, points = COLOURS[index], [(x(level), y(level[key])) for level in levels]
        line = " ".join(f"{a},{b}" for a, b in points)
        shapes.append(
            f'<polyline points="{line}" fill="none" stroke="#{colour}" stroke-width="2"/>'
        )
        shapes += [f'<circle cx="{a}" cy="{b}" r="3.5" fill="#{colour}"/>' for a, b in points]
        shapes.append(f'<text x="{110 + 100 * index}" y="12" fill="#{colour}">● {name}</text>')
    return _svg("Clusters and cut variables by threshold", 296, shapes)
