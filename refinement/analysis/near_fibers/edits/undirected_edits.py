"""The least repair of an undirected simple graph for a given colouring.

Pairs of classes are independent. Between two classes the edges must form a biregular graph, and
inside a class a regular one. For given degrees, `trimming` removes edges and `loose_ends` adds
them. That nearly always meets a lower bound. If not, and the problem is small, HiGHS takes over.
"""

import heapq
import math
from collections.abc import Callable, Iterator
from functools import partial
from typing import NamedTuple

import numpy as np
from attrs import define

from refinement._support.interruption.worker import Worker
from refinement.analysis.near_fibers.class_inputs import ClassInputs
from refinement.analysis.near_fibers.edits.class_pair import ClassPair, Degrees, Pairs, encode_pairs
from refinement.analysis.near_fibers.edits.directed_edits import Edits
from refinement.analysis.near_fibers.edits.integer_program import nearest_among
from refinement.analysis.near_fibers.edits.loose_ends import with_ends_joined
from refinement.analysis.near_fibers.edits.refusals import (
    RepairTooLargeError,
    refuse_if_too_many,
    uneven_loops,
)
from refinement.analysis.near_fibers.edits.trimming import Trimming, plan_trimming, trimmed
from refinement.graph import Graph
from refinement.labels import Indices, radix_order, run_starts
from refinement.strategy import Progress

MOST_VARIABLES = 20_000
"""Pairs of nodes that HiGHS is given. Beyond that, its time cannot be foretold."""

_OFFERS_PER_NODE = 4
"""If the classes have more pairs, HiGHS is offered so many new edges at each node, to *polish* the
greedy repair. Almost any will do, since the graph is then sparse."""

_MOST_POLISHES = 8
"""In one repair. Each such call of HiGHS takes long, and saves only an edit or two."""

_MOST_NEW_EDGES_PER_PAIR = 2_000_000
"""They are held in a Python set while they are chosen."""

_MOST_EDGES_HERE = 100_000
"""A larger maximum flow runs in a process that can be killed, since it cannot be interrupted."""

_MOST_FAILURES = 8
"""After the greedy way has failed for so many degrees, only the highest is still tried."""


