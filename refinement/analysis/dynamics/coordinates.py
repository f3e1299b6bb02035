"""Coordinates for the perturbations that break a pattern, in which they fall into small blocks.

Write A[i, j] for the weight from j to i, a matrix for each type. In each class one member r is the
reference, and each other member i gives a coordinate ηᵢ = xᵢ − x_r. The coordinates are coupled by
W[i, j] = A[i, j] − A[r, j], which is sparse and exact. Its strong components are the first blocks.
Each is then split further, if a change of basis within the classes can do that.
"""

import math
from itertools import pairwise
from typing import Any

import numpy as np
from attrs import evolve, frozen
from numpy.typing import NDArray

from refinement._support.components import strong_components, upstream_components, weak_components
from refinement._support.interruption.worker import Worker
from refinement.analysis.dynamics.equations import Wiring
from refinement.analysis.dynamics.invariant_subspaces import NEGLIGIBLE, Matrix, splitting_basis
from refinement.analysis.dynamics.pattern import Pattern, inputs_of, subtract
from refinement.labels import first_nodes
from refinement.strategy import Progress

Numbers = NDArray[Any]

MOST_DENSE_ENTRIES = 2500**2
"""In the matrices of all types of one component. Splitting it takes time that is cubic in its size,
so a larger one is left whole."""

_IN_PROCESS = 1000
"""A larger component is split in another process, since Ctrl-C cannot end a call of LAPACK."""

_ROUNDING = 1e-14
"""Within a block, only entries this small beside 1 are dropped: its weights may vary widely."""


@frozen(eq=False, kw_only=True)
class Coordinates:
    """The coordinates, sorted by block and then by class. Blocks are numbered upstream first.

    Attributes:
        classes: The class of each coordinate.
        blocks: The block of each coordinate.
        within: The entries of W that lie within a block.
        links: Rows of two blocks, of which the first feeds the second, sorted by the first.
        dependence: Rows of two classes, of which the second depends on the first.
        too_large: The blocks for which no finer split was sought.
    """

    classes: Numbers
    blocks: Numbers
    within: Wiring
    links: Numbers
    dependence: Numbers
    too_large: Numbers


def split_perturbations(
    pattern: Pattern, seed: int, progress: Progress | None = None
) -> Coordinates:
    """Find the blocks. O(N + M), and cubic in the size of each strong component of W."""
    classes, coupling = _differences(pattern)
    dependence = _pairs(classes[coupling.source], classes[coupling.target])
    components, classes, coupling, _ = _sorted_into_blocks(classes, coupling)

    # Where edges run both ways, the blocks are independent in an orthogonal basis. Links between
    # them come only from the choice of references, and would pass on exponents that do not spread.
    crossing = components[coupling.source] != components[coupling.target]
    directed = _directed_classes(pattern, dependence)[classes[coupling.target]]
    between = coupling.take(crossing & directed)
    within = coupling.take(~crossing)

    finer = _FinerSplit(classes, components, within, np.random.default_rng(seed))
    finer.split_all(progress)
    coupling = finer.coupling(between)
    blocks, classes, coupling, new_number = _sorted_into_blocks(finer.classes, coupling)
    crossing = blocks[coupling.source] != blocks[coupling.target]
    return Coordinates(
        classes=classes,
        blocks=blocks,
        within=coupling.take(~crossing),
        links=_pairs(blocks[coupling.source[crossing]], blocks[coupling.target[crossing]]),
        dependence=dependence[dependence[:, 0] != dependence[:, 1]],
        too_large=blocks[new_number[finer.too_large]],
    )


def _differences(pattern: Pattern) -> tuple[Numbers, Wiring]:
    """The class of each coordinate, and W."""
    labels = pattern.labels
    is_shared = np.bincount(labels)[labels] > 1
    graph = pattern.graph
    graph = graph.take_edges(is_shared[graph.source] & is_shared[graph.target])

    # With the references farthest upstream, W has no cycle unless the network has one.
    shared = np.flatnonzero(is_shared)
    place = np.cumsum(is_shared) - 1
    height = upstream_components(len(shared), place[graph.source], place[graph.target])
    upstream_first = shared[np.argsort(height, kind="stable")]
    shared_classes, firsts = np.unique(labels[upstream_first], return_index=True)
    references = first_nodes(labels)
    references[shared_classes] = upstream_first[firsts]

    is_coordinate = references[labels] != np.arange(len(labels))
    graph = graph.take_edges(is_coordinate[graph.source])
    coupling = Wiring.of(subtract(graph, inputs_of(graph, references[labels])))
    classes = labels[is_coordinate]
    return classes, coupling.renumbered(np.cumsum(is_coordinate) - 1, len(classes))


