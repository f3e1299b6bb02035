"""Fast fibration partitioning on floats: a class splits only where its inputs leave a wide gap.

This is the engine's loop with one change, so it has the same cost, O(M log N), but for sorting.
"""

from typing import NamedTuple

import numpy as np

from refinement._support.compiling import Ints, Longs, helper, kernel
from refinement._support.interruption.long_kernels import call_interruptibly
from refinement.analysis.near_fibers.float_edges import FloatEdges, Floats
from refinement.labels import Indices, radix_order, renumber
from refinement.strategy import Progress

_WORK_PER_CALL = 2_000_000
"""Nodes and edges of pivots. Then the kernel returns, so that Python can notice a signal."""

_NO_EDGE = -1


class _GapPartition(NamedTuple):
    """A partition, and the scratch of one pivot. Classes serve as pivots in order of number."""

    label: Ints
    nodes: Ints  # class by class
    place: Ints  # of each node in `nodes`
    low: Ints  # class c is nodes[low[c] : high[c]]
    high: Ints
    n_classes: Longs  # one number
    n_served: Longs  # one number: how many classes have served as pivots

    input: Floats  # of each node, from the pivot
    n_reached: Ints  # of each class, how many nodes the pivot reaches; they stand at its front
    reached_classes: Ints
    sent_types: Ints  # the types of the pivot's edges
    first_edge: Ints  # of each type, the pivot's first edge
    next_edge: Ints  # of each edge, the pivot's next one of the same type


def split_at_gaps(
    edges: FloatEdges, labels: Indices, gap: float, progress: Progress | None
) -> Indices:
    """Refine until sorted inputs from a pivot never step by more than `gap` within a class."""
    partition = _partition_of(edges, labels)
    size = len(labels) + len(edges.target)
    while partition.n_served[0] < partition.n_classes[0] < len(labels):
        call_interruptibly(size, _serve, edges, partition, gap, _WORK_PER_CALL)
        if progress:
            progress("splitting", int(partition.n_served[0]), int(partition.n_classes[0]))
    return renumber(partition.label)


def _partition_of(edges: FloatEdges, labels: Indices) -> _GapPartition:
    n = len(labels)
    room = n + 1  # a split makes one class too many for a moment
    sizes = np.bincount(labels, minlength=room)
    high = np.cumsum(sizes)
    nodes = radix_order(labels).astype(np.int32)
    place = np.empty(n, np.int32)
    place[nodes] = np.arange(n)
    return _GapPartition(
        label=labels.copy(),
        nodes=nodes,
        place=place,
        low=(high - sizes).astype(np.int32),
        high=high.astype(np.int32),
        n_classes=np.array([np.count_nonzero(sizes)], np.int64),
        n_served=np.zeros(1, np.int64),
        input=np.zeros(n),
        n_reached=np.zeros(room, np.int32),
        reached_classes=np.zeros(room, np.int32),
        sent_types=np.zeros(edges.n_types, np.int32),
        first_edge=np.full(edges.n_types, _NO_EDGE, np.int32),
        next_edge=np.empty(len(edges.target), np.int32),
    )


@kernel
def _serve(edges: FloatEdges, p: _GapPartition, gap: float, work: int) -> None:
    """Let classes serve as pivots until the work is spent."""
    while work > 0 and p.n_served[0] < p.n_classes[0]:
        pivot = p.n_served[0]
        p.n_served[0] += 1
        n_sent_types = 0
        for node in p.nodes[p.low[pivot] : p.high[pivot]]:
            work -= 1 + edges.begin[node + 1] - edges.begin[node]
            for edge in range(edges.begin[node], edges.begin[node + 1]):
                kind = edges.type[edge]
                if p.first_edge[kind] == _NO_EDGE:
                    p.sent_types[n_sent_types] = kind
                    n_sent_types += 1
                p.next_edge[edge] = p.first_edge[kind]
                p.first_edge[kind] = edge
        for kind in p.sent_types[:n_sent_types]:
            n_reached_classes = _add_up_inputs(edges, p, p.first_edge[kind])
            p.first_edge[kind] = _NO_EDGE
            for cls in p.reached_classes[:n_reached_classes]:
                _split(p, cls, gap)


