"""The branching ratio: the factor by which an input tree grows from level to level, in the limit.

It is the largest Perron root of a strongly connected component that the tree reaches. The root of
a matrix of integers is an integer or irrational, and which of the two is decided exactly. Floats
only propose a vector for the bounds, and give an irrational root its digits.
"""

import heapq
import math
from collections import Counter
from collections.abc import Iterable, Sequence
from fractions import Fraction
from functools import lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from refinement._support.components import strong_components
from refinement.api import fibers
from refinement.errors import InputError
from refinement.graph import Graph

Ratio = int | float
Arcs = tuple[tuple[int, int, int], ...]
"""Source, target and number of edges. The nodes are numbered from 0."""

_DENSE = 64
"""A component of up to this many nodes is small enough for a dense eigenproblem."""

_LARGEST_COUNT = 10**100
"""Products of two such weights, and their sums, are still far from overflowing a float."""

_POWER_STEPS = 1000
"""The power method converges in far fewer, unless the graph is close to one long cycle."""

_PRECISION = 1e-13
"""The relative width at which an estimate is good enough: a few hundred roundings of a float."""

_SHOWN_DIGITS = 12
"""Of an irrational root. Later digits would be noise at `_PRECISION`."""

_SMALLEST_ENTRY, _SCALE_BITS = 1e-150, 500
"""A vector's entries are kept above the first, and so become whole numbers times 2^the second."""

MOST_ELIMINATION = 10**7
"""The updates that one exact elimination may make, with long numbers counting for more: about a
minute's work. Its rows can fill up, so its cost may be cubic in the size of the component."""

_BITS_PER_UPDATE = 512
"""Arithmetic on fractions of this length costs about as much as the rest of an update."""


def branching_ratios(arcs: Arcs, roots: int) -> tuple[Ratio, Ratio]:
    """The growth of the input trees of the first `roots` nodes: from all cycles, and from only
    the components of those nodes.

    >>> branching_ratios(((0, 0, 1), (1, 0, 1), (1, 1, 3)), 1)
    (3, 1)
    """
    feeders: dict[int, list[int]] = {}
    for source, target, _ in arcs:
        feeders.setdefault(target, []).append(source)
    reached = set()
    waiting = list(range(roots))
    while waiting:
        fresh = set(feeders.pop(waiting.pop(), ()))
        reached |= fresh
        waiting += fresh
    # A node on a cycle has both an input and an output, so drop the others. In most blocks only a
    # few self-loops remain.
    fed = {target for _, target, _ in arcs} & reached
    kept = [arc for arc in arcs if arc[0] in fed and arc[1] in fed]

    overall: Ratio = 0
    own: Ratio = 0
    for inner in _components(kept):
        root = _perron_root(_renumbered(inner))
        overall = _larger(overall, root)
        if any(source < roots for source, _, _ in inner):
            own = _larger(own, root)
    return overall, own


def _larger(first: Ratio, second: Ratio) -> Ratio:
    """An integer wins a tie: a float that equals it stands for an irrational number nearby."""
    return max(first, second, key=lambda ratio: (ratio, isinstance(ratio, int)))


def _components(arcs: list[tuple[int, int, int]]) -> Iterable[list[tuple[int, int, int]]]:
    """The arcs inside each strongly connected component that has any."""
    component: Sequence[int] = range(_size(arcs) if arcs else 0)
    if any(source != target for source, target, _ in arcs):  # mere self-loops need no search
        sources, targets = np.array([arc[:2] for arc in arcs]).T
        component = strong_components(_size(arcs), sources, targets).tolist()
    inside: dict[int, list[tuple[int, int, int]]] = {}
    for arc in arcs:
        if component[arc[0]] == component[arc[1]]:
            inside.setdefault(component[arc[0]], []).append(arc)
    return inside.values()


def _renumbered(arcs: Iterable[tuple[int, int, int]]) -> Arcs:
    number: dict[int, int] = {}
    totals: Counter[tuple[int, int]] = Counter()
    for source, target, count in arcs:
        ends = number.setdefault(source, len(number)), number.setdefault(target, len(number))
        totals[ends] += count
    return tuple((source, target, count) for (source, target), count in totals.items())


def _size(arcs: Iterable[tuple[int, int, int]]) -> int:
    return 1 + max(max(source, target) for source, target, _ in arcs)


def _matrix(arcs: Any) -> Any:
    from scipy.sparse import csr_array

    source, target, count = zip(*arcs, strict=True)
    if max(count) > _LARGEST_COUNT:
        raise InputError("a weight above 1e100 is too large for a branching ratio")
    return csr_array((np.array(count, float), (target, source)), shape=(_size(arcs),) * 2)


def _perron_root(arcs: Arcs) -> Ratio:
    """The spectral radius of a strongly connected graph."""
    for oriented in arcs, tuple((target, source, count) for source, target, count in arcs):
        low, high = _bounds(oriented, [1] * _size(arcs))
        if low == high:  # equal in-degrees, or equal out-degrees
            return int(low)
    if _size(arcs) <= _DENSE:
        return _small_root(arcs)
    source, target, count = zip(*arcs, strict=True)
    base = fibers(Graph.from_arrays(source, target, weights=count), start="uniform").base().graph
    if base.n_nodes < _size(arcs):  # the minimum base has the same root
        return _perron_root(tuple((e.source, e.target, int(e.weight)) for e in base.edges))
    return _settle(arcs, *_sparse_estimate(arcs))