def _pairs(first: Numbers, second: Numbers) -> Numbers:
    """The distinct rows of two columns, sorted."""
    keys = np.unique(_pair_keys(first, second))
    return np.column_stack(np.divmod(keys, 2**32))


def _pair_keys(first: Numbers, second: Numbers) -> Numbers:
    return first.astype(np.int64) * 2**32 + second


def _sorted_into_blocks(
    classes: Numbers, coupling: Wiring
) -> tuple[Numbers, Numbers, Wiring, Numbers]:
    """Sort coordinates by strong component and class: those two, W, and each one's new number."""
    blocks = upstream_components(len(classes), coupling.source, coupling.target)
    order = np.lexsort((classes, blocks))
    new_number = np.argsort(order)
    return blocks[order], classes[order], coupling.renumbered(new_number, len(order)), new_number


def _directed_classes(pattern: Pattern, dependence: Numbers) -> NDArray[np.bool_]:
    """Whether dependence connects each class with an edge that has no equal edge in reverse."""
    labels = pattern.labels
    graph = pattern.graph
    class_pairs = _pair_keys(labels[graph.source], labels[graph.target])
    relevant = graph.take_edges(np.isin(class_pairs, _pair_keys(*dependence.T)))
    one_way = subtract(relevant, relevant.reversed())
    groups = weak_components(pattern.base.n_nodes, dependence[:, 0], dependence[:, 1])
    return np.isin(groups, groups[labels[one_way.target]])


