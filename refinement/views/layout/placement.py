"""Where the nodes go. The same graph always gets the same layout, and no two nodes overlap.

Each connected component is laid out in layers and by stress, and the tidier of the two is kept.
"""

import numpy as np

from refinement._support.components import weak_components
from refinement.labels import classes_of, renumber
from refinement.views.drawing.shapes import Points, shelve
from refinement.views.layout.geometry import Pairs, crossings, grazes
from refinement.views.layout.layers import layered_layouts
from refinement.views.layout.stress import stress_layouts

_MAX_LAYERED = 40
"""The layers of a component with more nodes would be too wide to read."""

_COMFORTABLE = np.array([620, 480])
"""A component that is wider or taller than this counts as less tidy."""

_FAULTS_PER_GRAZE = 2
_FAULTS_PER_CLIMB = 2
_OVERSIZE_PENALTY = 3
"""Untidiness is counted in crossings. An edge that touches a node, or climbs several layers, is
worse than one. A layout of twice the comfortable width is four times as untidy."""

_FLAWLESS = 2
"""An untidiness below this means that there is no crossing."""

_PREFERENCE_FOR_LAYERS = 2.5
"""Layers show which way the signal flows, and that is worth so many times the untidiness."""

_SPACE = 30
_ASPECT = 1.35
"""Components stand so far apart, in rows that are this much wider than a square of their area."""


def place(half: Points, pairs: Pairs, gap: float, ranking: Pairs | None = None) -> Points:
    """The centre of each node.

    Args:
        half: Half the width and half the height that each node needs.
        pairs: The source and target of each edge.
        gap: The length that an edge needs between two nodes.
        ranking: Use layers however many edges then cross, and let only these edges set them.
    """
    centers = np.zeros_like(half)
    pieces = renumber(weak_components(len(half), *pairs.T))
    groups = sorted(classes_of(pieces), key=len, reverse=True)
    sizes = []
    for nodes in groups:
        ranks = None if ranking is None else _within(nodes, ranking)
        found = _tidiest(half[nodes], _within(nodes, pairs), gap, ranks)
        centers[nodes] = found - (found - half[nodes]).min(axis=0)
        sizes.append(tuple((centers[nodes] + half[nodes]).max(axis=0)))
    area = sum((wide + _SPACE) * (tall + _SPACE) for wide, tall in sizes)
    width = max([_ASPECT * area**0.5, *(wide for wide, _ in sizes)])
    for nodes, corner in zip(groups, shelve(sizes, width, _SPACE, _SPACE), strict=True):
        centers[nodes] += corner
    return centers


def _within(nodes: list[int], pairs: Pairs) -> Pairs:
    """The distinct edges of one component, loops aside, in its own numbering."""
    own = np.isin(pairs[:, 0], nodes) & (pairs[:, 0] != pairs[:, 1])
    return np.searchsorted(nodes, np.unique(pairs[own], axis=0))


def _tidiest(half: Points, pairs: Pairs, gap: float, ranking: Pairs | None) -> Points:
    if len(half) == 1:
        return np.zeros((1, 2))

    def untidiness(centers: Points) -> float:
        excess = np.maximum(np.ptp(centers, axis=0) / _COMFORTABLE - 1, 0).sum()
        faults = crossings(centers, pairs) + _FAULTS_PER_GRAZE * grazes(centers, half, pairs)
        return (1 + faults) * (1 + _OVERSIZE_PENALTY * round(float(excess), 1))

    if len(half) > _MAX_LAYERED:
        return min(stress_layouts(half, pairs, gap), key=untidiness)
    layers = min(
        layered_layouts(half, pairs, gap, pairs if ranking is None else ranking), key=untidiness
    )
    # A long cycle is better drawn as a ring than with an edge that climbs many layers.
    level = np.unique(layers[:, 1], return_inverse=True)[1]
    n_climbs = np.count_nonzero(level[pairs[:, 0]] - level[pairs[:, 1]] > 1)
    price = untidiness(layers) + _FAULTS_PER_CLIMB * n_climbs
    if ranking is not None or price < _FLAWLESS:
        return layers
    free = min(stress_layouts(half, pairs, gap), key=untidiness)
    return layers if price < _PREFERENCE_FOR_LAYERS * untidiness(free) else free
