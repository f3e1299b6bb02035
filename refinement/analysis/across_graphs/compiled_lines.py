"""The steps of the kernel in `compiled_texts`. Importing this module imports numba.

They write what `encoding.line` does: a head, and then a branch for each tree and type received.
In the text of a graph, the head is the size and the colour of a class, and a tree is referred to by
its place. In the text of a tree, the head and the references are the names of *older* trees: those
of the depth before.
"""

from typing import Annotated, NamedTuple

import numpy as np
from numpy.typing import NDArray

from refinement._support.compiling import (
    Bits,
    Ints,
    Longs,
    ReadOnlyInts,
    ReadOnlyLongs,
    array_type,
    helper,
    unsigned,
)
from refinement._support.compiling.sorting import Pairs, end_of_run, sort_pairs
from refinement.analysis.across_graphs.encoding import DIGEST_BYTES

_NAME_BYTES = 2 * DIGEST_BYTES
"""A name is a digest in hexadecimal."""

_NUMBER_BYTES = 24
"""An int64 has up to 19 digits. The rest is for a sign or a slash, and for spaces."""

ROOM_FOR_NUMBERS = _NAME_BYTES + 2 * _NUMBER_BYTES
"""No head or branch is longer than this, apart from the text of its colour or type."""

_NO_EDGE = -1
_SPACE = ord(" ")
_NEWLINE = ord("\n")
_MINUS = ord("-")
_SLASH = ord("/")
_ZERO = ord("0")

ReadOnlyBytes = Annotated[NDArray[np.uint8], array_type(np.uint8, readonly=True)]


class LineData(NamedTuple):
    """What the lines are made of.

    Attributes:
        nodes, parted_at: The `TreeOrder`.
        depth: That of the trees which are written.
        stops: The place at which each text ends.
        names: Those of the older trees, end to end. Empty when the texts of graphs are written.
        source, colors, types, units, denominator: As in `PackedGraphs`.
        values: The texts of the types and then those of the colours, end to end.
        value_starts: Where each of those begins, and where the last ends.
        n_types: How many of them are types.
        branch_room: No branch is longer than this.
        older: For each node, a number for its older tree, which rises with the order.
        last_input: For each node, the last edge into it.
        earlier_input: For each edge, the one before it into the same node.
    """

    nodes: ReadOnlyInts
    parted_at: ReadOnlyInts
    depth: int
    stops: ReadOnlyLongs
    names: ReadOnlyBytes
    source: ReadOnlyInts
    colors: ReadOnlyInts
    types: ReadOnlyInts
    units: ReadOnlyLongs
    denominator: int
    values: ReadOnlyBytes
    value_starts: ReadOnlyLongs
    n_types: int
    branch_room: int
    older: Ints
    last_input: Ints
    earlier_input: Ints


@helper
def number_older_trees(data: LineData) -> None:
    """Fill `older`: from 0 if the trees have names, else with the place of their first node."""
    number = -1
    for place in range(len(data.nodes)):
        if data.parted_at[place] < data.depth:
            number = number + 1 if len(data.names) else place
        data.older[unsigned(data.nodes[place])] = number


@helper
def link_inputs(data: LineData, target: ReadOnlyInts) -> None:
    """Fill `last_input` and `earlier_input`, which list the edges into each node."""
    for node in range(len(data.nodes)):
        data.last_input[node] = _NO_EDGE
    for edge in range(len(target)):
        receiver = unsigned(target[edge])
        data.earlier_input[edge] = data.last_input[receiver]
        data.last_input[receiver] = edge


