"""The cells whose cost a move may have changed. Only those need a new price."""

from typing import NamedTuple

import numpy as np

from refinement._support.compiling import Ints, Rows, helper
from refinement.analysis.near_fibers.float_edges import FloatEdges, Floats
from refinement.analysis.near_fibers.local_search.cell_costs import PricedColoring, Pricing


class StaleCells(NamedTuple):
    """A list of such cells, with their prices after the move. The caller keeps its length."""

    is_listed: Rows  # for each class and column
    cls: Ints  # the rest have an entry for each listed cell
    column: Ints
    cost: Floats
    low: Floats
    high: Floats


def empty_stale_cells(n_classes: int, n_columns: int) -> StaleCells:
    """Room for one move between two classes.

    It can change the rows of both, and in each other row their columns. Each of these four sets has
    `n_columns` cells at most.
    """
    room = 4 * n_columns
    return StaleCells(
        is_listed=np.zeros((n_classes, n_columns), np.int32),
        cls=np.empty(room, np.int32),
        column=np.empty(room, np.int32),
        cost=np.empty(room),
        low=np.empty(room),
        high=np.empty(room),
    )


@helper
def list_stale(
    edges: FloatEdges,
    coloring: PricedColoring,
    pricing: Pricing,
    stale: StaleCells,
    count: int,
    node: int,
    old: int,
) -> int:
    """Add to the `count` listed cells, now that the node has left `old`. Returns the new count."""
    new = coloring.label[node]
    n_types = coloring.n_types
    if pricing.mutual:  # two classes are priced together, in the row of the first
        for column in range(coloring.inputs.shape[1]):
            d, edge_type = divmod(column, n_types)
            count = _list_once(stale, count, min(old, d), max(old, d) * n_types + edge_type)
            count = _list_once(stale, count, min(new, d), max(new, d) * n_types + edge_type)
        return count
    for column in range(coloring.inputs.shape[1]):
        # A cell that cost nothing stays so without the node.
        if coloring.cells.cost[old, column] > 0:
            count = _list_once(stale, count, old, column)
        count = _list_if_stale(coloring, stale, count, node, column)
    for edge in range(edges.begin[node], edges.begin[node + 1]):
        target = edges.target[edge]
        count = _list_if_stale(coloring, stale, count, target, old * n_types + edges.type[edge])
        count = _list_if_stale(coloring, stale, count, target, new * n_types + edges.type[edge])
    return count


@helper
def _list_if_stale(
    coloring: PricedColoring, stale: StaleCells, count: int, node: int, column: int
) -> int:
    """List the cell of an input, unless it cost nothing and the input is within its range."""
    c = coloring.label[node]
    cells = coloring.cells
    x = coloring.inputs[node, column]
    if cells.cost[c, column] > 0 or not cells.low[c, column] <= x <= cells.high[c, column]:
        return _list_once(stale, count, c, column)
    return count


@helper
def _list_once(stale: StaleCells, count: int, c: int, column: int) -> int:
    """List a cell unless it is listed already. Returns the new count."""
    if stale.is_listed[c, column]:
        return count
    stale.is_listed[c, column] = 1
    stale.cls[count] = c
    stale.column[count] = column
    return count + 1
