"""A cheap first split: each sweep gives every node a hash of one more level of its input tree.

A sweep runs down the edge list as it is, with no pivots and no successor lists, and its memory
accesses do not wait for one another. It is many times cheaper per edge than the worklist, but on
a path it settles one node. So sweeps stop as soon as they stop paying.

A node's hash depends only on its colour and on the sums of its inputs' hashes. Nodes of one fiber
therefore have equal hashes (Theorem `sweeps_sound`), whatever the hash and the thread count.
"""

import math
from functools import partial
from typing import Annotated

import numpy as np
from numpy.typing import NDArray

from strategies.fast.crew import Crew
from strategies.fast.edges import Edges
from strategies.fast.jit import NO_INTS, Flags, Given, Ints, array_type, helper, kernel, prefetch

Rows = Annotated[NDArray[np.int32], array_type(np.int32, ndim=2)]

HASH_BITS = 32
"""Any width gives exact results. Tests use a few bits to show it."""

ADVANTAGE = 25
"""About how many sweeps cost as much as one run of the worklist on the whole graph."""

_AHEAD = 32


def presplit(edges: Edges, colors: Given, crew: Crew) -> Ints:
    """For each node, the first node with its colour and its hash. O((M + N) log N).

    A sweep pays if it doubles the number of classes, or adds N / ADVANTAGE to it. The
    first can happen log2 N times, and the second at most ADVANTAGE times.
    """
    n, m = len(colors), len(edges.source)
    hands = crew.hands(n, m)
    hashes, sums = colors.copy(), np.zeros((hands, n), np.int32)
    seen = np.empty(1 << max(10, n.bit_length() - 1), np.bool_)
    worth = n / ADVANTAGE
    classes = _next_hashes(hashes, sums, seen)
    for sweep in range(1, n.bit_length() + ADVANTAGE):
        if n - classes < worth:
            break
        crew.share(f"sweep {sweep}", m, hands, partial(_sweep_slice, edges, hashes, sums))
        before, classes = classes, _next_hashes(hashes, sums, seen)
        if classes < 2 * before and classes - before < worth:
            break
    del sums, seen
    return leaders(colors, hashes, crew)


def leaders(first: Given, second: Given, crew: Crew) -> Ints:
    """For each node, the first node that agrees with it in both arrays. Exact."""
    leader = np.empty(len(first), np.int32)
    table = np.zeros(1 << (len(first) * 3 // 2).bit_length(), np.int32)
    for s in crew.slices("grouping nodes", len(first)):
        _find_leaders(first, second, s.start, s.stop, table, leader)
    return leader


def _sweep_slice(edges: Edges, hashes: Ints, sums: Rows, hand: int, s: slice) -> None:
    weights = edges.residues[0, s] if len(edges.moduli) else NO_INTS
    _sweep(edges.source[s], edges.target[s], edges.types[s], weights, hashes, sums[hand])


def _next_hashes(hashes: Ints, sums: Rows, seen: Flags) -> float:
    """Take the sums into the hashes, and estimate how many differ from the slots they fill."""
    seen.fill(False)
    _absorb(hashes, sums, 2**HASH_BITS - 1, seen)
    empty = len(seen) - np.count_nonzero(seen)
    return len(seen) * math.log(len(seen) / max(int(empty), 1))


@helper
def _mix(value: np.uint32) -> np.uint32:
    """A bijection of 32-bit words in which every bit affects every other."""
    value = np.uint32((value ^ (value >> 16)) * 0x7FEB352D)
    value = np.uint32((value ^ (value >> 15)) * 0x846CA68B)
    return np.uint32(value ^ (value >> 16))


@kernel
def _sweep(
    source: Given, target: Given, types: Given, weights: Given, hashes: Given, sums: Ints
) -> None:
    for edge in range(len(source)):
        if edge + _AHEAD < len(source):
            prefetch(hashes, source[edge + _AHEAD])
            prefetch(sums, target[edge + _AHEAD])
        term = np.uint32(hashes[np.uint32(source[edge])])
        if len(types):
            term = _mix(np.uint32(term + types[edge]))
        if len(weights):
            # Weights are known modulo 2^30, so four times a weight is known modulo 2^32.
            term = np.uint32(term * 4 * weights[edge])
        sums[np.uint32(target[edge])] += term


@kernel
def _absorb(hashes: Ints, sums: Rows, mask: int, seen: Flags) -> None:
    for hand in range(1, len(sums)):
        for node in range(len(hashes)):
            sums[0, node] += sums[hand, node]
            sums[hand, node] = 0
    for node in range(len(hashes)):
        # The odd factor keeps a node's own hash from passing for one of its inputs'.
        mixed = _mix(np.uint32(hashes[node] * 0x2545F491 + sums[0, node] + 0x3C6EF372))
        hashes[node] = mixed & mask
        sums[0, node] = 0
    for value in hashes:
        seen[np.uint64(value & (len(seen) - 1))] = True


@helper
def _slot(first: Given, second: Given, node: int) -> int:
    return np.int64(_mix(np.uint32(first[node] * 0x2545F491 + second[node])))  # type: ignore[return-value]


@kernel
def _find_leaders(
    first: Given, second: Given, begin: int, end: int, table: Ints, leader: Ints
) -> None:
    mask = len(table) - 1
    for node in range(begin, end):
        if node + _AHEAD < end:
            prefetch(table, _slot(first, second, node + _AHEAD) & mask)
        slot = _slot(first, second, node) & mask
        while True:
            other = table[slot] - 1  # zero marks an empty slot
            if other < 0:
                table[slot], leader[node] = node + 1, node
                break
            if second[other] == second[node] and first[other] == first[node]:
                leader[node] = other
                break
            slot = (slot + 1) & mask