@helper
def write_lines(
    data: LineData, pairs: Pairs, buffer: Bits, ends: Longs, text: int, place: int
) -> tuple[int, int, int]:
    """Write the line of each class from `place` on, for as long as the buffer has room.

    `text` is the number of the text that `place` is in. `ends` gets the end in the buffer of each
    text that is finished. Returns the first unfinished text, the next place, and the bytes written.
    """
    length = 0
    while text < len(data.stops):
        stop = data.stops[text]
        if place == stop:
            ends[text] = length
            text += 1
            continue
        member = data.nodes[unsigned(place)]
        color = data.n_types + data.colors[unsigned(member)]
        n_inputs = _sort_inputs(data, pairs, member) if data.depth > 0 else 0
        color_length = data.value_starts[color + 1] - data.value_starts[color]
        room = ROOM_FOR_NUMBERS + color_length + n_inputs * data.branch_room
        if length + room > len(buffer):
            break
        end = place + 1
        while end < stop and data.parted_at[unsigned(end)] > data.depth:
            end += 1

        if len(data.names):
            length = _put_name(data, buffer, length, data.older[unsigned(member)])
        else:
            length = _put_number(buffer, length, end - place)
            length = _put_byte(buffer, length, _SPACE)
            length = _put_value(data, buffer, length, color)
        graph_start = data.stops[text - 1] if text > 0 else 0
        length = _put_branches(data, pairs, n_inputs, graph_start, buffer, length)
        length = _put_byte(buffer, length, _NEWLINE)
        place = end
    return text, place, length


@helper
def _sort_inputs(data: LineData, pairs: Pairs, node: int) -> int:
    """List the edges into a node by the tree of their source, and by type. Returns their number."""
    count = 0
    edge = data.last_input[unsigned(node)]
    while edge != _NO_EDGE:
        tree = data.older[unsigned(data.source[unsigned(edge)])]
        kind = data.types[unsigned(edge)] if len(data.types) else 0
        pairs.keys[unsigned(count)] = tree * data.n_types + kind
        pairs.items[unsigned(count)] = edge
        count += 1
        edge = data.earlier_input[unsigned(edge)]
    sort_pairs(pairs, count)
    return count


@helper
def _put_branches(
    data: LineData, pairs: Pairs, count: int, graph_start: int, buffer: Bits, length: int
) -> int:
    """Write a branch for each run of sorted inputs whose weights do not cancel."""
    end = 0
    while end < count:
        first = end
        end = end_of_run(pairs, first, count)
        total = end - first
        if len(data.units):
            total = 0
            for index in range(first, end):
                total += data.units[unsigned(pairs.items[index])]
        if total == 0:
            continue
        edge = unsigned(pairs.items[unsigned(first)])
        tree = data.older[unsigned(data.source[edge])]
        kind = data.types[edge] if len(data.types) else 0
        length = _put_byte(buffer, length, _SPACE)
        if len(data.names):
            length = _put_name(data, buffer, length, tree)
        else:
            length = _put_number(buffer, length, tree - graph_start)
        length = _put_byte(buffer, length, _SPACE)
        length = _put_value(data, buffer, length, kind)
        length = _put_byte(buffer, length, _SPACE)
        length = _put_ratio(buffer, length, total, data.denominator)
    return length


# Each of these writes after the first `length` bytes of the buffer, and returns the new length.


@helper
def _put_byte(buffer: Bits, length: int, byte: int) -> int:
    buffer[unsigned(length)] = byte
    return length + 1


@helper
def _put_name(data: LineData, buffer: Bits, length: int, tree: int) -> int:
    first = tree * _NAME_BYTES
    for offset in range(_NAME_BYTES):
        buffer[unsigned(length + offset)] = data.names[unsigned(first + offset)]
    return length + _NAME_BYTES


@helper
def _put_value(data: LineData, buffer: Bits, length: int, value: int) -> int:
    for index in range(data.value_starts[value], data.value_starts[value + 1]):
        length = _put_byte(buffer, length, data.values[unsigned(index)])
    return length


@helper
def _put_ratio(buffer: Bits, length: int, numerator: int, denominator: int) -> int:
    """In lowest terms, and without a denominator of 1."""
    if numerator < 0:
        length = _put_byte(buffer, length, _MINUS)
        numerator = -numerator
    if denominator == 1:
        return _put_number(buffer, length, numerator)
    divisor, remainder = denominator, numerator
    while remainder:  # Euclid's algorithm
        divisor, remainder = remainder, divisor % remainder
    length = _put_number(buffer, length, numerator // divisor)
    if divisor == denominator:
        return length
    length = _put_byte(buffer, length, _SLASH)
    return _put_number(buffer, length, denominator // divisor)


@helper
def _put_number(buffer: Bits, length: int, number: int) -> int:
    end = length + 1
    rest = number
    while rest >= 10:
        rest //= 10
        end += 1
    for index in range(end - 1, length - 1, -1):
        buffer[unsigned(index)] = _ZERO + number % 10
        number //= 10
    return end
