"""Exact FFP on flat arrays: `s_input`, a queue, and all parts but the largest.

The largest part of a split keeps its class's number, and the others take the next free ones. So
the queue is just the classes from some number on. If the old class still waits, all its parts do;
if it has served, all but the largest wait. Relies on Theorem `live_engine_correct` and, for
the O(M log N) time, on Theorem `live_pivot_bound`.
"""

from typing import Annotated, Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from strategies.fast.jit import Ints, array_type, helper, kernel, prefetch

NODE = np.dtype([(name, np.int32) for name in ("cls", "place", "key", "edge")], align=True)
"""All that a visit to a node needs, in one cache line.

cls: its class, or ALONE. place: its index in `order`. key: its count from the pivot, or 0.
edge: its first outgoing edge; the next node's is its end.
"""

CLASS = np.dtype([(name, np.int32) for name in ("first", "size", "hits", "key")], align=True)
"""first, size: its slice of `order`. hits: how many of its nodes the pivot touches.
key: their common key, or MIXED, or STABLE once it is known that the class will not split.
"""

SLOT = np.dtype([(name, np.int32) for name in ("key", "cursor")], align=True)
"""An entry of the table that groups the touched nodes of a class by key."""

ALONE = -1
MIXED = 0
STABLE = -1
NO_EDGE = -1
_AHEAD = 12

Nodes = Annotated[NDArray[Any], array_type(NODE)]
Classes = Annotated[NDArray[Any], array_type(CLASS)]
Slots = Annotated[NDArray[Any], array_type(SLOT)]
Residues = Annotated[NDArray[np.int32], array_type(np.int32, ndim=2)]


class State(NamedTuple):
    """The partition, the edges by source, and scratch space. Nothing is allocated in the loop."""

    nodes: Nodes
    classes: Classes
    order: Ints  # the nodes, class by class
    target: Ints
    types: Ints
    residues: Residues
    moduli: Ints
    touched: Ints  # the nodes that have a key
    unstable: Ints  # the classes that they are in
    ends: Ints  # where the parts of the class being split end
    table: Slots
    last_of_type: Ints  # the pivot's edges as one linked list per type: its head, ...
    previous: Ints  # ... its links, which are empty without types and weights, ...
    seen_types: Ints  # ... and the types whose list is not empty


