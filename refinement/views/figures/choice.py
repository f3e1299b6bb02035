"""Choosing the picture of a result."""

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING, Any, Unpack

from refinement._support.option_checks import one_of
from refinement.analysis import InputTree, Repair, Trajectories
from refinement.analysis._common.given_results import as_fibers
from refinement.analysis.building_blocks import block_finder
from refinement.api import FindOptions
from refinement.errors import InputError, require
from refinement.result import Fibers
from refinement.views.captions import overview
from refinement.views.charts.repair_costs import plot_costs
from refinement.views.drawing.canvas import to_figure
from refinement.views.drawing.shapes import Drawing, column, remark, titled
from refinement.views.figures.block_sheet import draw_blocks
from refinement.views.figures.fibration import READABLE, draw_fibration, networks_of
from refinement.views.figures.summary import WIDTH, draw_summary

if TYPE_CHECKING:
    from matplotlib.figure import Figure


_MOST_BLOCKS = 12
"""Of the view `blocks`. More would not fit one page; the gallery has room for them."""


def _blocks(result: Fibers) -> Drawing:
    exact = as_fibers(result, {})  # which refuses near fibers
    return draw_blocks(exact, block_finder(exact), _MOST_BLOCKS, WIDTH)


def _auto(result: Fibers) -> Drawing:
    is_small = all(READABLE.admits(graph) for graph in networks_of(result))
    return draw_fibration(result) if is_small else draw_summary(result)


VIEWS: dict[str, Callable[[Fibers], Drawing]] = {
    "auto": _auto,
    "both": draw_fibration,
    "network": partial(draw_fibration, base=False),
    "base": partial(draw_fibration, network=False),
    "blocks": _blocks,
    "summary": draw_summary,
}


def _is_list_of_repairs(value: object) -> bool:
    if not isinstance(value, list | tuple) or not value:
        return False
    return all(isinstance(item, Repair) for item in value)


def plot(
    graph: Any, *, view: str = "auto", title: str | None = None, **options: Unpack[FindOptions]
) -> "Figure":
    """Draw the fibers of a network as a matplotlib figure.

    Args:
        graph: A `Fibers` result or a network. A repair shows its added and removed edges, and a
            list of repairs their cost against the number of classes.
        view: `both` for the network beside its base; `network`; `base`; `blocks` for the 12
            largest building blocks; or `summary` for the fiber sizes and the largest blocks.
            `auto` is `both` up to 150 nodes and 400 drawn edges, and `summary` beyond.
        title: A heading.
        **options: For a network, passed to `refinement.fibers`, such as `start=`.

    Examples:
        >>> import refinement
        >>> figure = plot(refinement.example("fibonacci"), view="base")
        >>> [text.get_text() for text in figure.axes[0].texts][:4]
        ['Base', '2 nodes, 3 edges', 'x, y', 'r']
    """
    one_of(view, "view", VIEWS)
    for kind, function in (InputTree, "plot_tree"), (Trajectories, "plot_trajectories"):
        if isinstance(graph, kind):
            raise InputError(f"plot draws a result or a network; for this, use {function}")
    require("matplotlib", "plot")
    if _is_list_of_repairs(graph):
        if view != "auto" or options:
            raise InputError("a list of repairs has one picture, which takes only a title")
        return plot_costs(graph, title)
    result = as_fibers(graph, options, near=True)
    body = column([VIEWS[view](result), remark(overview(result))], gap=8, centered=True)
    return to_figure(titled(body, title))
