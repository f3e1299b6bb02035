"""Which nodes reach which: the searches behind the start rules. None recurses."""

import numpy as np

from strategies.fast import crew as limits
from strategies.fast.crew import Crew
from strategies.fast.edges import Edges
from strategies.fast.jit import Flags, Given, Ints, kernel, prefetch

NOBODY = -1
SEVERAL = -2
_AHEAD = 8


def spread(edges: Edges, reached: Flags, crew: Crew) -> bool:
    """Flag more of what the flagged nodes reach, by sweeps over the edge list, while that pays.

    Returns whether all of it is flagged. Sweeps go on only while their gain is large or changes
    geometrically, as it does on a network of small diameter; there are O(log N) of them.
    """
    n, count, last = len(reached), int(np.count_nonzero(reached)), 0
    for _ in range(n.bit_length()):
        if count in (0, n):
            return True
        for s in crew.slices("following edges", len(edges.source)):
            _spread(edges.source[s], edges.target[s], reached)
        gain = int(np.count_nonzero(reached)) - count
        if gain == 0:
            return True
        if last < 2 * gain < 4 * last and gain < n / 50:
            break
        count, last = count + gain, gain
    return False


def claim(successors: tuple[Ints, Given], seeds: Given, owner: Ints, crew: Crew) -> None:
    """Search from each unowned seed in turn, and let it own the unowned nodes that it finds."""
    queue = np.empty(len(owner), np.int32)
    seed = head = tail = 0
    while seed < len(seeds) or head < tail:
        seed, head, tail = _claim(*successors, seeds, owner, queue, seed, head, tail, limits.SLICE)
        crew.report("searching", head, len(owner))


def contest(successors: tuple[Ints, Given], owner: Ints, crew: Crew) -> None:
    """Pass each owner on to all that its nodes reach. A node with two owners gets SEVERAL."""
    seeds = np.flatnonzero(owner != NOBODY)
    queue = np.empty(2 * len(owner), np.int32)  # a node changes at most twice
    head, tail = 0, len(seeds)
    queue[:tail] = seeds
    while head < tail:
        head, tail = _contest(*successors, owner, queue, head, tail, limits.SLICE)
        crew.report("searching", head, tail)


@kernel
def _spread(source: Given, target: Given, reached: Flags) -> None:
    for edge in range(len(source)):
        reached[np.uint32(target[edge])] |= reached[np.uint32(source[edge])]


@kernel
def _claim(
    first: Given,
    target: Given,
    seeds: Given,
    owner: Ints,
    queue: Ints,
    seed: int,
    head: int,
    tail: int,
    budget: int,
) -> tuple[int, int, int]:
    while budget > 0 and (head < tail or seed < len(seeds)):
        if head == tail:
            if owner[seeds[seed]] == NOBODY:
                owner[seeds[seed]] = queue[tail] = seeds[seed]
                tail += 1
            seed, budget = seed + 1, budget - 1
            continue
        if head + 2 * _AHEAD < tail:
            prefetch(first, queue[head + 2 * _AHEAD])
            prefetch(target, first[queue[head + _AHEAD]])
        node = queue[head]
        head, budget = head + 1, budget - 1 - (first[node + 1] - first[node])
        for edge in range(first[node], first[node + 1]):
            if owner[target[edge]] == NOBODY:
                owner[target[edge]], queue[tail] = owner[node], target[edge]
                tail += 1
    return seed, head, tail


@kernel
def _contest(
    first: Given, target: Given, owner: Ints, queue: Ints, head: int, tail: int, budget: int
) -> tuple[int, int]:
    while budget > 0 and head < tail:
        node = queue[head]
        head, budget = head + 1, budget - 1 - (first[node + 1] - first[node])
        for edge in range(first[node], first[node + 1]):
            found = owner[target[edge]]
            if found != owner[node] and found != SEVERAL:
                owner[target[edge]] = owner[node] if found == NOBODY else SEVERAL
                queue[tail] = target[edge]
                tail += 1
    return head, tail
