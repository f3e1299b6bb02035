"""The key under a picture: its edge types, and what grey and the tags mean."""

from collections.abc import Hashable, Iterable

import numpy as np

from refinement.text import format_key
from refinement.views.drawing.lettering import SMALL_SIZE, TAG_SIZE, text_width, wrap
from refinement.views.drawing.palette import BLACK, GREY, OUTLINE, WHITE, EdgeStyle, Paint, Styles
from refinement.views.drawing.shapes import Box, Drawing, Shape, Text, flow
from refinement.views.figures.arrows import arrow
from refinement.views.figures.nodes import TAG_HEIGHT

# In pixels. An entry is a sample, a space, and what the sample means.
_HEIGHT = 18
_MIDDLE = _HEIGHT / 2
_EDGE_SAMPLE_WIDTH = 32
_NODE_SAMPLE_WIDTH = 16
_NODE_DIAMETER = 14
_SPACE = 6

_LEAST_WIDTH = 320
"""Under a narrow picture the legend may be this wide, so that it does not become a tall list."""


def legend(
    styles: Styles,
    width: float,
    *,
    paints: Iterable[Paint] = (),
    types: Iterable[Hashable] | None = None,
) -> Drawing:
    """The key to a picture of this width.

    Args:
        styles: The style of each edge type.
        width: That of the picture.
        paints: Those of the picture's nodes.
        types: The types that the picture shows. By default, all that have a style.
    """
    entries = []
    if list(styles) != [None]:  # edges without types need no key
        shown = set(styles if types is None else types)
        entries += [_type_entry(kind, style) for kind, style in styles.items() if kind in shown]
    used = set(paints)
    if Paint() in used:
        entries.append(_entry([_disc(_NODE_DIAMETER, GREY)], _NODE_SAMPLE_WIDTH, "single node"))
    if any(paint.tag for paint in used):
        disc = _disc(TAG_HEIGHT, WHITE)
        letter = Text(disc.x, disc.y, "k", TAG_SIZE, BLACK)
        entries.append(_entry([disc, letter], _NODE_SAMPLE_WIDTH, "fiber number k"))
    return flow(entries, gap=18, width=max(width, _LEAST_WIDTH), row_gap=3)


def _type_entry(kind: Hashable, style: EdgeStyle) -> Drawing:
    line = np.linspace((0, _MIDDLE), (_EDGE_SAMPLE_WIDTH, _MIDDLE), 4)
    name = " ".join(wrap(format_key(kind), letters=30, most_lines=2))
    meaning = f"{style.tag}: {name}" if style.tag else name
    return _entry(arrow(line, style), _EDGE_SAMPLE_WIDTH, meaning)


def _disc(diameter: float, fill: str) -> Box:
    return Box(_NODE_SAMPLE_WIDTH / 2, _MIDDLE, diameter, diameter, diameter / 2, fill, OUTLINE)


def _entry(sample: list[Shape], sample_width: float, meaning: str) -> Drawing:
    left = sample_width + _SPACE
    label = Text(left, _MIDDLE, meaning, SMALL_SIZE, centered=False)
    return Drawing([*sample, label], left + text_width(meaning, SMALL_SIZE), _HEIGHT)
