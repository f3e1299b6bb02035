"""Split the strong components of W into smaller blocks, by a change of basis within the classes.

`coordinates` defines W. A component is written as a dense matrix for each type, and
`invariant_subspaces` looks for a basis in which all of those fall into the same blocks.
"""

import math
from itertools import pairwise
from typing import Any, NamedTuple

import numpy as np
from attrs import evolve

from refinement._support.components import strong_components
from refinement._support.interruption.worker import Worker
from refinement.analysis.dynamics.equations import Numbers, Wiring
from refinement.analysis.dynamics.invariant_subspaces import NEGLIGIBLE, Matrix, splitting_basis
from refinement.labels import first_nodes
from refinement.strategy import Progress

MOST_DENSE_ENTRIES = 2500**2
"""The most entries in the matrices of all types of one component: 50 MB a copy. The time to split
a component is cubic in its size, so a larger one is left whole, and the result says so."""

_MOST_IN_PROCESS = 1000
"""A component with more coordinates is split in another process, since Ctrl-C cannot end a call of
LAPACK. The choice trades the wait after Ctrl-C against the time to start a process."""

_ROUNDING = 1e-14
"""Some tens of times a float's precision. Within a block, only scaled entries below this are
dropped, since its true weights may vary widely. Between blocks, those below `NEGLIGIBLE` are."""


