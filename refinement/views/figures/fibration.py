"""The network coloured by fiber, and its base."""

import math
from collections.abc import Hashable, Sequence

from refinement.analysis import Repair
from refinement.base import NotBalancedError
from refinement.errors import InputError
from refinement.graph import Graph
from refinement.result import Fibers
from refinement.views.captions import size_of
from refinement.views.drawing.palette import Styles, edge_styles, fiber_paints
from refinement.views.drawing.shapes import Drawing, column, flow, heading, remark
from refinement.views.figures.changed_edges import marked_links
from refinement.views.figures.legend import legend
from refinement.views.figures.links import Link, SizeLimit, folded, links_of
from refinement.views.figures.network import draw_network
from refinement.views.figures.nodes import Node

READABLE = SizeLimit(nodes=150, links=400)
"""Beyond this, a picture of the whole network is a hairball."""

_DRAWABLE = SizeLimit(nodes=400, links=1000)
"""Beyond this it is refused even when asked for, since its layout would take too long."""

_SIDE_BY_SIDE = 1300
_NEARLY_SQUARE = 0.9
"""Panels stand side by side if they fit this width, or are too tall for a column."""

_SPACE_BESIDE = 56

_FIBER_NAME_LETTERS = 16
"""The names of a fiber's members are joined if that fits on one line of a node."""


def draw_fibration(result: Fibers, *, network: bool = True, base: bool = True) -> Drawing:
    """The network beside its base, or one of them, with a legend."""
    if network:
        for shown in networks_of(result):
            _refuse_if_large("network", shown)
    else:
        _refuse_if_large("base", result.base().graph)
    graph = result.graph
    paint_of = fiber_paints(result, range(result.n_fibers))
    styles = edge_styles(graph.used_types)
    if network and isinstance(result, Repair):  # it may have removed every edge of a type
        styles = edge_styles(result.original.used_types)
    legend_styles: Styles = styles
    fold = network and _is_undirected(graph)
    panels = []
    remarks = []

    if network:
        nodes = [
            Node(str(name), paint_of[fiber])
            for name, fiber in zip(graph.names, result.labels.tolist(), strict=True)
        ]
        if isinstance(result, Repair):
            links, legend_styles = marked_links(result, styles)
            panels.append(_panel("Repaired network", graph, nodes, links, legend_styles))
        else:
            panels.append(_panel("Network", graph, nodes, _links(graph, fold), styles))
    if base:
        try:
            base_graph = result.base().graph
        except NotBalancedError as error:
            reason = str(error)
            remarks.append(remark(f"{reason[0].upper()}{reason[1:]}."))
        else:
            nodes = [
                Node(_fiber_name(names), paint_of[fiber])
                for fiber, names in enumerate(result.classes)
            ]
            panels.append(_panel("Base", base_graph, nodes, _links(base_graph, fold), styles))

    picture = _arranged(panels)
    key = legend(legend_styles, picture.width, paints=paint_of.values())
    return column([picture, key, *remarks], gap=14, centered=True)


def networks_of(result: Fibers) -> list[Graph]:
    """The graphs whose edges the picture of the network shows."""
    return [result.graph, result.original] if isinstance(result, Repair) else [result.graph]


def _refuse_if_large(what: str, graph: Graph) -> None:
    if not _DRAWABLE.admits(graph):
        raise InputError(
            f"a {what} of {size_of(graph)} is too large to draw (the limit is {_DRAWABLE}); "
            "use the view 'summary' or 'blocks'"
        )


def _is_undirected(graph: Graph) -> bool:
    return all(link.mutual or link.is_loop for link in folded(links_of(graph)))


def _links(graph: Graph, fold: bool) -> list[Link]:
    return folded(links_of(graph)) if fold else links_of(graph)


def _panel(
    title: str, graph: Graph, nodes: Sequence[Node], links: list[Link], styles: Styles
) -> Drawing:
    top = column([heading(title), remark(size_of(graph))], gap=0, centered=True)
    return column([top, draw_network(nodes, links, styles)], gap=8, centered=True)


def _arranged(panels: list[Drawing]) -> Drawing:
    are_tall = all(panel.height > _NEARLY_SQUARE * panel.width for panel in panels)
    if are_tall or sum(panel.width for panel in panels) + _SPACE_BESIDE <= _SIDE_BY_SIDE:
        return flow(panels, gap=_SPACE_BESIDE, width=math.inf, row_gap=0)
    return column(panels, gap=28, centered=True)


def _fiber_name(names: Sequence[Hashable]) -> str:
    """All of its members if they are short; else the first, and the number of the others."""
    joined = ", ".join(map(str, names[:_FIBER_NAME_LETTERS]))  # more names could never fit
    if len(names) == 1 or len(joined) <= _FIBER_NAME_LETTERS:
        return joined
    return f"{names[0]} (+{len(names) - 1:,})"