@helper
def _count_input(state: State, first: int, end: int) -> tuple[int, int]:
    """`s_input` without types or weights. Returns the touched nodes and the edges scanned."""
    touched = scanned = 0
    for place in range(first, end):
        if place + _AHEAD < end:
            prefetch(state.nodes, state.order[place + _AHEAD])
            prefetch(state.target, state.nodes[state.order[place + _AHEAD // 2]]["edge"])
        source = state.order[place]
        begin, stop = state.nodes[source]["edge"], state.nodes[source + 1]["edge"]
        scanned += stop - begin
        for edge in range(begin, stop):
            node = state.nodes[state.target[edge]]
            # Write first and keep afterwards: a branch here would wait for the cache miss.
            state.touched[touched] = state.target[edge]
            touched += (node["key"] == 0) & (node["cls"] != ALONE)
            node["key"] += node["cls"] != ALONE
    return touched, scanned


@helper
def _link_by_type(state: State, first: int, end: int) -> tuple[int, int]:
    """List the pivot's edges by type. Returns the types seen and the edges scanned."""
    seen = scanned = 0
    for place in range(first, end):
        source = state.order[place]
        for edge in range(state.nodes[source]["edge"], state.nodes[source + 1]["edge"]):
            kind = state.types[edge] if len(state.types) else 0
            if state.last_of_type[kind] == NO_EDGE:
                state.seen_types[seen] = kind
                seen += 1
            state.previous[edge], state.last_of_type[kind] = state.last_of_type[kind], edge
            prefetch(state.nodes, state.target[edge])
            scanned += 1
    return seen, scanned


@helper
def _sum_input(state: State, edge: int, row: int) -> int:
    """`s_input` for one list of edges and, with weights, one modulus. Returns the touched nodes."""
    weighted, touched = len(state.moduli) > 0, 0
    while edge != NO_EDGE:
        node = state.nodes[state.target[edge]]
        if node["cls"] != ALONE:
            if node["key"] == 0:
                state.touched[touched] = state.target[edge]
                touched += 1
            if weighted:  # the key is one more than the sum, since 0 means untouched
                key = max(node["key"], 1) + state.residues[row, edge]
                node["key"] = key - state.moduli[row] * (key > state.moduli[row])
            else:
                node["key"] += 1
        edge = state.previous[edge]
    if not weighted:
        return touched
    kept = 0  # weights that cancel equal no input
    for index in range(touched):
        node = state.nodes[state.touched[index]]
        node["key"] -= 1
        state.touched[kept] = state.touched[index]
        kept += node["key"] != 0
    return kept


@helper
def _gather_unstable(state: State, touched: int) -> int:
    """List the classes that must split, and move their touched nodes to their ends.

    A stable class, which is the usual case after the sweeps, is not rearranged.
    """
    hit = 0
    for index in range(touched):
        if index + _AHEAD < touched:
            prefetch(state.classes, state.nodes[state.touched[index + _AHEAD]]["cls"])
        node = state.nodes[state.touched[index]]
        cls = state.classes[node["cls"]]
        if cls["hits"] == 0:
            state.unstable[hit], cls["key"] = node["cls"], node["key"]
            hit += 1
        elif cls["key"] != node["key"]:
            cls["key"] = MIXED
        cls["hits"] += 1

    unstable = 0
    for index in range(hit):
        cls = state.classes[state.unstable[index]]
        if cls["key"] != MIXED and cls["hits"] == cls["size"]:
            cls["key"] = STABLE
        else:
            state.unstable[unstable] = state.unstable[index]
            unstable += 1
        cls["hits"] = 0

    for index in range(touched):
        node = state.nodes[state.touched[index]]
        cls = state.classes[node["cls"]]
        if cls["key"] == STABLE:
            node["key"] = 0
            continue
        cls["hits"] += 1
        place = cls["first"] + cls["size"] - cls["hits"]
        other = state.order[place]
        state.order[node["place"]], state.nodes[other]["place"] = other, node["place"]
        state.order[place], node["place"] = state.touched[index], place
    return unstable


@helper
def _group_by_key(state: State, first: int, end: int) -> int:
    """Bring equal keys together in `order[first:end]`. Fills `ends[1:]`; returns the groups."""
    slots = 2
    while slots < 2 * (end - first) and slots < len(state.table):
        slots *= 2
    groups = 0
    for place in range(first, end):
        node = state.nodes[state.order[place]]
        slot = (node["key"] * 0x9E3779B1 >> 29) & (slots - 1)
        while state.table[slot]["key"] != node["key"]:
            if state.table[slot]["key"] == 0:
                groups += 1
                state.table[slot]["key"], state.ends[groups] = node["key"], slot
            else:
                slot = (slot + 1) & (slots - 1)
        state.table[slot]["cursor"] += 1
        state.touched[place - first], node["place"] = state.order[place], slot

    place = first
    for group in range(1, groups + 1):
        entry = state.table[state.ends[group]]
        entry["cursor"], place = place, place + entry["cursor"]
    for index in range(end - first):
        node = state.nodes[state.touched[index]]
        entry = state.table[node["place"]]
        state.order[entry["cursor"]], node["place"] = state.touched[index], entry["cursor"]
        entry["cursor"] += 1
    for group in range(1, groups + 1):
        entry = state.table[state.ends[group]]
        state.ends[group], entry["key"], entry["cursor"] = entry["cursor"], 0, 0
    return groups


@helper
def _split(state: State, old: int, n_classes: int) -> int:
    """Split a class whose touched nodes lie at its end. Returns the new number of classes."""
    cls = state.classes[old]
    begin, end = cls["first"], cls["first"] + cls["size"]
    # Part 0 is the untouched nodes, and may be empty.
    state.ends[0], state.ends[1], cls["hits"] = end - cls["hits"], end, 0
    parts = 1 + (_group_by_key(state, state.ends[0], end) if cls["key"] == MIXED else 1)

    largest, most = 0, state.ends[0] - begin
    for part in range(1, parts):
        if state.ends[part] - state.ends[part - 1] > most:
            largest, most = part, state.ends[part] - state.ends[part - 1]

    for part in range(parts):
        first, size = begin, state.ends[part] - begin
        begin += size
        if size == 0:
            continue
        number = old if part == largest else n_classes
        n_classes += part != largest
        state.classes[number]["first"], state.classes[number]["size"] = first, size
        # Untouched nodes are visited only when they are fewer than the touched ones.
        if part > 0 or part != largest or size == 1:
            for place in range(first, first + size):
                node = state.nodes[state.order[place]]
                node["cls"], node["key"] = number if size > 1 else ALONE, 0
    return n_classes


@helper
def _refine(state: State, touched: int, n_classes: int) -> int:
    """The paper's refine operation, once the keys are known."""
    for index in range(_gather_unstable(state, touched)):
        n_classes = _split(state, state.unstable[index], n_classes)
    return n_classes


@helper
def _look_ahead(state: State, pivot: int, n_classes: int) -> None:
    """Small pivots are a chain of cache misses each. Start the chains of the next few now."""
    if pivot + _AHEAD < n_classes:
        prefetch(state.order, state.classes[pivot + _AHEAD]["first"])
        prefetch(state.nodes, state.order[state.classes[pivot + _AHEAD * 3 // 4]["first"]])
        node = state.order[state.classes[pivot + _AHEAD // 2]["first"]]
        prefetch(state.target, state.nodes[node]["edge"])
        node = state.order[state.classes[pivot + _AHEAD // 4]["first"]]
        edge = state.nodes[node]["edge"]
        for ahead in range(edge, min(edge + 8, state.nodes[node + 1]["edge"])):
            prefetch(state.nodes, state.target[ahead])


@kernel
def serve(state: State, pivot: int, n_classes: int, budget: int) -> tuple[int, int, int]:
    """Serve the classes from `pivot` on, until none waits or the budget of work is spent.

    Returns the next pivot, the number of classes, and the nodes and edges that were scanned.
    """
    work = 0
    while pivot < n_classes < len(state.order) and work < budget:
        _look_ahead(state, pivot, n_classes)
        first = state.classes[pivot]["first"]
        end = first + state.classes[pivot]["size"]
        pivot += 1
        # The pivot is read whole before anything splits, since it may split itself.
        plain = len(state.previous) == 0
        found, scanned = (
            _count_input(state, first, end) if plain else _link_by_type(state, first, end)
        )
        work += end - first + scanned
        rows = max(len(state.moduli), 1)
        for turn in range(1 if plain else found * rows):
            touched = found
            if not plain:
                kind, row = state.seen_types[turn // rows], turn % rows
                touched = _sum_input(state, state.last_of_type[kind], row)
                if row == rows - 1:
                    state.last_of_type[kind] = NO_EDGE
            n_classes = _refine(state, touched, n_classes)
    return pivot, n_classes, work
