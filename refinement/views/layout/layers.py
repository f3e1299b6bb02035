"""Layouts in layers, with the signal flowing down: a short form of Sugiyama's method."""

import random
from collections.abc import Iterator
from graphlib import TopologicalSorter
from itertools import pairwise

import numpy as np

from refinement._support.components import strong_components
from refinement.labels import classes_of, renumber
from refinement.views.drawing.shapes import Points
from refinement.views.layout.geometry import Pairs, adjacency

_TRIES = 6
_SWEEPS = 8
"""Orders to start from, and sweeps of each kind. Layered graphs are small, and settle soon."""

_HALF_LANE = 16.0
"""Half the width that an edge keeps free in a layer that it passes."""

_SPACE = 20
_EXTRA_SPACE_IF_LINKED = 6
"""Between neighbours in a layer. An edge between them needs its own length, and this beside."""

_LEAST_SLOPE = 0.3
"""Edges that run far sideways need more height, or they would graze their layer."""


def layered_layouts(half: Points, pairs: Pairs, gap: float, ranking: Pairs) -> Iterator[Points]:
    """Some layouts of a connected graph, from different orders within the layers.

    The edges in `ranking` set the layers, and must connect the graph too.
    """
    level = _levels(len(half), ranking)
    widths = half[:, 0].tolist()
    neighbors: list[list[int]] = [[] for _ in level]
    for source, target in pairs.tolist():
        # An edge keeps a lane free in each layer that it passes.
        top, bottom = sorted((source, target), key=level.__getitem__)
        passed = range(level[top] + 1, level[bottom])
        chain = [top, *range(len(level), len(level) + len(passed)), bottom]
        level += passed
        widths += [_HALF_LANE] * len(passed)
        neighbors += [[] for _ in passed]
        for upper, lower in pairwise(chain):
            neighbors[upper].append(lower)
            neighbors[lower].append(upper)

    rows = classes_of(np.array(level, np.int32))
    depth = np.array(level[: len(half)])
    tall = np.array([half[depth == i, 1].max(initial=0) for i in range(len(rows))])
    shuffler = random.Random(0)
    for _ in range(_TRIES):
        x = _across(rows, neighbors, np.array(widths), gap)[: len(half)]
        sideways = np.abs(x[pairs[:, 0]] - x[pairs[:, 1]]).max()
        y = np.cumsum(2 * tall + max(gap, _LEAST_SLOPE * sideways)) - tall
        yield np.column_stack([x, y[depth]])
        rows = [shuffler.sample(row, len(row)) for row in rows]


def _levels(n: int, pairs: Pairs) -> list[int]:
    """The layer of each node. The nodes at which edges enter a cycle share a layer."""
    from scipy.sparse import csgraph  # late: SciPy is slow to import

    strong = renumber(strong_components(n, *pairs.T))
    inside = strong[pairs[:, 0]] == strong[pairs[:, 1]]
    hops = csgraph.shortest_path(adjacency(n, pairs[inside]), unweighted=True)
    between = pairs[~inside]
    members = classes_of(strong)
    entering = [between[strong[between[:, 1]] == part] for part in range(len(members))]
    order = TopologicalSorter({k: strong[edges[:, 0]].tolist() for k, edges in enumerate(entering)})
    level = np.zeros(n, int)
    for part in order.static_order():
        nodes = members[part]
        edges = entering[part]
        entries = edges[:, 1] if len(edges) else nodes[:1]
        top = level[edges[:, 0]].max(initial=-1) + 1
        level[nodes] = top + hops[entries][:, nodes].min(axis=0)
    for part, nodes in enumerate(members):
        if not len(entering[part]) and len(members) > 1:  # a source sits just above its targets
            leaving = between[strong[between[:, 0]] == part]
            level[nodes] += (level[leaving[:, 1]] - level[leaving[:, 0]]).min() - 1
    levels: list[int] = np.unique(level, return_inverse=True)[1].tolist()
    return levels


def _across(rows: list[list[int]], neighbors: list[list[int]], half: Points, gap: float) -> Points:
    """Sweep down and up, moving each node towards its neighbours."""
    from scipy.optimize import isotonic_regression

    x = np.zeros(len(half))
    rows = [list(row) for row in rows]

    def settle(row: list[int], wanted: Points) -> None:
        # The nearest places that keep the order and the distances.
        linked = np.array([right in neighbors[left] for left, right in pairwise(row)])
        steps = (
            half[row][:-1] + half[row][1:] + np.where(linked, gap + _EXTRA_SPACE_IF_LINKED, _SPACE)
        )
        least = np.append(0, np.cumsum(steps))
        x[row] = isotonic_regression(wanted - least).x + least

    for row in rows:
        settle(row, np.zeros(len(row)))
    for sweep in range(2 * _SWEEPS):
        done: set[int] = set()
        for row in rows[:: -1 if sweep % 2 else 1]:
            # Early sweeps heed only the layers behind them, which untangles; late ones, all.
            wanted = {}
            for node in row:
                pulls = [x[other] for other in neighbors[node] if sweep >= _SWEEPS or other in done]
                wanted[node] = sum(pulls) / len(pulls) if pulls else x[node]
            if sweep < _SWEEPS:
                row.sort(key=lambda node: round(wanted[node], 6))
            settle(row, np.array([wanted[node] for node in row]))
            done.update(row)
    return x
