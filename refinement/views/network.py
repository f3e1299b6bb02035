"""A graph as a drawing: named nodes, edges with heads and labels, and a key to the edge types."""

from collections.abc import Hashable, Mapping, Sequence
from decimal import Decimal

import numpy as np
from attrs import frozen

from refinement.graph import Edge, Graph
from refinement.text import format_key
from refinement.views.drawing import (
    Box,
    Curve,
    Drawing,
    Group,
    Points,
    Polygon,
    Shape,
    Text,
    text_width,
    wrap,
)
from refinement.views.geometry import RADIUS, along, normal, unit
from refinement.views.layout import place
from refinement.views.palette import BLACK, OUTLINE, PAPER, WHITE, EdgeStyle, Paint
from refinement.views.routes import piece, route
from refinement.weights import Weight, format_weight

Styles = Mapping[Hashable, EdgeStyle]

_MAX_PARALLEL = 3
"""More equal edges than this are drawn as one, with their number."""

_LINE = 14
_NOTE_SIZE = 10

# Outlines with the tip at the origin, pointing along x.
_HEADS = {
    "arrow": np.array([(0, 0), (-9, 3.7), (-7.2, 0), (-9, -3.7)]),
    "bar": np.array([(-0.5, 5.5), (-2.7, 5.5), (-2.7, -5.5), (-0.5, -5.5)]),
    "diamond": np.array([(0, 0), (-5, 3.5), (-10, 0), (-5, -3.5)]),
    "dot": 3.3 * np.array([(np.cos(a) - 1, np.sin(a)) for a in np.arange(16) * np.pi / 8]),
}


@frozen
class Node:
    """A node as it is drawn."""

    name: str
    paint: Paint

    @property
    def lines(self) -> list[str]:
        """The name, wrapped."""
        return wrap(self.name, 18, 3)

    @property
    def tag_width(self) -> float:
        """The room that the tag takes."""
        return max(15, text_width(self.paint.tag, 9) + 6) if self.paint.tag else 0

    @property
    def half(self) -> tuple[float, float]:
        """Half the width and half the height."""
        width = max(map(text_width, self.lines)) + self.tag_width + (16 if self.paint.tag else 13)
        return max(width / 2, RADIUS), RADIUS + (len(self.lines) - 1) * _LINE / 2

    def draw(self, x: float, y: float) -> Group:
        """The node, centred on a point."""
        (wide, tall), lines, tag = self.half, self.lines, self.tag_width
        name = [
            Text(-tag / 2, (i - (len(lines) - 1) / 2) * _LINE, line, color=self.paint.text)
            for i, line in enumerate(lines)
        ]
        shapes: list[Shape] = [Box(0, 0, 2 * wide, 2 * tall, RADIUS, self.paint.fill, OUTLINE)]
        shapes.append(Group(name, role="name"))
        if tag:
            mark = Box(0, 0, tag, 15, 7.5, WHITE), Text(0, 0, self.paint.tag, 9, BLACK)
            shapes.append(Group(mark, wide - 5 - tag / 2, role="tag"))
        return Group(shapes, x, y, "node", self.name)


@frozen
class Link:
    """A line between two nodes, which stands for the edges with these numbers."""

    source: int
    target: int
    type: Hashable
    note: str = ""
    edges: tuple[int, ...] = ()


def links_of(graph: Graph) -> list[Link]:
    """The lines that show a graph's edges. Weights and large multiplicities are notes."""
    parallel: dict[tuple[int, int, Hashable], list[Edge]] = {}
    for edge in graph.edges:
        parallel.setdefault((edge.source, edge.target, edge.type), []).append(edge)
    links = []
    weighted = graph.weights is not None
    for key, edges in parallel.items():
        if len(edges) > _MAX_PARALLEL:
            total = sum(edge.weight for edge in edges)
            note = f"Σ {short_weight(total)}" if weighted else f"×{total}"
            links.append(Link(*key, note, tuple(edge.number for edge in edges)))
        else:
            links += [Link(*key, short_weight(e.weight) * weighted, (e.number,)) for e in edges]
    return links


