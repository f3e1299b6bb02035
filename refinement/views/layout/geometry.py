"""Measurements on boxes, segments and curves, for the layouts and the edge routes."""

import numpy as np
from numpy.typing import NDArray

from refinement.views.drawing.shapes import Points

Pairs = NDArray[np.intp]
"""A row for each edge: its source and its target."""

RADIUS = 13.0
"""Of a node's corners. A node with a short name is a circle."""

_GRAZING = 2
"""An edge that passes a node more closely seems to touch it."""


def clearance(offsets: Points, half: Points) -> Points:
    """How far outside a node's outline points are, given from its centre; negative inside."""
    beyond = np.abs(offsets) - (half - RADIUS)
    x, y = beyond[..., 0], beyond[..., 1]
    outside = np.hypot(np.maximum(x, 0), np.maximum(y, 0))
    distance: Points = outside + np.minimum(np.maximum(x, y), 0) - RADIUS
    return distance


def along(curves: Points, times: Points) -> Points:
    """The points of cubic Bézier curves at some times from 0 to 1."""
    t = times[:, None]
    return np.hstack([(1 - t) ** 3, 3 * (1 - t) ** 2 * t, 3 * (1 - t) * t**2, t**3]) @ curves


def unit(vectors: Points) -> Points:
    """The vectors scaled to length one. Zero stays zero."""
    scaled: Points = vectors / np.maximum(np.linalg.norm(vectors, axis=-1, keepdims=True), 1e-9)
    return scaled


def normal(vector: Points) -> Points:
    """The vector turned by a right angle."""
    return np.array([vector[1], -vector[0]])


def segments(centers: Points, half: Points, pairs: Pairs) -> Points:
    """The two ends of each straight edge, inside its nodes, so that it meets them squarely."""
    ends = centers[pairs]
    core = half[pairs] - RADIUS
    inside: Points = ends.mean(axis=1, keepdims=True).clip(ends - core, ends + core)
    return inside


def from_edges(centers: Points, half: Points, pairs: Pairs) -> Points:
    """For each node and straight edge, the way to the node from the edge's nearest point.

    It is huge for the edge's own ends, which are never in its way.
    """
    start, end = segments(centers, half, pairs).swapaxes(0, 1)
    span = end - start
    offsets = centers[:, None] - start
    share = np.einsum("nmk,mk->nm", offsets, span) / np.maximum((span**2).sum(axis=1), 1e-9)
    ways: Points = offsets - share.clip(0, 1)[..., None] * span
    ways[pairs.T, np.arange(len(pairs))] = 1e6
    return ways


def grazes(centers: Points, half: Points, pairs: Pairs) -> int:
    """How often a straight edge would touch a node that is not its end."""
    room = clearance(from_edges(centers, half, pairs), half[:, None])
    return int(np.count_nonzero(room < _GRAZING))


def crossings(centers: Points, pairs: Pairs) -> int:
    """How many pairs of straight edges cross."""
    start, end = centers[np.unique(np.sort(pairs, axis=1), axis=0).T]
    span = end - start

    def side(points: Points) -> Points:
        offsets = points[None] - start[:, None]
        turns: Points = span[:, None, 0] * offsets[..., 1] - span[:, None, 1] * offsets[..., 0]
        return turns

    straddles = side(start) * side(end) < -1e-3
    return int(np.count_nonzero(straddles & straddles.T)) // 2


def adjacency(n: int, pairs: Pairs) -> Points:
    """The matrix with a 1 for each edge."""
    matrix = np.zeros((n, n))
    matrix[pairs[:, 0], pairs[:, 1]] = 1
    return matrix