@helper
def _add_up_inputs(edges: FloatEdges, p: _GapPartition, edge: int) -> int:
    """Sum a list of edges at their targets. Returns the number of classes that they reach."""
    n_reached_classes = 0
    while edge != _NO_EDGE:
        node = edges.target[edge]
        cls = p.label[node]
        if _size(p, cls) > 1:
            first_unreached = p.low[cls] + p.n_reached[cls]
            if p.place[node] >= first_unreached:
                if p.n_reached[cls] == 0:
                    p.reached_classes[n_reached_classes] = cls
                    n_reached_classes += 1
                _swap(p, p.place[node], first_unreached)
                p.n_reached[cls] += 1
            p.input[node] += edges.weight[edge]
        edge = p.next_edge[edge]
    return n_reached_classes


@helper
def _split(p: _GapPartition, cls: int, gap: float) -> None:
    """Split a class at its gaps. The largest part keeps the number, so it need not serve again."""
    low = p.low[cls]
    high = p.high[cls]
    end = low + p.n_reached[cls]  # the nodes from here on stay together
    p.n_reached[cls] = 0
    if end < high:  # inputs near zero stay with the nodes that got none
        for place in range(end - 1, low - 1, -1):
            if abs(_input_at(p, place)) <= gap:
                p.input[p.nodes[place]] = 0
                end -= 1
                _swap(p, place, end)
    _sort_by_input(p, low, end - low)

    first_new = p.n_classes[0]
    p.low[cls] = end
    largest = cls
    for place in range(low, end):
        if place == low or _input_at(p, place) - _input_at(p, place - 1) > gap:
            p.low[p.n_classes[0]] = place
            p.n_classes[0] += 1
        part = p.n_classes[0] - 1
        p.high[part] = place + 1
        if _size(p, part) > _size(p, largest):
            largest = part
    for place in range(low, end):
        p.input[p.nodes[place]] = 0

    p.low[cls], p.low[largest] = p.low[largest], p.low[cls]
    p.high[cls], p.high[largest] = p.high[largest], p.high[cls]
    if end == high:  # no node stayed, so `largest` now numbers an empty part; the last takes over
        p.n_classes[0] -= 1
        p.low[largest] = p.low[p.n_classes[0]]
        p.high[largest] = p.high[p.n_classes[0]]
    for part in range(first_new, p.n_classes[0]):
        for place in range(p.low[part], p.high[part]):
            p.label[p.nodes[place]] = part


@helper
def _sort_by_input(p: _GapPartition, low: int, size: int) -> None:
    """Heapsort, since NumPy's sort would allocate."""
    for parent in range(size // 2 - 1, -1, -1):
        _sift_down(p, low, parent, size)
    for end in range(size - 1, 0, -1):
        _swap(p, low, low + end)
        _sift_down(p, low, 0, end)


@helper
def _sift_down(p: _GapPartition, low: int, parent: int, size: int) -> None:
    """Restore the heap of `size` nodes that begins at the place `low`."""
    while 2 * parent + 1 < size:
        child = 2 * parent + 1
        if child + 1 < size and _input_at(p, low + child + 1) > _input_at(p, low + child):
            child += 1
        if _input_at(p, low + child) <= _input_at(p, low + parent):
            break
        _swap(p, low + parent, low + child)
        parent = child


@helper
def _input_at(p: _GapPartition, place: int) -> float:
    return float(p.input[p.nodes[place]])


@helper
def _size(p: _GapPartition, cls: int) -> int:
    return int(p.high[cls] - p.low[cls])


@helper
def _swap(p: _GapPartition, i: int, j: int) -> None:
    p.nodes[i], p.nodes[j] = p.nodes[j], p.nodes[i]
    p.place[p.nodes[i]] = i
    p.place[p.nodes[j]] = j