def parallel_links(source: int, target: int, kind: Hashable, count: int) -> list[Link]:
    """The lines that show this many equal edges."""
    if count > _MAX_PARALLEL:
        return [Link(source, target, kind, f"×{short_weight(count)}")]
    return [Link(source, target, kind)] * count


def short_weight(weight: Weight) -> str:
    """A weight in a few characters; rounding is marked.

    >>> short_weight(25), short_weight(10**400 // 3)
    ('25', '≈3.33e+399')
    """
    exact = format_weight(weight)
    return exact if len(exact) <= 8 else f"≈{Decimal(weight.numerator) / weight.denominator:.3g}"


def draw_network(
    nodes: Sequence[Node],
    links: Sequence[Link],
    styles: Styles,
    *,
    layered: bool = False,
    centers: Points | None = None,
) -> Drawing:
    """Draw nodes and links, in the order given. They are laid out unless `centers` is given."""
    if not nodes:
        return Drawing()
    half = np.array([node.half for node in nodes])
    pairs = np.array([(link.source, link.target) for link in links], np.intp).reshape(-1, 2)
    notes = [f"{styles[link.type].tag} {link.note}".strip() for link in links]
    if centers is None:
        looped = np.isin(np.arange(len(nodes)), pairs[pairs[:, 0] == pairs[:, 1]])
        gap = 62 if any(notes) else 42
        centers = place(half + np.outer(looped, (16, 4)), pairs, gap, layered=layered)
    curves = route(centers, half, pairs, spacing=1.5 if any(notes) else 1)

    shapes: list[Shape] = []
    for link, curve in zip(links, curves, strict=True):
        kind = "" if link.type is None else f" ({format_key(link.type)})"
        hint = f"{nodes[link.source].name} → {nodes[link.target].name}{kind}"
        shapes.append(Group(arrow(curve, styles[link.type]), role="edge", hint=hint))
    boxes = np.hstack([centers, half])  # of the nodes, and then of the notes too
    ink = along(np.reshape(curves, (-1, 4, 2)), np.linspace(0, 1, 25))
    for number, (link, note) in enumerate(zip(links, notes, strict=True)):
        if note:
            boxes = np.vstack([boxes, _note_box(note, number, ink, boxes)])
            x, y, wide, tall = boxes[-1].tolist()
            shapes.append(Box(x, y, 2 * wide, 2 * tall, 4, PAPER))
            shapes.append(Text(x, y, note, _NOTE_SIZE, styles[link.type].color))
    shapes += [node.draw(*center) for node, center in zip(nodes, centers.tolist(), strict=True)]

    corners = boxes[:, :2] - boxes[:, 2:], boxes[:, :2] + boxes[:, 2:]
    extent = np.vstack([*corners, ink.reshape(-1, 2)])
    low, high = extent.min(axis=0) - 7, extent.max(axis=0) + 7
    return Drawing([Group(shapes, *(-low).tolist())], *(high - low).tolist())


def arrow(curve: Points, style: EdgeStyle) -> list[Shape]:
    """A line with its head. It stops inside the head, so that it does not blunt the tip."""
    head = _HEADS[style.head]
    times = np.linspace(1, 0, 400)
    points = along(curve, times)
    back = np.argmax(np.linalg.norm(points - curve[3], axis=1) > -0.65 * head[:, 0].min())
    forward = unit(curve[3] - points[back])
    outline = curve[3] + head @ np.array([forward, normal(forward)])
    line = Curve(piece(curve, 0, times[back]), style.color, dash=style.dash)
    return [line, Polygon(outline, style.color)]


def _note_box(note: str, link: int, ink: Points, boxes: Points) -> Points:
    """A place on a link that covers no node or other note, and as few other lines as possible."""
    half = np.array([text_width(note, _NOTE_SIZE) / 2 + 2, 6.5])
    steps = np.arange(4, 21)
    spots = ink[link, steps, None]
    overlap = (half + boxes[:, 2:] + 2 - np.abs(spots - boxes[:, :2])).min(axis=2)
    others = np.delete(ink, link, axis=0).reshape(-1, 2)
    covered = (np.abs(spots - others) < half + 2).all(axis=2).sum(axis=1)
    costs = 20 * np.maximum(overlap, 0).sum(axis=1) + 3 * covered + np.abs(steps - 12)
    return np.append(spots[costs.argmin()], half)
