"""The least repair of an undirected simple graph for a given colouring.

Pairs of classes are independent. Between two classes the edges must form a biregular graph, and
inside a class a regular one. `degree_search` finds the nearest such graph for each pair.
"""

import math
from collections.abc import Iterator
from functools import partial
from typing import NamedTuple

import numpy as np

from refinement._support.interruption.worker import Worker
from refinement.analysis.near_fibers.class_inputs import ClassInputs
from refinement.analysis.near_fibers.edits.class_pair import ClassPair, Pairs, encode_pairs
from refinement.analysis.near_fibers.edits.degree_search import DegreeSearch
from refinement.analysis.near_fibers.edits.directed_edits import Edits
from refinement.analysis.near_fibers.edits.refusals import (
    refuse_if_too_many,
    refuse_if_too_many_for_a_pair,
    uneven_loops,
)
from refinement.graph import Graph
from refinement.labels import Indices, radix_order, run_starts
from refinement.strategy import Progress

_MOST_POLISHES = 8
"""In one repair, HiGHS polishes so many pairs at most. Each takes long and saves an edit or two."""


class _UnbalancedPair(NamedTuple):
    """The edges of one type between two classes, or inside one, that are not balanced."""

    first_class: Indices  # its nodes
    second_class: Indices  # empty if the edges lie inside the first
    type: int
    source: Indices  # each edge once, from the first class
    target: Indices

    def nodes(self) -> Indices:
        return np.append(self.first_class, self.second_class)

    def as_pair(self) -> ClassPair:
        """The same with the nodes numbered by their places in `nodes`."""
        n_first = len(self.first_class)
        n = n_first + len(self.second_class)
        u = self.first_class.searchsorted(self.source)
        if len(self.second_class):
            v = n_first + self.second_class.searchsorted(self.target)
        else:
            v = self.first_class.searchsorted(self.target)
        return ClassPair(n=n, n_first=n_first, present=np.sort(encode_pairs(u, v, n)))

    def is_best_emptied(self) -> bool:
        """Whether even the sparsest balanced graph is further away than the empty one.

        A balanced graph between two classes has a multiple of lcm(sizes) edges. This test spares
        a look at every node of a large class for each small one that touches it. Inside one class
        it never holds, since lcm(n, 0) is 0.
        """
        return math.lcm(len(self.first_class), len(self.second_class)) > 2 * len(self.source)


def undirected_edits(
    graph: Graph, labels: Indices, *, remove: bool, progress: Progress | None, polish: bool = True
) -> tuple[Edits, bool]:
    """The edges to add and remove, each in one direction; and whether they are proved fewest.

    Without `polish`, a large pair of classes keeps its greedy repair.
    """
    tasks = list(_unbalanced_pairs(graph, labels))
    if not remove:
        _refuse_before_any_work(graph, tasks)
    report = progress or (lambda *_: None)
    edits = [np.empty((4, 0), np.int32)]  # as from `_edit_columns`
    proved = True
    polishes_left = _MOST_POLISHES if polish else 0
    with Worker() as worker:
        for done, task in enumerate(tasks):
            if remove and task.is_best_emptied():
                edits.append(_edit_columns(task.source, task.target, task.type, -1))
            else:
                still_working = partial(report, "pairs of classes", done, len(tasks))
                pair = task.as_pair()
                search = DegreeSearch(pair, remove, worker, still_working, polishes_left)
                edges, is_least = search.nearest()
                polishes_left = search.polishes_left
                if edges is None:
                    raise uneven_loops(graph.names[task.first_class[0]], proved=is_least)
                proved &= is_least
                edits += _differences(task, pair, edges)
            report("pairs of classes", done + 1, len(tasks))
    source, target, types, signs = np.concatenate(edits, axis=1)
    return Edits(source, target, types, units=signs.astype(np.int64), denominator=1), proved


def _unbalanced_pairs(graph: Graph, labels: Indices) -> Iterator[_UnbalancedPair]:
    """Each pair of classes and type that needs a repair, the lower class first. O(N + M)."""
    unbalanced = _unbalanced_keys(graph, labels)
    class_ends = np.cumsum(np.bincount(labels))
    members = np.split(radix_order(labels).astype(np.int32), class_ends[:-1])
    nobody = np.empty(0, np.int32)

    # Keep one arc of each edge: from the lower class or, inside a class, from the lower node.
    arcs = graph.merged()
    rise = labels[arcs.target] - labels[arcs.source]
    edges = arcs.take_edges((rise > 0) | ((rise == 0) & (arcs.source <= arcs.target)))
    columns = labels[edges.source], labels[edges.target], edges.type_codes
    order = radix_order(*columns)
    begins = np.flatnonzero(run_starts(order, *columns))
    keys = map(tuple, np.column_stack(columns)[order[begins]].tolist())
    for key, group in zip(keys, np.split(order, begins)[1:], strict=True):
        if key in unbalanced:
            first, second, edge_type = key
            yield _UnbalancedPair(
                first_class=members[first],
                second_class=nobody if first == second else members[second],
                type=edge_type,
                source=edges.source[group],
                target=edges.target[group],
            )


def _unbalanced_keys(graph: Graph, labels: Indices) -> set[tuple[int, int, int]]:
    """The lower class, the higher class and the type of each cell that holds unequal values."""
    inputs = ClassInputs.of(graph, labels)
    cells = np.flatnonzero(inputs.widths())
    lower = np.minimum(inputs.receiver, inputs.sender)[cells]
    higher = np.maximum(inputs.receiver, inputs.sender)[cells]
    return set(zip(lower.tolist(), higher.tolist(), inputs.type[cells].tolist(), strict=True))


def _refuse_before_any_work(graph: Graph, tasks: list[_UnbalancedPair]) -> None:
    """If edges may only be added, counting alone may show that there are too many, or no way."""
    total = 0
    for task in tasks:
        bounds = [bound for _, bound in task.as_pair().multiples(remove=False)]
        if not bounds:
            raise uneven_loops(graph.names[task.first_class[0]])
        refuse_if_too_many_for_a_pair(min(bounds))
        total += min(bounds)
        refuse_if_too_many(total)


def _differences(task: _UnbalancedPair, pair: ClassPair, edges: Pairs) -> Iterator[Indices]:
    """The edits that turn the pair's present edges into these."""
    nodes = task.nodes()
    added = np.setdiff1d(edges, pair.present, assume_unique=True)
    removed = np.setdiff1d(pair.present, edges, assume_unique=True)
    for sign, changed in (1, added), (-1, removed):
        u, v = np.divmod(changed, pair.n)
        yield _edit_columns(nodes[u], nodes[v], task.type, sign)


def _edit_columns(source: Indices, target: Indices, edge_type: int, sign: int) -> Indices:
    """A column for each edit: its source, its target, its type, and 1 to add or −1 to remove."""
    return np.array([source, target, np.full_like(source, edge_type), np.full_like(source, sign)])
