"""The least repair of a directed graph for a given colouring.

Cells are independent. The value closest to all those of a cell is their median; if edges may only
be added, it is their maximum.
"""

from collections.abc import Iterator
from itertools import cycle, islice
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from refinement.analysis.near_fibers.class_inputs import ClassInputs, Units, units_of
from refinement.analysis.near_fibers.edits.refusals import refuse_if_too_many, uneven_loops
from refinement.graph import Graph
from refinement.labels import Indices, classes_of, pair_keys, radix_order
from refinement.strategy import Progress

_NODES_PER_REPORT = 2000
"""Progress is reported after so many nodes, so that the reports cost little beside the work."""


class Edits(NamedTuple):
    """Changes to edges, as columns."""

    source: Indices
    target: Indices
    type: Indices
    units: Units  # to add; negative to remove
    denominator: int


def cell_goals(
    graph: Graph, labels: Indices, inputs: ClassInputs, *, simple: bool, remove: bool
) -> Units:
    """The value that each cell is to hold."""
    wanted = inputs.medians() if remove else inputs.highest()
    if not simple:
        return wanted
    out_of_reach = _needing_new_loops(graph, labels, inputs, wanted)
    if len(out_of_reach) and not remove:
        node = inputs.node[inputs.first[out_of_reach[0]]]
        raise uneven_loops(graph.names[node])
    wanted[out_of_reach] -= 1
    return wanted


def _needing_new_loops(
    graph: Graph, labels: Indices, inputs: ClassInputs, wanted: Units
) -> NDArray[np.intp]:
    """The cells whose nodes are to hear from their whole class, though one has no self-loop."""
    complete = np.flatnonzero((inputs.receiver == inputs.sender) & (wanted == inputs.sizes))
    if not len(complete):
        return complete
    loops = graph.take_edges(graph.source == graph.target).merged()
    loop_keys = np.sort(pair_keys(labels[loops.source], loops.type_codes))
    keys = pair_keys(inputs.receiver[complete], inputs.type[complete])
    n_loops = loop_keys.searchsorted(keys, "right") - loop_keys.searchsorted(keys, "left")
    return np.asarray(complete[n_loops < inputs.sizes[complete]])


def distance_from_goals(inputs: ClassInputs, wanted: Units) -> int:
    """The units by which the cells are off their goals. Python's integers keep it exact."""
    of_inputs = sum(np.abs(inputs.value - np.repeat(wanted, inputs.count)).tolist())
    of_zeros = np.dot(np.abs(wanted).astype(object), inputs.zeros.astype(object))
    return int(of_inputs + of_zeros)


def directed_edits(
    graph: Graph, labels: Indices, *, simple: bool, remove: bool, progress: Progress | None
) -> Edits:
    """The changes that bring each cell to its goal."""
    inputs = ClassInputs.of(graph, labels)
    wanted = cell_goals(graph, labels, inputs, simple=simple, remove=remove)
    weighted = graph.weights is not None and not simple
    if not remove and weighted:  # only a node that gets nothing yet needs a new edge
        refuse_if_too_many(int(inputs.zeros[wanted != 0].sum()))
    elif not remove:
        refuse_if_too_many(distance_from_goals(inputs, wanted) // inputs.denominator)

    members = classes_of(labels)
    editor = _InputEditor(graph, labels, members, weighted)
    sources: list[int] = []
    targets: list[int] = []
    types: list[int] = []
    units: list[int] = []
    for node, sender, edge_type, lack in _lacks(inputs, wanted, members, progress):
        changes = editor.changes(node, sender, edge_type, lack)
        sources += changes.keys()
        units += changes.values()
        targets += [node] * len(changes)
        types += [edge_type] * len(changes)
    return Edits(
        source=np.array(sources, np.int32),
        target=np.array(targets, np.int32),
        type=np.array(types, np.int32),
        units=np.array(units, object),
        denominator=inputs.denominator,
    )


def _lacks(
    inputs: ClassInputs, wanted: Units, members: list[list[int]], progress: Progress | None
) -> Iterator[tuple[int, int, int, int]]:
    """Each node, sending class and type whose input is off its goal, and by how much."""
    uneven = np.flatnonzero(inputs.widths())
    total = int(np.where(wanted != 0, inputs.sizes, inputs.count)[uneven].sum())
    done = 0
    for cell in uneven.tolist():
        span = slice(inputs.first[cell], inputs.first[cell] + inputs.count[cell])
        received = dict(zip(inputs.node[span].tolist(), inputs.value[span].tolist(), strict=True))
        goal = int(wanted[cell])
        sender = int(inputs.sender[cell])
        edge_type = int(inputs.type[cell])
        # If the goal is 0, the nodes that receive nothing have met it.
        for node in members[inputs.receiver[cell]] if goal else received:
            if lack := goal - received.get(node, 0):
                yield node, sender, edge_type, lack
            done += 1
            if progress and done % _NODES_PER_REPORT == 0:
                progress("changing edges", done, total)


class _InputEditor:
    """Chooses the edges that change one input x(v, D, t) by a given amount."""

    def __init__(
        self, graph: Graph, labels: Indices, members: list[list[int]], weighted: bool
    ) -> None:
        self.members = members
        self.weighted = weighted
        self.turns = [cycle(nodes) for nodes in members]  # who sends each class's next new edge
        self.n_types = len(graph.type_names)

        # The edges into node v are begin[v] to begin[v + 1], sorted by sending class and type.
        merged = graph.merged()
        senders = labels[merged.source]
        order = radix_order(merged.target, senders, merged.type_codes)
        units, self.unit_edge = units_of(merged)  # an edge of weight 1 has `unit_edge` units
        self.begin = np.searchsorted(merged.target, np.arange(graph.n_nodes + 1)).tolist()
        self.keys = (senders.astype(np.int64) * self.n_types + merged.type_codes)[order]
        self.sources = merged.source[order]
        self.units = units[order]

    def changes(self, node: int, sender: int, edge_type: int, lack: int) -> dict[int, int]:
        """The units to add to the edge from each source, so that the input changes by `lack`.

        Edges of the opposite sign shrink towards zero first. What is left goes, in a weighted
        graph, to one edge. Otherwise it goes to new edges from nodes that have none to this one.
        The nodes of the sending class take turns, so that no node gets all the new edges.
        """
        present = self._present(node, sender, edge_type)
        changes: dict[int, int] = {}
        for source, weight in present.items():
            if weight * lack < 0:
                changes[source] = -weight if abs(weight) < abs(lack) else lack
                lack -= changes[source]
        if not lack:
            return changes
        one_round = islice(self.turns[sender], len(self.members[sender]))
        unjoined = (source for source in one_round if source != node and source not in present)
        if not self.weighted:
            for source in islice(unjoined, lack // self.unit_edge):
                changes[source] = self.unit_edge
                lack -= self.unit_edge
        if lack:
            # An edge that is there or was just made grows. Failing that, a new one is made, which
            # is a self-loop only if the sending class has no other node.
            candidates = present or changes or unjoined
            source = next(iter(candidates), node)
            changes[source] = changes.get(source, 0) + lack
        return changes

    def _present(self, node: int, sender: int, edge_type: int) -> dict[int, int]:
        """The units of the edge from each source that makes up the input."""
        first = self.begin[node]
        keys_of_node = self.keys[first : self.begin[node + 1]]
        key = sender * self.n_types + edge_type
        low, high = first + keys_of_node.searchsorted((key, key + 1))
        sources = self.sources[low:high].tolist()
        return dict(zip(sources, self.units[low:high].tolist(), strict=True))
