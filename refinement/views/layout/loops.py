"""The curves that a self-loop may take, and how crowded each would be. `routes` chooses one."""

from collections.abc import Iterator, Sequence
from itertools import product

import numpy as np

from refinement.views.drawing.shapes import Points
from refinement.views.layout.geometry import RADIUS, along, clearance, normal, sampled

_SIZES = 50, 68, 86
"""How far out the inner control points lie. The curve itself goes three quarters as far."""

_TURNS = 0, 4, -4, 2, -2, 8, 6, -6, 1, -1, 3, -3, 5, -5, 7, -7
"""In the order of preference. A turn is in sixteenths of a circle from straight up."""

_OPENING = 0.55
"""The inner control points lie to either side by this share of the size, which makes it round."""

_DECIMALS = 6
"""A direction is rounded before its signs are taken, since sin(π) is not quite zero in floats."""

_ROOM_FROM_NODES = 6
_ROOM_FROM_EDGES = 11
_PRICE_NEAR_NODE = 50
"""For each pixel of room that is lacking. Near an edge it is 1, since that hides much less."""

_PROBES_PER_LOOP = 16
_PROBES_PER_EDGE = 40
"""The points at which curves are compared. More would be slower, and miss fewer near passes."""

_NEAR = 60
"""Edges that are further from a node's outline are ignored. The largest loop ends about there."""


def loop_candidates(center: Points, half_size: Points) -> Iterator[Points]:
    """Closed curves from inside a node, the preferred ones first: small, and pointing up."""
    inner_radius = half_size.min()
    for size, turn in product(_SIZES, _TURNS):
        angle = turn * np.pi / 8
        outwards = np.array([np.sin(angle), -np.cos(angle)])
        # In a wide node, the loop starts from the end that faces its way.
        foot = center + np.sign(outwards.round(_DECIMALS)) * (half_size - inner_radius)
        leaving = foot + size * (outwards + _OPENING * normal(outwards))
        returning = foot + size * (outwards - _OPENING * normal(outwards))
        # A node of several lines is thicker, and would hide more of the loop.
        lift = (inner_radius - RADIUS) * outwards
        yield np.array([foot, leaving + lift, returning + lift, foot])


def points_near(center: Points, half_size: Points, curves: Sequence[Points]) -> Points:
    """Points of the curves that could crowd a loop at this node."""
    points = sampled(curves, _PROBES_PER_EDGE).reshape(-1, 2)
    near: Points = points[clearance(points - center, half_size) < _NEAR]
    return near


def loop_crowding(loop: Points, centers: Points, half_sizes: Points, edge_points: Points) -> float:
    """The price of a loop's closeness to these other nodes, and to these points of edges."""
    points = along(loop, np.linspace(0, 1, _PROBES_PER_LOOP))[:, None]
    from_nodes = clearance(points - centers, half_sizes).min(initial=np.inf)
    from_edges = np.linalg.norm(points - edge_points, axis=2).min(axis=1, initial=np.inf)
    price = _PRICE_NEAR_NODE * max(_ROOM_FROM_NODES - from_nodes, 0)
    price += np.maximum(_ROOM_FROM_EDGES - from_edges, 0).sum()
    return float(price)
