"""The engine's first plug-in point: given a pivot, which nodes of a class must part?

A splitting function gives a key to each node that the pivot touches. Two nodes stay in one class
while their keys are equal, or while neither has one.

Theorem `engine_correct` holds for any function that keeps the laws `refinement.testing` checks.
"""

from collections.abc import Callable, Hashable, Mapping, Sequence
from functools import partial
from typing import Protocol

import numpy as np
from attrs import field, frozen

from refinement.errors import InputError
from refinement.graph import Graph
from refinement.labels import Indices
from refinement.weights import Weight

Pivot = Sequence[Sequence[int]]
"""One or more disjoint sets of nodes, served at once."""

Keys = Mapping[int, Hashable]
KeyFunction = Callable[[Graph, Sequence[int]], Keys]

_INDEX = int, np.integer


class Splitter(Protocol):
    """A splitting function during one run. It may keep state between pivots.

    If it has a method `tables()` that returns `Table`s, observers receive them with each step.
    """

    def __call__(self, pivot: Pivot, /) -> Keys:
        """The key of each node that the pivot touches."""


@frozen
class Table:
    """A piece of a splitter's own state, as text for a person to read."""

    title: str
    header: Sequence[str]
    rows: Sequence[Sequence[str]]


@frozen
class SplittingFunction:
    """A splitting function, with what it promises the engine.

    Attributes:
        name: For messages and summaries.
        start: Makes the `Splitter` for one run from the graph and the initial labels.
        subtracts: Whether nodes that agree on a set S and on a subset T always agree on the
            rest of S. Only then may a policy skip the largest part of a split.
        as_input: If the rule reduces to sums: makes the graph on which the `input` rule has the
            same stable partitions. Every strategy can then serve the rule, `fast` included.
    """

    name: str
    start: Callable[[Graph, Indices], Splitter] = field(repr=False)
    subtracts: bool = field(default=False, kw_only=True)
    as_input: Callable[[Graph], Graph] | None = field(default=None, kw_only=True, repr=False)

    def __call__(self, graph: Graph, nodes: Sequence[int]) -> Keys:
        """The keys for one set of node indices, as the first pivot of a new run."""
        splitter = self.start(graph, np.zeros(graph.n_nodes, np.int32))
        return checked_keys(splitter([nodes]), graph.n_nodes)


def splitting_function(
    *,
    subtracts: bool = False,
    as_input: Callable[[Graph], Graph] | None = None,
    name: str | None = None,
) -> Callable[[KeyFunction], SplittingFunction]:
    """Make a `SplittingFunction` of a plain function from a graph and a node set to keys.

    Examples:
        >>> @splitting_function()
        ... def reached(graph, pivot):
        ...     return {edge.target: True for node in pivot for edge in graph.out_edges(node)}
        >>> reached(Graph.from_arrays([0, 0], [1, 2]), [0])
        {1: True, 2: True}
    """

    def wrap(function: KeyFunction) -> SplittingFunction:
        title = name or str(getattr(function, "__name__", "rule"))
        return SplittingFunction(
            title,
            lambda graph, _: partial(set_by_set, partial(function, graph)),
            subtracts=subtracts,
            as_input=as_input,
        )

    return wrap


def set_by_set(keys_for: Callable[[Sequence[int]], Keys], pivot: Pivot) -> Keys:
    """Serve a pivot of several sets with a function of one: a key lists (set, key) pairs."""
    if len(pivot) == 1:
        return keys_for(pivot[0])
    pairs: dict[int, list[tuple[int, Hashable]]] = {}
    for number, nodes in enumerate(pivot):
        for node, key in _mapping(keys_for(nodes)).items():
            pairs.setdefault(node, []).append((number, key))
    return {node: tuple(found) for node, found in pairs.items()}


def checked_keys(keys: object, n_nodes: int) -> Keys:
    """Refuse what a splitter returned unless it maps node indices to hashable keys."""
    found = _mapping(keys)
    for node, key in found.items():
        if not (isinstance(node, _INDEX) and 0 <= node < n_nodes):
            raise InputError(
                f"a splitting function gave a key to {node!r}, which is not a node index "
                f"from 0 to {n_nodes - 1}"
            )
        try:
            hash(key)
        except TypeError:
            raise InputError(
                f"a splitting function gave node {node} the key {key!r}, which is not hashable; "
                "use a number, a tuple or a frozenset"
            ) from None
    return found


def _mapping(keys: object) -> Keys:
    if not isinstance(keys, Mapping):
        raise InputError(
            f"a splitting function must return a dict from node index to key, not {keys!r}"
        )
    return keys


class Sums:
    """Exact totals per node and type, for the rules that count.

    A key holds only the totals that are not zero. So weights that cancel equal no input, and a
    key's size does not grow with the number of types in the graph.

    Examples:
        >>> sums = Sums()
        >>> sums.add(7, "+", 2); sums.add(8, "+", 1); sums.add(8, "+", -1)
        >>> sums.keys()
        {7: frozenset({('+', 2)})}
    """

    def __init__(self) -> None:
        self._totals: dict[int, dict[Hashable, Weight]] = {}

    def add(self, node: int, type: Hashable, weight: Weight) -> None:
        """Add to one total of one node."""
        totals = self._totals.setdefault(node, {})
        totals[type] = totals.get(type, 0) + weight

    def keys(self) -> dict[int, frozenset[tuple[Hashable, Weight]]]:
        """The (type, total) pairs of each node that has any."""
        return {
            node: key
            for node, totals in self._totals.items()
            if (key := frozenset(pair for pair in totals.items() if pair[1]))
        }
