"""The cluster graph as SVG: a disc for each cluster, and a line where two share variables."""

from __future__ import annotations

import math
from typing import Any

import numpy
from scipy import sparse

from partition_solve.partition.clustering.partition import Partition
from partition_solve.report.document import colour
from partition_solve.report.pictures.layout import lay_out

MAX_NODES = 150
MAX_EDGES = 1000
LABELLED_EDGES = 40
WIDTH, HEIGHT, MARGIN = 560, 420, 12
MAX_RADIUS = 80
# Of the largest radius. Smaller discs could not be pointed at.
MIN_RADIUS = 0.16
FONT = 15
# Of the font's size: a digit's width, and a line's height.
DIGIT, LINE = 0.7, 1.3


def cluster_graph(partition: Partition, shown: list[int]) -> str:
    """`shown` are the clusters to draw, the largest first."""
    sizes = [partition.cluster_sizes[k] for k in shown]
    shared = _heaviest_edges([partition.cluster_cuts[k] for k in shown])
    radii = [max(MIN_RADIUS, math.sqrt(size / sizes[0])) for size in sizes]
    places, scale = _fitted(lay_out(radii, shared), numpy.array(radii))
    radii = [radius * scale for radius in radii]
    shapes = []
    for (a, b), count in shared.items():
        width = min(1 + math.log2(count), 7) * min(1, max(0.5, scale / 40))
        (x1, y1), (x2, y2) = places[a], places[b]
        ends = f'x1="{x1:.1f}" y1="{y1:.1f}" x2="{x2:.1f}" y2="{y2:.1f}"'
        # The second line is invisible, and wide enough to point at.
        shapes.append(
            f'<g class="line" data-a="{shown[a] + 1}" data-b="{shown[b] + 1}" '
            f'data-shared="{count}"><line {ends} stroke-width="{width:.2f}"/>'
            f'<line class="target" {ends}/></g>'
        )
    if len(shared) <= LABELLED_EDGES:
        shapes += _edge_labels(shared, places, radii)
    for rank, (k, (x, y), radius) in enumerate(zip(shown, places, radii, strict=True)):
        font = min(1.2 * FONT, radius, 1.5 * radius / DIGIT / len(str(k + 1)))
        shapes.append(
            f'<g class="node" data-cluster="{k + 1}" role="button" aria-label="cluster {k + 1}" '
            f'tabindex="{-bool(rank)}" transform="translate({x:.1f} {y:.1f})">'
            f'<circle r="{radius:.1f}" fill="{colour(rank)}"/>'
            f'<text font-size="{font:.1f}">{k + 1}</text></g>'
        )
    return (
        f'<svg id="graph" role="group" aria-label="The cluster graph" '
        f'stroke-opacity="{max(0.2, min(0.7, 150 / (1 + len(shared)))):.2f}" '
        f'viewBox="0 0 {WIDTH} {HEIGHT}">{"".join(shapes)}</svg>'
    )


def _heaviest_edges(cuts: list[list[int]]) -> dict[tuple[int, int], int]:
    """With the number of variables that each pair shares."""
    _, columns = numpy.unique([v for cut in cuts for v in cut], return_inverse=True)
    rows = numpy.repeat(numpy.arange(len(cuts)), list(map(len, cuts)))
    shape = len(cuts), len(columns) + 1
    holds = sparse.csr_array((numpy.ones(len(rows), dtype=int), (rows, columns)), shape)
    pairs = sparse.triu(holds @ holds.T, 1)
    heaviest = numpy.argsort(-pairs.data, kind="stable")[:MAX_EDGES]
    return {(int(pairs.row[i]), int(pairs.col[i])): int(pairs.data[i]) for i in heaviest}


def _fitted(places: Any, radii: Any) -> tuple[Any, float]:
    low, high = (places - radii[:, None]).min(axis=0), (places + radii[:, None]).max(axis=0)
    frame = numpy.array([WIDTH, HEIGHT])
    scale = min(MAX_RADIUS, *((frame - 2 * MARGIN) / (high - low)))
    return (places - (low + high) / 2) * scale + frame / 2, scale


def _edge_labels(shared: dict[tuple[int, int], int], places: Any, radii: list[float]) -> list[str]:
    """Each goes where its line is free of discs and other labels, or is left out."""
    taken = list(zip(places, radii, strict=True))
    labels = []
    for (a, b), count in shared.items():
        text = f"{count:,}"
        reach = FONT * math.hypot(DIGIT * len(text), LINE) / 2
        length = math.dist(places[a], places[b])
        for share in (0.5, 0.3, 0.7):
            along = radii[a] + share * (length - radii[a] - radii[b])
            x, y = point = places[a] + (places[b] - places[a]) * along / length
            if all(math.dist(point, centre) >= reach + radius for centre, radius in taken):
                taken.append((point, reach))
                labels.append(
                    f'<text class="edge" x="{x:.1f}" y="{y:.1f}" font-size="{FONT}">{text}</text>'
                )
                break
    return labels
