"""The orbits of a coloured graph by igraph's BLISS, one connected component at a time.

A search of the whole would be cubic in the number of equal components. So those are recognised by
their canonical forms, and only the first of each is searched.
"""

import math
from collections import Counter
from collections.abc import Callable
from itertools import pairwise

import numpy as np

from refinement._support.interruption.worker import Worker
from refinement.analysis.automorphisms.reduction import (
    Numbers,
    SimpleGraph,
    as_igraph,
    components_of,
)
from refinement.labels import Indices, first_nodes, intersect, renumber
from refinement.strategy import Progress

_Search = Callable[[Indices, Numbers], Numbers]

_IN_PROCESS = 500
"""A component with more nodes is searched in another process, which Ctrl-C can end at any time."""


def searched_orbits(graph: SimpleGraph, progress: Progress | None) -> Indices:
    """The orbit of each node. The colours must be balanced."""
    colors, all_edges = _without_kinds(graph)
    components = _components(colors, all_edges)
    # Two components share all their balanced colours or none, so one colour tells.
    outlines = [(int(colors[nodes].min()), len(nodes)) for nodes, _ in components]
    n_alike = Counter(outlines)

    labels = np.empty(len(colors), np.int64)
    known: dict[bytes, Numbers] = {}
    done = 0
    with Worker() as worker:

        def search(function: _Search, nodes: Numbers, edges: Numbers) -> Numbers:
            if len(nodes) <= _IN_PROCESS:
                return function(colors[nodes], edges)
            return worker.call(math.inf, function, colors[nodes], edges)

        for (nodes, edges), outline in zip(components, outlines, strict=True):
            if progress is not None:
                progress("automorphisms", done, len(colors))
            if n_alike[outline] > 1:
                order = search(_canonical_order, nodes, edges)
                nodes = nodes[order]
                edges = np.unique(np.sort(np.argsort(order)[edges], axis=1), axis=0)
            form = colors[nodes].tobytes() + edges.tobytes()
            if form not in known:
                known[form] = done + search(_orbits_of_component, nodes, edges)
            labels[nodes] = known[form]
            done += len(nodes)
    return renumber(labels[: graph.n_nodes])


def _components(colors: Indices, edges: Numbers) -> list[tuple[Numbers, Numbers]]:
    """The nodes of each connected component, and its edges between their places in that list."""
    labels = components_of(len(colors), edges)
    bounds = np.arange(labels.max(initial=-1) + 2)
    nodes = np.argsort(labels, kind="stable")
    node_bounds = np.searchsorted(labels[nodes], bounds)
    places = np.argsort(nodes) - node_bounds[labels]
    edges = edges[np.argsort(labels[edges[:, 0]], kind="stable")]
    edge_bounds = np.searchsorted(labels[edges[:, 0]], bounds)
    return [
        (nodes[slice(*some_nodes)], places[edges[slice(*some_edges)]])
        for some_nodes, some_edges in zip(pairwise(node_bounds), pairwise(edge_bounds), strict=True)
    ]


def _without_kinds(graph: SimpleGraph) -> tuple[Indices, Numbers]:
    """The colours and the edges of an undirected graph with the same automorphisms.

    BLISS knows only the colours of nodes. Where those of its ends do not tell an edge's kind, the
    edge becomes a path through two new nodes, coloured by its kind as seen from each end.
    """
    ends = intersect(graph.colors[graph.source], graph.colors[graph.target])
    bundles = intersect(ends, graph.kinds)
    is_unclear = np.bincount(ends[first_nodes(bundles)])[ends] > 1
    plain = graph.take_edges(~is_unclear).undirected_edges()

    unclear = graph.take_edges(is_unclear)
    halves = graph.n_nodes + np.arange(len(unclear.source))
    low = np.minimum(unclear.source, unclear.target)
    high = np.maximum(unclear.source, unclear.target)
    middles = halves[np.lexsort((low, high))].reshape(-1, 2)  # an edge and its reverse
    edges = np.concatenate([plain, np.column_stack([unclear.target, halves]), middles])
    return np.concatenate([graph.colors, graph.n_nodes + bundles[is_unclear]]), edges


def _canonical_order(colors: Indices, edges: Numbers) -> Numbers:
    """The nodes in an order that makes isomorphic graphs equal."""
    graph = as_igraph(len(colors), edges)
    graph.vs["node"] = range(len(colors))
    # igraph 1.0 inverted what these two take a permutation to mean, so neither is used alone.
    permuted = graph.permute_vertices(graph.canonical_permutation(color=colors.tolist()))
    return np.array(permuted.vs["node"])


def _orbits_of_component(colors: Indices, edges: Numbers) -> Numbers:
    """Labels from 0: the components of the graph that joins each node to its images."""
    nodes = np.arange(len(colors))
    moves = [np.empty((0, 2), np.int64)]
    for generator in as_igraph(len(colors), edges).automorphism_group(color=colors.tolist()):
        images = np.array(generator)
        moves.append(np.column_stack([nodes, images])[images != nodes])
    return components_of(len(colors), np.concatenate(moves))