@lru_cache(maxsize=4096)  # the blocks of a network repeat a few shapes
def _small_root(arcs: Arcs) -> Ratio:
    values, vectors = np.linalg.eig(_matrix(arcs).toarray())
    largest = np.argmax(values.real)
    return _settle(arcs, float(values[largest].real), np.abs(vectors[:, largest]))


def _sparse_estimate(arcs: Arcs) -> tuple[float, NDArray[np.float64]]:
    """Approximations of the root and its vector."""
    from scipy.sparse import eye_array
    from scipy.sparse.linalg import splu

    matrix = _matrix(arcs)
    vector = np.ones(matrix.shape[0])
    for _ in range(_POWER_STEPS):  # the power method, with a shift that damps periodic graphs
        growth = matrix @ vector / vector
        low, high = float(growth.min()), float(growth.max())
        if high - low < _PRECISION * high:
            return high, vector
        vector *= growth + math.sqrt(low * high)
        vector = np.maximum(vector / vector.max(), _SMALLEST_ENTRY)

    # The power method is slow on long cycles, but those factorise well. So bisect, using that
    # (t·I − A)x = 1 has a positive solution exactly if t is above the root.
    low, high = 1.0, float(matrix.sum(axis=1).max())
    while high - low > _PRECISION * high:
        middle = (low + high) / 2
        try:
            factors = splu((middle * eye_array(len(vector)) - matrix).tocsc(), diag_pivot_thresh=0)
        except RuntimeError:  # singular: `middle` is an eigenvalue, so not above the root
            low = middle
            continue
        solution = factors.solve(np.ones(len(vector)))
        if not (solution > 0).all():
            low = middle
            continue
        high = middle
        if np.isfinite(solution).all():
            vector = solution / solution.max()
    return high, vector


def _settle(arcs: Arcs, estimate: float, vector: NDArray[np.float64]) -> Ratio:
    """The root if it is an integer, else the estimate. The in-degrees must not all be equal.

    Any vector gives a correct answer; a good one leaves no integer to be tried.
    """
    whole_vector = [int(entry) + 1 for entry in np.ldexp(vector, _SCALE_BITS).tolist()]
    low, high = _bounds(arcs, whole_vector)
    if low == high:
        return int(low)
    plain_low, plain_high = _bounds(arcs, [1] * len(vector))
    below = math.floor(max(low, plain_low))
    above = math.ceil(min(high, plain_high))
    while above - below > 1:  # the root lies strictly between the two
        middle = (below + above) // 2
        sign = _compare(arcs, middle)
        if sign == 0:
            return middle
        if sign > 0:
            below = middle
        else:
            above = middle
    shown = float(f"{estimate:.{_SHOWN_DIGITS}g}")
    # An irrational root must not pass for one of its neighbours.
    return min(max(shown, math.nextafter(below, math.inf)), math.nextafter(above, 0))


def _bounds(arcs: Arcs, vector: list[int]) -> tuple[Fraction, Fraction]:
    """Collatz and Wielandt: for a positive vector, the least and the greatest growth of an entry
    either both equal the root, or lie strictly on either side of it."""
    product = [0] * len(vector)
    for source, target, count in arcs:
        product[target] += count * vector[source]
    growth = [Fraction(*pair) for pair in set(zip(product, vector, strict=True))]
    return min(growth), max(growth)


def _compare(arcs: Arcs, value: int) -> int:
    """The sign of root − value, by exact sparse elimination on value·I − A.

    All pivots are positive iff the value is above the root. At the root, only the last is zero.
    """
    size = _size(arcs)
    rows: list[dict[int, Fraction]] = [{} for _ in range(size)]  # the entries of A off the diagonal
    columns: list[set[int]] = [set() for _ in range(size)]
    diagonal = dict.fromkeys(range(size), Fraction(value))

    def add(row: int, column: int, amount: Fraction) -> None:
        if row == column:
            diagonal[row] -= amount
        else:
            rows[row][column] = rows[row].get(column, 0) + amount
            columns[column].add(row)

    def fill(node: int) -> int:
        return len(rows[node]) * len(columns[node])

    for source, target, count in arcs:
        add(target, source, Fraction(count))
    waiting = sorted((fill(node), node) for node in range(size))
    work = 0
    while len(waiting) > 1:
        known, node = heapq.heappop(waiting)
        if fill(node) > known:  # the cheapest node first keeps the rows sparse
            heapq.heappush(waiting, (fill(node), node))
            continue
        pivot = diagonal.pop(node)
        if pivot <= 0:
            return 1
        length = pivot.numerator.bit_length() // _BITS_PER_UPDATE
        work += fill(node) * (1 + length) ** 2
        if work > MOST_ELIMINATION:
            raise InputError(
                f"a branching ratio is close to {value:,}, and with {size:,} nodes on the block's "
                "cycles it would take too long to decide whether it is exactly that"
            )
        for column in rows[node]:
            columns[column].remove(node)
        for row in columns[node]:
            factor = rows[row].pop(node) / pivot
            for column, amount in rows[node].items():
                add(row, column, factor * amount)
    (last,) = diagonal.values()
    if last == 0:
        return 0
    return 1 if last < 0 else -1
