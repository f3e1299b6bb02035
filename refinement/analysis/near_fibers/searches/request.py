"""What the search of a repair is asked for."""

import numpy as np
from attrs import frozen

from refinement.analysis.near_fibers.edits.edit_model import EditModel
from refinement.graph import Graph
from refinement.labels import Indices, count_classes
from refinement.strategy import Progress


@frozen(eq=False, kw_only=True)
class SearchRequest:
    """A colouring of `n_classes` classes that is cheap to repair.

    Attributes:
        graph: The network.
        model: What a repair may change.
        n_classes: The number of classes, k.
        color: Nodes of different colours never share a class.
        pinned: The class that each node must keep, from 0; or -1 if the node is free.
        seed: It fixes the result.
        effort: It multiplies the work.
        progress: Told of the work done.
    """

    graph: Graph
    model: EditModel
    n_classes: int
    color: Indices
    pinned: Indices
    seed: int
    effort: int
    progress: Progress | None

    @property
    def n_pinned_classes(self) -> int:
        """The number of classes that have pinned nodes."""
        return count_classes(self.pinned)

    @property
    def fewest_classes(self) -> int:
        """The pinned classes, and one for each colour that has none of them."""
        return self.n_pinned_classes + len(np.setdiff1d(self.color, self.color[self.pinned >= 0]))

    @property
    def most_classes(self) -> int:
        """The pinned classes, and one for each free node."""
        return self.n_pinned_classes + int(np.count_nonzero(self.pinned < 0))

    def with_pinned(self, labels: Indices) -> Indices:
        """The pinned classes, followed by the classes that the labels give the free nodes."""
        is_free = self.pinned < 0
        _, of_free = np.unique(labels[is_free], return_inverse=True)
        combined = self.pinned.copy()
        combined[is_free] = self.n_pinned_classes + of_free
        return combined

    def coarsest(self) -> Indices:
        """As few classes as can be: the pinned ones, and one for each other colour."""
        is_pinned = self.pinned >= 0
        class_of_color = np.full(int(self.color.max()) + 1, -1)
        class_of_color[self.color[is_pinned]] = self.pinned[is_pinned]
        unpinned = np.flatnonzero(class_of_color < 0)
        class_of_color[unpinned] = self.n_pinned_classes + np.arange(len(unpinned))
        return np.where(is_pinned, self.pinned, class_of_color[self.color]).astype(np.int32)

    def finest(self) -> Indices:
        """The pinned classes, and each free node on its own."""
        return self.with_pinned(np.arange(len(self.pinned), dtype=np.int32))

    def report(self, phase: str, done: int, total: int) -> None:
        """Pass on progress."""
        if self.progress is not None:
            self.progress(phase, done, total)
