"""Edges as the kernels take them: plain lists of 32-bit integers, and successor lists.

A weight of any size travels as its residues modulo a few coprime numbers. Their product exceeds
the difference of any two sums, so by the Chinese remainder theorem two sums are equal exactly when
all their residues are. Ordinary weights need one or two moduli.
"""

import math
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from refinement import Graph
from strategies.fast.crew import Crew
from strategies.fast.jit import NO_INTS, Flags, Given, Ints, kernel, prefetch

FIRST_MODULUS = 2**30
"""A power of two, so that hashes can use the first residues in wrapping arithmetic."""

_AHEAD = 32


class Edges(NamedTuple):
    """`types` is empty if there are none, and `residues` has one row for each of the `moduli`."""

    source: Given
    target: Given
    types: Given = NO_INTS
    n_types: int = 1
    residues: NDArray[np.int32] = NO_INTS.reshape(0, 0)
    moduli: Given = NO_INTS

    @classmethod
    def of(cls, graph: Graph) -> "Edges":
        """The edges of a graph. Only weights are copied."""
        edges = cls(graph.source, graph.target)
        if graph.types is not None and len(graph.type_names) > 1:
            edges = edges._replace(types=graph.types, n_types=len(graph.type_names))
        if graph.weights is None:
            return edges
        units = graph.weights.units
        moduli = _moduli_above(int(np.abs(units).sum()))
        residues = np.empty((len(moduli), len(units)), np.int32)
        for row, modulus in zip(residues, moduli, strict=True):
            np.remainder(units, modulus, out=row, casting="unsafe")
        return edges._replace(residues=residues, moduli=np.array(moduli, np.int32))

    @property
    def plain(self) -> bool:
        """Whether there are neither types nor weights."""
        return not (len(self.types) or len(self.moduli))

    def reversed(self) -> "Edges":
        """Every edge turned round."""
        return self._replace(source=self.target, target=self.source)

    def into(self, wanted: Flags, crew: Crew) -> "Edges":
        """Exactly the edges into the wanted nodes."""
        room = len(self.source) + 1  # memory that is never written is never taken
        source, target = np.empty(room, np.int32), np.empty(room, np.int32)
        number = NO_INTS if self.plain else np.empty(room, np.int32)
        kept = 0
        for s in crew.slices("selecting edges", len(self.source)):
            kept = _select(
                self.source, self.target, s.start, s.stop, wanted, source, target, number, kept
            )
        return self._with(source[:kept], target[:kept], number[:kept])

    def mostly_into(self, wanted: Flags, crew: Crew) -> "Edges":
        """The edges into the wanted nodes; or all edges, if a copy would save little."""
        sample = wanted[self.target[:: 1 + len(self.target) // 1000]]
        return self if 2 * np.count_nonzero(sample) > len(sample) else self.into(wanted, crew)

    def out_degrees(self, n: int, crew: Crew) -> Ints:
        """How many edges leave each node."""
        degree = np.zeros(n, np.int32)
        for s in crew.slices("counting edges", len(self.source)):
            _count(self.source[s], degree)
        return degree

    def placed(self, cursor: Ints, rename: Given, crew: Crew) -> "Edges":
        """The edges, those of node `u` from position `cursor[u]` on. The cursors advance.

        Targets are renamed unless `rename` is empty, and the sources are left out.
        """
        target = np.empty(len(self.source), np.int32)
        number = NO_INTS if self.plain else np.empty(len(self.source), np.int32)
        for s in crew.slices("sorting edges", len(self.source)):
            _place(self.source, self.target, s.start, s.stop, cursor, rename, target, number)
        return self._with(NO_INTS, target, number)

    def successors(self, n: int, crew: Crew) -> tuple[Ints, Given]:
        """`first` and `target` such that `target[first[u]:first[u + 1]]` are the successors."""
        first = np.zeros(n + 2, np.int32)
        np.cumsum(self.out_degrees(n, crew), out=first[2:])
        return first[:-1], self.placed(first[1:], NO_INTS, crew).target

    def _with(self, source: Given, target: Given, number: Ints) -> "Edges":
        types = self.types.take(number) if len(self.types) else NO_INTS
        residues = self.residues.take(number, axis=1) if len(self.moduli) else self.residues
        return Edges(source, target, types, self.n_types, residues, self.moduli)


def _moduli_above(bound: int) -> list[int]:
    moduli, product, candidate = [FIRST_MODULUS], FIRST_MODULUS, FIRST_MODULUS
    while product <= bound:
        candidate -= 1
        if math.gcd(candidate, product) == 1:
            moduli.append(candidate)
            product *= candidate
    return moduli


@kernel
def _select(
    source: Given,
    target: Given,
    first: int,
    end: int,
    wanted: Flags,
    kept_source: Ints,
    kept_target: Ints,
    kept_number: Ints,
    kept: int,
) -> int:
    for edge in range(first, end):
        # Write first and keep afterwards: a branch here could not be predicted.
        kept_source[kept], kept_target[kept] = source[edge], target[edge]
        if len(kept_number):
            kept_number[kept] = edge
        kept += wanted[np.uint32(target[edge])]
    return kept


@kernel
def _count(source: Given, degree: Ints) -> None:
    for node in source:
        degree[np.uint32(node)] += 1


@kernel
def _place(
    source: Given,
    target: Given,
    first: int,
    end: int,
    cursor: Ints,
    rename: Given,
    placed_target: Ints,
    placed_number: Ints,
) -> None:
    for edge in range(first, end):
        if edge + 2 * _AHEAD < end:
            prefetch(cursor, source[edge + 2 * _AHEAD])
            prefetch(rename, target[edge + _AHEAD])
            prefetch(placed_target, cursor[source[edge + _AHEAD]])
        at = cursor[source[edge]]
        cursor[source[edge]] = at + 1
        placed_target[at] = rename[target[edge]] if len(rename) else target[edge]
        if len(placed_number):
            placed_number[at] = edge