class _FinerSplit:
    """Changes the basis of each strong component that then falls apart.

    Attributes:
        classes: The class of each coordinate, in the new basis.
        too_large: A coordinate of each component that was not tried.
    """

    def __init__(
        self, classes: Numbers, components: Numbers, within: Wiring, rng: np.random.Generator
    ) -> None:
        self.classes = classes.copy()
        self.too_large: list[int] = []
        self._components = components
        self._within = within.take(np.argsort(within.target, kind="stable"))
        self._rng = rng
        self._changed = np.zeros(len(classes), np.bool_)
        self._new_entries: list[Wiring] = []
        self._changes: list[tuple[int, Matrix, Matrix]] = []  # a first row, a matrix, its inverse

        # For each coordinate: the members of its class, less those with a later coordinate.
        by_class = np.argsort(classes, kind="stable")
        earlier = np.arange(len(classes)) - np.searchsorted(classes[by_class], classes[by_class])
        self._members_so_far = earlier[np.argsort(by_class)] + 2  # with it and the reference

    def split_all(self, progress: Progress | None) -> None:
        """Try each component in which some class has more than one coordinate."""
        n = len(self.classes)
        bounds = [*first_nodes(self._components).tolist(), n]
        for begin, end in pairwise(bounds):
            if end - begin > 1 and not np.diff(self.classes[begin:end]).all():
                if progress is not None:
                    progress("blocks", begin, n)
                self._split(begin, end)

    def _split(self, begin: int, end: int) -> None:
        entries = self._within.take(np.arange(*np.searchsorted(self._within.target, [begin, end])))
        codes, layer = np.unique(entries.type_codes, return_inverse=True)
        size = end - begin
        if len(codes) * size**2 > MOST_DENSE_ENTRIES:
            self.too_large.append(begin)
            return
        matrices = np.zeros((len(codes), size, size))
        matrices[layer, entries.target - begin, entries.source - begin] = entries.weights
        names, firsts, classes = np.unique(
            self.classes[begin:end], return_index=True, return_inverse=True
        )
        forward, backward = _orthonormal(firsts, self._members_so_far[begin:end])
        matrices = forward @ matrices @ backward

        # Scaling what one class sends to another changes no block, and keeps weak edges in sight.
        scales = np.maximum.reduceat(np.abs(matrices), firsts, axis=1)
        scales = np.maximum.reduceat(scales, firsts, axis=2)
        matrices /= np.where(scales > 0, scales, 1)[:, classes][:, :, classes]
        if size <= _IN_PROCESS:
            basis, classes = splitting_basis(matrices, classes, self._rng)
        else:
            with Worker() as worker:
                basis, classes = worker.call(
                    math.inf, splitting_basis, matrices, classes, self._rng
                )
        matrices = basis.T @ matrices @ basis

        sizes = np.abs(matrices)
        target, source = np.nonzero(sizes.max(axis=0) > NEGLIGIBLE)
        blocks = strong_components(size, source, target)
        if not blocks.any():  # it is still one block, and its old basis is sparse
            return
        least = np.where(np.equal.outer(blocks, blocks), _ROUNDING, NEGLIGIBLE)
        layer, target, source = np.nonzero(sizes > least)
        weights = matrices[layer, target, source] * scales[layer, classes[target], classes[source]]
        self._new_entries.append(
            evolve(
                entries,
                source=source + begin,
                target=target + begin,
                weights=weights,
                type_codes=codes[layer],
            )
        )
        self._changes.append((begin, basis.T @ forward, backward @ basis))
        self._changed[begin:end] = True
        self.classes[begin:end] = names[classes]

    def coupling(self, between: Wiring) -> Wiring:
        """W in the new basis, given its old entries between the components."""
        unchanged = self._within.take(~self._changed[self._within.target])
        is_touched = self._changed[between.source] | self._changed[between.target]
        parts = [between.take(~is_touched), *self._new_entries]
        if is_touched.any():
            parts += self._carried_over(between.take(is_touched))
        return unchanged.plus(*parts)

    def _carried_over(self, between: Wiring) -> list[Wiring]:
        forward = self._whole([(begin, matrix) for begin, matrix, _ in self._changes])
        backward = self._whole([(begin, inverse) for begin, _, inverse in self._changes])
        parts = []
        for code in np.unique(between.type_codes).tolist():
            old = between.matrix(code)
            new = forward @ old @ backward
            # An entry that is tiny beside the terms of its sum is what rounding left of zero.
            terms = abs(forward) @ abs(old) @ abs(backward)
            kept = new.multiply(abs(new) > NEGLIGIBLE * terms).tocoo()
            kept.eliminate_zeros()
            codes = np.full(kept.nnz, code)
            parts.append(
                evolve(
                    between, source=kept.col, target=kept.row, weights=kept.data, type_codes=codes
                )
            )
        return parts

    def _whole(self, pieces: list[tuple[int, Matrix]]) -> Any:
        """The sparse identity on all coordinates, with these pieces set into its diagonal."""
        from scipy.sparse import block_diag, eye_array

        diagonal = []
        done = 0
        for begin, piece in pieces:
            diagonal += [eye_array(begin - done), np.where(np.abs(piece) > NEGLIGIBLE, piece, 0)]
            done = begin + len(piece)
        diagonal.append(eye_array(len(self.classes) - done))
        whole = block_diag(diagonal, format="csr")
        whole.eliminate_zeros()
        return whole


def _orthonormal(firsts: Numbers, members_so_far: Numbers) -> tuple[Matrix, Matrix]:
    """The change to coordinates in which an undirected network's W is symmetric, and its inverse.

    A perturbation's squared distance from synchrony is ηᵀ(I − J/m)η in a class of m members, where
    J is all ones. If the coordinates of later components are left free to make that least, it has
    the same form, with m counting only the other members. The change is the square root of that
    matrix: it shortens the vector of ones, and keeps all that is orthogonal to it.
    """
    n = len(members_so_far)
    forward = np.eye(n)
    backward = np.eye(n)
    for begin, end in pairwise([*firsts.tolist(), n]):
        size = end - begin
        shortening = np.sqrt(1 - size / members_so_far[end - 1])
        forward[begin:end, begin:end] += (shortening - 1) / size
        backward[begin:end, begin:end] += (1 / shortening - 1) / size
    return forward, backward