class ComponentSplitter:
    """Changes the basis of each strong component that then falls apart.

    The coordinates must be sorted by component and then by class, and `within` must hold the
    entries of W that lie within a component.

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
        self._members_so_far = _members_so_far(classes)
        self._is_changed = np.zeros(len(classes), np.bool_)
        self._new_entries: list[Wiring] = []
        # By the first coordinate of each changed component: the matrix to its new basis, and back.
        self._forward: dict[int, Matrix] = {}
        self._backward: dict[int, Matrix] = {}

    def split_all(self, progress: Progress | None) -> None:
        """Try each component in which some class has more than one coordinate."""
        n = len(self.classes)
        for begin, end in pairwise([*first_nodes(self._components).tolist(), n]):
            if end - begin > 1 and (np.diff(self.classes[begin:end]) == 0).any():
                if progress is not None:
                    progress("blocks", begin, n)
                self._split(begin, end)

    def coupling(self, between: Wiring) -> Wiring:
        """W in the new basis, given its old entries between the components."""
        unchanged = self._within.take(~self._is_changed[self._within.target])
        is_touched = self._is_changed[between.source] | self._is_changed[between.target]
        parts = [between.take(~is_touched), *self._new_entries]
        if is_touched.any():
            parts += self._in_new_basis(between.take(is_touched))
        return unchanged.plus(*parts)

    def _split(self, begin: int, end: int) -> None:
        """Try the component that has the coordinates from `begin` to before `end`."""
        first_entry, end_entry = np.searchsorted(self._within.target, [begin, end])
        entries = self._within.take(np.arange(first_entry, end_entry))
        type_codes, layers = np.unique(entries.type_codes, return_inverse=True)
        size = end - begin
        if len(type_codes) * size**2 > MOST_DENSE_ENTRIES:
            self.too_large.append(begin)
            return
        matrices = np.zeros((len(type_codes), size, size))
        matrices[layers, entries.target - begin, entries.source - begin] = entries.weights
        split = _split_dense(
            matrices, self.classes[begin:end], self._members_so_far[begin:end], self._rng
        )
        if split is None:  # keep the old basis, in which W is sparse
            return

        layers, target, source = np.nonzero(split.matrices)
        new_entries = evolve(
            entries,
            source=source + begin,
            target=target + begin,
            weights=split.matrices[layers, target, source],
            type_codes=type_codes[layers],
        )
        self._new_entries.append(new_entries)
        self._forward[begin] = split.forward
        self._backward[begin] = split.backward
        self._is_changed[begin:end] = True
        self.classes[begin:end] = split.classes

    def _in_new_basis(self, between: Wiring) -> list[Wiring]:
        """Entries between components, in the new basis: a `Wiring` for each type."""
        forward = _identity_with(self._forward, len(self.classes))
        backward = _identity_with(self._backward, len(self.classes))
        parts = []
        for code in np.unique(between.type_codes).tolist():
            old = between.matrix(code)
            new = forward @ old @ backward
            # An entry that is tiny beside the terms of its sum is what rounding left of zero.
            terms = abs(forward) @ abs(old) @ abs(backward)
            kept = new.multiply(abs(new) > NEGLIGIBLE * terms).tocoo()
            kept.eliminate_zeros()
            part = evolve(
                between,
                source=kept.col,
                target=kept.row,
                weights=kept.data,
                type_codes=np.full(kept.nnz, code),
            )
            parts.append(part)
        return parts


class _SplitComponent(NamedTuple):
    """A component in a basis in which it has several blocks.

    Attributes:
        matrices: Its part of W, of shape (types, n, n).
        classes: The class of each new coordinate.
        forward: The matrix that takes the old coordinates to the new.
        backward: Its inverse.
    """

    matrices: Matrix
    classes: Numbers
    forward: Matrix
    backward: Matrix


def _split_dense(
    matrices: Matrix, classes: Numbers, members_so_far: Numbers, rng: np.random.Generator
) -> _SplitComponent | None:
    """One component in a new basis; or None if it is still one block there."""
    # From here on the component's classes are numbered from 0.
    class_numbers, class_begins, old_classes = np.unique(
        classes, return_index=True, return_inverse=True
    )
    forward, backward = _orthonormal(class_begins, members_so_far)
    matrices = forward @ matrices @ backward

    # Scaling what one class sends to another changes no block, and keeps weak edges in sight.
    scales = np.maximum.reduceat(np.abs(matrices), class_begins, axis=1)
    scales = np.maximum.reduceat(scales, class_begins, axis=2)
    matrices /= np.where(scales > 0, scales, 1)[:, old_classes][:, :, old_classes]
    basis, new_classes = _interruptible_basis(matrices, old_classes, rng)
    matrices = basis.T @ matrices @ basis

    magnitudes = np.abs(matrices)
    target, source = np.nonzero(magnitudes.max(axis=0) > NEGLIGIBLE)
    blocks = strong_components(len(classes), source, target)
    if blocks.max() == 0:
        return None
    is_within_block = np.equal.outer(blocks, blocks)
    matrices[magnitudes <= np.where(is_within_block, _ROUNDING, NEGLIGIBLE)] = 0
    matrices *= scales[:, new_classes][:, :, new_classes]
    return _SplitComponent(
        matrices=matrices,
        classes=class_numbers[new_classes],
        forward=basis.T @ forward,
        backward=backward @ basis,
    )


def _interruptible_basis(
    matrices: Matrix, classes: Numbers, rng: np.random.Generator
) -> tuple[Matrix, Numbers]:
    """`splitting_basis`, in another process if it may take long."""
    if len(classes) <= _MOST_IN_PROCESS:
        return splitting_basis(matrices, classes, rng)
    with Worker() as worker:
        return worker.call(math.inf, splitting_basis, matrices, classes, rng)


def _members_so_far(classes: Numbers) -> Numbers:
    """For each coordinate: how many members its class has, less those with a later coordinate."""
    by_class = np.argsort(classes, kind="stable")
    sorted_classes = classes[by_class]
    n_earlier = np.empty(len(classes), np.intp)
    n_earlier[by_class] = np.arange(len(classes)) - np.searchsorted(sorted_classes, sorted_classes)
    return n_earlier + 2  # the member of this coordinate, and the reference


def _orthonormal(class_begins: Numbers, members_so_far: Numbers) -> tuple[Matrix, Matrix]:
    """The change to coordinates in which an undirected network's W is symmetric, and its inverse.

    A perturbation's squared distance from synchrony is ηᵀ(I − J/m)η in a class of m members, where
    J is all ones. If the coordinates of later components are left free to make that least, it has
    the same form, with m counting only the other members. The change is the square root of that
    matrix: it shortens the vector of ones, and keeps all that is orthogonal to it.
    """
    n = len(members_so_far)
    forward = np.eye(n)
    backward = np.eye(n)
    for begin, end in pairwise([*class_begins.tolist(), n]):
        size = end - begin
        shortening = np.sqrt(1 - size / members_so_far[end - 1])
        forward[begin:end, begin:end] += (shortening - 1) / size
        backward[begin:end, begin:end] += (1 / shortening - 1) / size
    return forward, backward


def _identity_with(squares: dict[int, Matrix], n: int) -> Any:
    """The sparse n × n identity, with square matrices set into its diagonal at their first rows."""
    from scipy.sparse import block_diag, eye_array  # late: SciPy is slow to import

    diagonal = []
    done = 0
    for begin, square in squares.items():
        diagonal.append(eye_array(begin - done))
        diagonal.append(np.where(np.abs(square) > NEGLIGIBLE, square, 0))
        done = begin + len(square)
    diagonal.append(eye_array(n - done))
    whole = block_diag(diagonal, format="csr")
    whole.eliminate_zeros()
    return whole
