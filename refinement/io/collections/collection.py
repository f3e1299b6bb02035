"""A sequence of graphs."""

import operator
from collections.abc import Iterator, Sequence
from typing import Any, Protocol, SupportsIndex, overload

import numpy as np
from attrs import frozen
from numpy.typing import NDArray

from refinement.graph import Graph
from refinement.io.collections.union import Counts, DisjointUnion
from refinement.text import counted


class Storage(Protocol):
    """A way to hold many graphs. The members without a docstring are those of `GraphCollection`."""

    @property
    def node_counts(self) -> Counts: ...
    @property
    def edge_counts(self) -> Counts: ...
    def union(self) -> DisjointUnion: ...
    def __iter__(self) -> Iterator[Graph]: ...
    def __len__(self) -> int: ...

    def item(self, number: int) -> Graph:
        """One graph."""

    def take(self, numbers: NDArray[np.intp]) -> "Storage":
        """Some of the graphs, with no reference to the others."""


@frozen(eq=False, repr=False)
class GraphCollection(Sequence[Graph]):
    """The graphs that `read_graphs` found.

    An index gives a `Graph`. A slice, a list of indices or a mask gives a collection, which holds
    only its own graphs and so is cheap to send to another process.

    Attributes:
        titles: The name of each graph, or None if the file gives none.
        graph_labels: The class of each graph of a TU data set, or None.
        graph_attributes: The regression target of each graph of a TU data set, or None.
    """

    _storage: Storage
    titles: Sequence[str] | None = None
    graph_labels: NDArray[Any] | None = None
    graph_attributes: NDArray[Any] | None = None

    @property
    def node_counts(self) -> Counts:
        """The number of nodes of each graph."""
        return self._storage.node_counts

    @property
    def edge_counts(self) -> Counts:
        """The number of edges of each graph. An undirected edge is two."""
        return self._storage.edge_counts

    def union(self) -> DisjointUnion:
        """All the graphs side by side in one, for work that should take no step for each."""
        return self._storage.union()

    def __len__(self) -> int:
        return len(self._storage)

    def __iter__(self) -> Iterator[Graph]:
        return iter(self._storage)

    @overload
    def __getitem__(self, index: int) -> Graph: ...
    @overload
    def __getitem__(self, index: slice | Sequence[int] | NDArray[Any]) -> "GraphCollection": ...
    def __getitem__(self, index: Any) -> "Graph | GraphCollection":
        if isinstance(index, slice):
            return self._take(np.arange(*index.indices(len(self))))
        if np.ndim(index) == 0:
            return self._storage.item(self._position(index))
        if np.ndim(index) != 1 or isinstance(index, tuple):
            raise IndexError("a collection of graphs has one dimension")
        if len(index) == 0:  # NumPy would make an array of floats, which cannot index
            return self._take(np.empty(0, np.intp))
        return self._take(np.arange(len(self))[np.asarray(index)])

    def _position(self, index: SupportsIndex) -> int:
        number = operator.index(index)
        if not -len(self) <= number < len(self):
            raise IndexError(f"there is no graph {number} among {len(self):,}, numbered from 0")
        return number % len(self)

    def _take(self, numbers: NDArray[np.intp]) -> "GraphCollection":
        return GraphCollection(
            self._storage.take(numbers),
            None if self.titles is None else tuple(self.titles[k] for k in numbers.tolist()),
            None if self.graph_labels is None else self.graph_labels[numbers],
            None if self.graph_attributes is None else self.graph_attributes[numbers],
        )

    def __repr__(self) -> str:
        nodes = counted(self.node_counts.sum(), "node")
        return f"<GraphCollection: {counted(len(self), 'graph')}, {nodes}>"
