"""The building blocks of a network on one page, class by class."""

from collections.abc import Hashable, Sequence
from typing import Any, Unpack

from refinement.analysis import Block, blocks
from refinement.analysis._common.given_results import as_fibers
from refinement.api import FindOptions
from refinement.result import Fibers
from refinement.text import counted
from refinement.views.captions import overview
from refinement.views.drawing.palette import Styles, edge_styles
from refinement.views.drawing.svg import to_svg
from refinement.views.figures.block_sheet import COLOR_KEY, NO_BLOCKS, block_sizes, draw_block
from refinement.views.figures.legend import legend
from refinement.views.page import Page, as_html, make_page

_MAX_PER_CLASS = 200
"""Each block is a picture in the page, and a browser slows down with thousands."""

_LISTED = 12
"""Longer lists of names are folded away."""

_LEGEND_WIDTH = 700
"""In pixels. A narrower window shrinks the legend."""


def gallery(graph: Any, *, title: str = "Building blocks", **options: Unpack[FindOptions]) -> Page:
    """A page that works offline, with a picture of each building block and a search by name.

    It holds the 200 largest blocks of each class.

    Args:
        graph: A `Fibers` result or a network.
        title: The page's heading.
        **options: For a network, passed to `refinement.fibers`, such as `start=`.

    Examples:
        >>> import refinement
        >>> "Feed-Forward Fiber" in gallery(refinement.example("feed-forward")).html
        True
    """
    result = as_fibers(graph, options)
    styles = edge_styles(result.graph.used_types)
    by_kind: dict[str, list[Block]] = {}
    for block in blocks(result):
        by_kind.setdefault(block.kind, []).append(block)

    if not by_kind:
        return make_page("gallery", title, overview(result), f"<p>{NO_BLOCKS}</p>")
    commonest_first = sorted(by_kind, key=lambda kind: (-len(by_kind[kind]), kind))
    choices = "".join(_choice(kind, len(by_kind[kind])) for kind in commonest_first)
    sections = "".join(_section(kind, by_kind[kind], result, styles) for kind in commonest_first)
    types = legend(styles, _LEGEND_WIDTH)
    body = f"""<nav>
<input id="search" type="search" placeholder="Find a node" aria-label="Find a node">
<select id="kind" aria-label="Class"><option value="">All classes</option>{choices}</select>
<output id="matches" class="muted"></output>
</nav>
<p class="muted">{COLOR_KEY} The branching ratio is the growth rate of the input tree in the block;
the own ratio leaves out the regulators that the fiber does not reach.</p>
{to_svg(types, "Edge types") if types.shapes else ""}{sections}"""
    return make_page("gallery", title, overview(result), body)


def _choice(kind: str, n_blocks: int) -> str:
    return f'<option value="{as_html(kind)}">{as_html(kind)} ({n_blocks:,})</option>'


def _section(kind: str, found: list[Block], result: Fibers, styles: Styles) -> str:
    """The blocks of one class, which come largest first."""
    count = counted(len(found), "block")
    if len(found) > _MAX_PER_CLASS:
        count = f"the {_MAX_PER_CLASS} largest of {count}"
    cards = "".join(_card(block, result, styles) for block in found[:_MAX_PER_CLASS])
    return (
        f'<section data-kind="{as_html(kind)}">'
        f'<h2>{as_html(kind)} <span class="muted">{count}</span></h2>'
        f'<div class="cards">{cards}</div></section>'
    )


def _card(block: Block, result: Fibers, styles: Styles) -> str:
    picture = to_svg(draw_block(block, result, styles), f"{block.name}: {block_sizes(block)}")
    label = "" if block.nl == block.name else f"{block.nl} · "
    label += f"branching ratio {block.branching_ratio:.4g}"
    if block.own_ratio != block.branching_ratio:
        label += f" (own {block.own_ratio:.4g})"
    return (
        "<article>"
        f'<h3>{as_html(block.name)} <span class="muted">fiber {block.number}</span></h3>'
        f'<p class="muted">{as_html(label)}</p>'
        f"<figure>{picture}</figure>"
        f"{_names('member', block.fiber)}{_names('regulator', block.regulators)}</article>"
    )


def _names(noun: str, names: Sequence[Hashable]) -> str:
    heading = f'<span class="muted">{counted(len(names), noun)}</span>'
    listed = f'<span class="names">{", ".join(map(as_html, names))}</span>'
    if len(names) > _LISTED:
        return f"<details><summary>{heading}</summary>{listed}</details>"
    return f"<p>{heading}: {listed}</p>"