class _Uneven(NamedTuple):
    """The edges of one type between two classes, or inside one, that are not balanced."""

    first_class: Indices  # its nodes
    second_class: Indices  # empty if the edges lie inside the first
    type: int
    source: Indices  # each edge once, from the first class
    target: Indices

    def nodes(self) -> Indices:
        return np.append(self.first_class, self.second_class)

    def as_pair(self) -> ClassPair:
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

        This spares a look at every node of a large class for each small one that touches it.
        """
        return math.lcm(len(self.first_class), len(self.second_class)) > 2 * len(self.source)


def undirected_edits(
    graph: Graph, labels: Indices, *, remove: bool, progress: Progress | None, polish: bool = True
) -> tuple[Edits, bool]:
    """The edges to add and remove, each in one direction; and whether they are proved fewest.

    Without `polish`, the greedy way has the last word on large classes.
    """
    tasks = list(_uneven_pairs(graph, labels))
    if not remove:
        _refuse_before_any_work(graph, tasks)
    report = progress or (lambda *_: None)
    blocks = [np.empty((4, 0), np.int32)]  # the rows are sources, targets, types and signs
    proved = True
    polishes_left = _MOST_POLISHES if polish else 0
    with Worker() as worker:
        for done, task in enumerate(tasks):
            if remove and task.is_best_emptied():
                blocks.append(_block(task.source, task.target, task.type, -1))
            else:
                still_working = partial(report, "pairs of classes", done, len(tasks))
                pair = task.as_pair()
                search = _DegreeSearch(pair, remove, worker, still_working, polishes_left)
                edges, is_least = search.nearest()
                polishes_left = search.polishes_left
                if edges is None:
                    raise uneven_loops(graph.names[task.first_class[0]], proved=is_least)
                proved &= is_least
                blocks += _differences(task, pair, edges)
            report("pairs of classes", done + 1, len(tasks))
    source, target, types, signs = np.concatenate(blocks, axis=1)
    return Edits(source, target, types, units=signs.astype(np.int64), denominator=1), proved


def _uneven_pairs(graph: Graph, labels: Indices) -> Iterator[_Uneven]:
    """O(N + M) in all."""
    inputs = ClassInputs.of(graph, labels)
    is_uneven = inputs.widths() != 0
    ends = np.sort([inputs.receiver[is_uneven], inputs.sender[is_uneven]], axis=0)
    uneven = set(zip(*ends.tolist(), inputs.type[is_uneven].tolist(), strict=True))
    members = np.split(radix_order(labels).astype(np.int32), np.cumsum(np.bincount(labels))[:-1])
    nobody = np.empty(0, np.int32)

    arcs = graph.merged()
    rise = labels[arcs.target] - labels[arcs.source]
    edges = arcs.take_edges((rise > 0) | ((rise == 0) & (arcs.source <= arcs.target)))
    columns = labels[edges.source], labels[edges.target], edges.type_codes
    order = radix_order(*columns)
    begins = np.flatnonzero(run_starts(order, *columns))
    keys = zip(*(column[order[begins]].tolist() for column in columns), strict=True)
    for key, group in zip(keys, np.split(order, begins)[1:], strict=True):
        if key in uneven:
            first, second, kind = key
            yield _Uneven(
                first_class=members[first],
                second_class=nobody if first == second else members[second],
                type=kind,
                source=edges.source[group],
                target=edges.target[group],
            )


def _refuse_before_any_work(graph: Graph, tasks: list[_Uneven]) -> None:
    """If edges may only be added, counting alone may show that there are too many, or no way."""
    total = 0
    for task in tasks:
        bounds = [bound for _, bound in task.as_pair().multiples(remove=False)]
        if not bounds:
            raise uneven_loops(graph.names[task.first_class[0]])
        _refuse_if_too_many_for_a_pair(min(bounds))
        total += min(bounds)
        refuse_if_too_many(total)


def _refuse_if_too_many_for_a_pair(n_new_edges: int) -> None:
    if n_new_edges > _MOST_NEW_EDGES_PER_PAIR:
        raise RepairTooLargeError(
            f"an undirected repair would need more than {_MOST_NEW_EDGES_PER_PAIR:,} new edges "
            "for one pair of classes; allow removal, or use the model 'simple'"
        )


def _differences(task: _Uneven, pair: ClassPair, edges: Pairs) -> Iterator[Indices]:
    nodes = task.nodes()
    added = np.setdiff1d(edges, pair.present, assume_unique=True)
    removed = np.setdiff1d(pair.present, edges, assume_unique=True)
    for sign, changed in (1, added), (-1, removed):
        u, v = np.divmod(changed, pair.n)
        yield _block(nodes[u], nodes[v], task.type, sign)


def _block(source: Indices, target: Indices, kind: int, sign: int) -> Indices:
    return np.array([source, target, np.full_like(source, kind), np.full_like(source, sign)])


@define
class _DegreeSearch:
    """Tries the degrees of one pair of classes in the order of a lower bound on their cost."""

    pair: ClassPair
    remove: bool
    worker: Worker
    report: Callable[[], object]
    polishes_left: int

    def nearest(self) -> tuple[Pairs | None, bool]:
        """The nearest balanced graph that was found, if any, and whether none is nearer."""
        # Of two multiples with one bound, the larger comes first: it removes fewer edges.
        waiting = [(bound, -multiple) for multiple, bound in self.pair.multiples(self.remove)]
        heapq.heapify(waiting)
        plans: dict[int, Trimming] = {}
        best = None
        least = math.inf  # the cost of the best
        unsettled = math.inf  # the lowest bound that was neither met nor refuted
        failures = 0
        while waiting and waiting[0][0] < least:
            self.report()
            bound, negated = heapq.heappop(waiting)
            multiple = -negated
            if multiple not in plans:  # the plan has a sharper bound, so it waits again
                plans[multiple] = self._plan(multiple)
                heapq.heappush(waiting, (max(bound, plans[multiple].bound), negated))
                continue
            edges, is_settled = self._with_degrees(multiple, plans.pop(multiple), bound)
            if edges is not None and (cost := self.pair.cost_of(edges)) < least:
                best = edges
                least = cost
            if not is_settled:
                unsettled = min(unsettled, bound)
            if edges is None and not is_settled:
                failures += 1
                if failures == _MOST_FAILURES and waiting and not self.remove:
                    waiting = [max(waiting)]
        return best, least <= unsettled

    def _plan(self, multiple: int) -> Trimming:
        degrees = self.pair.degrees_for(multiple)
        if not self.remove or not multiple:  # there is no choice of what to remove
            return Trimming(np.zeros(len(self.pair.present), np.int8), bound=0)
        if len(self.pair.present) > _MOST_EDGES_HERE:
            return self.worker.call(math.inf, plan_trimming, self.pair, degrees)
        return plan_trimming(self.pair, degrees)

    def _with_degrees(self, multiple: int, plan: Trimming, bound: int) -> tuple[Pairs | None, bool]:
        """The nearest graph that was found with these degrees, and whether none is nearer."""
        pair = self.pair
        if not multiple:
            return pair.present[:0], True
        if not self.remove:
            _refuse_if_too_many_for_a_pair(bound)
        degrees = pair.degrees_for(multiple)
        kept = trimmed(pair, degrees, plan)
        edges = with_ends_joined(pair, kept, degrees, self.remove, self.report)
        if edges is not None and pair.cost_of(edges) == bound:
            return edges, True
        if pair.n_joinable <= MOST_VARIABLES:
            return self._solved(pair.joinable(), degrees), True
        if edges is not None and self.polishes_left and len(edges) <= MOST_VARIABLES:
            # One removal may serve as well as another, and leave ends that are easier to join.
            loose = np.flatnonzero(pair.degrees_in(kept) < degrees)
            offered = np.union1d(edges, pair.some_joinable(loose, _OFFERS_PER_NODE))
            if len(np.union1d(offered, pair.present)) <= MOST_VARIABLES:
                self.polishes_left -= 1
                edges = self._solved(offered, degrees)
        return edges, False

    def _solved(self, offered: Pairs, degrees: Degrees) -> Pairs | None:
        return nearest_among(self.pair, offered, degrees, self.remove, self.worker, self.report)
