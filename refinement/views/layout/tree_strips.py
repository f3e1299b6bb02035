"""The layout of a tree, root at the top: each subtree gets a vertical strip of its own."""

from collections.abc import Sequence

import numpy as np

from refinement.views.drawing.shapes import Points

_SPACE = 10
"""Between two leaves."""

_LEAST_SLOPE = 0.35
"""Edges that run far sideways need more height, or they would graze their level."""


def tree_layout(
    half_sizes: Points, branches: Sequence[tuple[int, int]], levels: Sequence[int], gap: float
) -> Points:
    """The centre of each node, which is in the middle of its strip.

    Args:
        half_sizes: Half the width and half the height of each node.
        branches: Pairs of child and parent, level by level from the root.
        levels: The level of each node.
        gap: The least space between two levels.
    """
    strip_widths = 2 * half_sizes[:, 0] + _SPACE
    children_widths = np.zeros(len(half_sizes))
    for child, parent in reversed(branches):
        children_widths[parent] += strip_widths[child]
        strip_widths[parent] = max(strip_widths[parent], children_widths[parent])

    x = np.zeros(len(half_sizes))
    next_strip = -children_widths / 2  # where the next child's strip begins, from its parent
    sideways = np.zeros(max(levels) + 1)  # the furthest that an edge of each level runs
    for child, parent in branches:
        offset = next_strip[parent] + strip_widths[child] / 2
        x[child] = x[parent] + offset
        next_strip[parent] += strip_widths[child]
        sideways[levels[child]] = max(sideways[levels[child]], abs(offset))

    half_heights = np.zeros_like(sideways)
    np.maximum.at(half_heights, levels, half_sizes[:, 1])
    gaps = np.maximum(gap, _LEAST_SLOPE * sideways)
    y = np.cumsum(2 * half_heights + gaps) - half_heights
    return np.column_stack([x, y[levels]])
