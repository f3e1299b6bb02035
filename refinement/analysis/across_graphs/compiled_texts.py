"""The texts of `by_definition`, written by a kernel. Importing this module imports numba."""

from collections.abc import Iterator
from itertools import accumulate

import numpy as np

from refinement._support.compiling import Bits, Longs, ReadOnlyInts, ReadOnlyLongs, Rows, kernel
from refinement._support.compiling.sorting import LongRows, pairs_in, scratch_rows
from refinement.analysis.across_graphs.compiled_lines import (
    ROOM_FOR_NUMBERS,
    LineData,
    ReadOnlyBytes,
    link_inputs,
    number_older_trees,
    write_lines,
)
from refinement.analysis.across_graphs.packing import PackedGraphs
from refinement.analysis.across_graphs.tree_order import TreeOrder
from refinement.strategy import Progress

PIECE_BYTES = 2**20
"""Text is made and digested in pieces of about this size, so that it never fills the memory."""

_NO_NAMES = np.frombuffer(b"", np.uint8)

_SCRATCH_ROWS = 3
"""For `older`, `last_input` and `earlier_input` of the `LineData`."""

Piece = tuple[bytes, list[int]]
"""Some bytes of a series of texts, and the places in them at which a text ends."""


def graph_pieces(
    graphs: PackedGraphs, order: TreeOrder, depth: int, progress: Progress | None
) -> Iterator[Piece]:
    """The text of each graph."""
    return _pieces(graphs, order, depth, graphs.starts[1:], _NO_NAMES, progress)


def tree_pieces(
    graphs: PackedGraphs, order: TreeOrder, depth: int, older_names: bytes
) -> Iterator[Piece]:
    """The text of each tree of a depth from 1, given the digests of those of the depth before."""
    stops = np.append(order.first_places(depth), len(order.nodes))[1:].astype(np.int64)
    return _pieces(graphs, order, depth, stops, np.frombuffer(older_names, np.uint8))


def _pieces(
    graphs: PackedGraphs,
    order: TreeOrder,
    depth: int,
    stops: Longs,
    names: ReadOnlyBytes,
    progress: Progress | None = None,
) -> Iterator[Piece]:
    """The texts that end at the places `stops`. `LineData` describes the arguments."""
    n = len(order.nodes)
    m = len(graphs.source)
    texts = graphs.type_texts + graphs.color_texts
    values = np.frombuffer(b"".join(texts), np.uint8)
    value_starts = np.array([0, *accumulate(map(len, texts))], np.int64)
    branch_room = ROOM_FOR_NUMBERS + max(map(len, graphs.type_texts))
    buffer = np.empty(min((n + m) * branch_room, PIECE_BYTES), np.uint8)
    ends = np.empty(len(stops), np.int64)
    ints, longs = scratch_rows(max(n, m), _SCRATCH_ROWS, 0)

    text = 0
    place = 0
    while text < len(ends):
        first_text = text
        text, place, length = _write_piece(
            order.nodes,
            order.parted_at,
            depth,
            stops,
            names,
            graphs.source,
            graphs.target,
            graphs.types,
            graphs.units,
            graphs.denominator,
            graphs.colors,
            values,
            value_starts,
            len(graphs.type_texts),
            branch_room,
            ints,
            longs,
            buffer,
            ends,
            text,
            place,
        )
        if length or text > first_text:
            yield buffer[:length].tobytes(), ends[first_text:text].tolist()
        else:  # not even one line had room
            buffer = np.empty(2 * len(buffer), np.uint8)
        if progress is not None and place < n:
            progress("hashing trees", place, n)


@kernel
def _write_piece(
    nodes: ReadOnlyInts,
    parted_at: ReadOnlyInts,
    depth: int,
    stops: ReadOnlyLongs,
    names: ReadOnlyBytes,
    source: ReadOnlyInts,
    target: ReadOnlyInts,
    types: ReadOnlyInts,
    units: ReadOnlyLongs,
    denominator: int,
    colors: ReadOnlyInts,
    values: ReadOnlyBytes,
    value_starts: ReadOnlyLongs,
    n_types: int,
    branch_room: int,
    ints: Rows,
    longs: LongRows,
    buffer: Bits,
    ends: Longs,
    text: int,
    place: int,
) -> tuple[int, int, int]:
    """`write_lines`, with the fields of its `LineData` given one by one."""
    data = LineData(
        nodes=nodes,
        parted_at=parted_at,
        depth=depth,
        stops=stops,
        names=names,
        source=source,
        colors=colors,
        types=types,
        units=units,
        denominator=denominator,
        values=values,
        value_starts=value_starts,
        n_types=n_types,
        branch_room=branch_room,
        older=ints[0],
        last_input=ints[1],
        earlier_input=ints[2],
    )
    if place == 0:  # later calls find the scratch rows filled
        number_older_trees(data)
        link_inputs(data, target)
    return write_lines(data, pairs_in(ints, longs), buffer, ends, text, place)
