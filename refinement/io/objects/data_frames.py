"""The tables of pandas, Polars and Arrow, and dicts of columns."""

from collections.abc import Mapping
from typing import Any

import numpy as np

from refinement.errors import InputError
from refinement.io.columns.table import CellTable
from refinement.io.objects.instances import is_instance
from refinement.io.options import FOR_COLUMNS
from refinement.io.parsed import ParsedNetwork
from refinement.io.reading import Reading
from refinement.io.tables import axes, headers
from refinement.io.tables.edge_rows import from_edge_list
from refinement.io.tables.interpret import from_table
from refinement.io.tables.matrix import from_cells
from refinement.labels import as_array, is_tensor

_WIDEST_BARE_LIST = 3
"""An edge list whose columns have no names is expected to have two ends and at most one value."""


def from_arrow(frame: Any, reading: Reading) -> ParsedNetwork:
    """Anything that exports Arrow data, such as a Polars frame."""
    from refinement.io.tables import frames

    return _from_frame(frames.as_table(frame, text=False), reading)


def from_dict(columns: Mapping[Any, Any], reading: Reading) -> ParsedNetwork:
    """A dict that is shown by its keys to hold the columns of an edge list."""
    if not reading.options.names_an_end and not headers.names_both_ends(list(columns)):
        raise InputError(
            "a dict must hold the columns 'source' and 'target' (see --source); for a "
            "networkx view or a dict of neighbours, give a networkx graph"
        )
    return from_columns(columns, reading)


def from_columns(columns: Mapping[Any, Any], reading: Reading) -> ParsedNetwork:
    """Columns by name, each a list or an array of any library."""
    given = columns.values()
    if not all(map(_is_column, given)) or len(set(map(len, given))) > 1:
        raise InputError("a dict must hold columns of one length")
    return _from_frame(CellTable(list(map(as_column, given)), list(columns), text=False), reading)


def from_pandas(frame: Any, reading: Reading) -> ParsedNetwork:
    """An edge list, or a matrix with its nodes as the labels of the rows and columns."""
    layout = reading.options.input_layout
    if layout == "matrix" or (layout is None and _is_matrix(frame, reading)):
        reading.accept("a matrix", "input_layout", "node_label")
        columns = [frame.index.tolist(), *_pandas_columns(frame)]
        captions = axes.corner(frame.index.name) + axes.heading("columns", frame.columns.name)
        header = ["", *frame.columns.tolist()]
        return from_cells(CellTable(columns, header, text=False, captions=captions), reading)
    if _index_holds_ends(frame, reading):
        frame = frame.reset_index(allow_duplicates=True)
    table = CellTable(_pandas_columns(frame), frame.columns.tolist(), text=False)
    return _from_frame(table, reading)


def _index_holds_ends(frame: Any, reading: Reading) -> bool:
    """Whether the index may have a source or a target among its levels, as after a groupby."""
    levels = [name for name in frame.index.names if name is not None]
    is_asked_for = reading.options.source in levels or reading.options.target in levels
    return is_asked_for or len(levels) > 1 or any(headers.candidates(levels))


def _from_frame(table: CellTable, reading: Reading) -> ParsedNetwork:
    """An edge list if it plainly is one. Any other table is judged as that of a file would be."""
    reading.accept("a data frame", *FOR_COLUMNS)
    ends_are_named = reading.options.names_an_end or headers.names_both_ends(table.header or ())
    is_square = table.height == table.width
    is_list = (ends_are_named or table.width == 2) and not is_square
    if reading.options.input_layout is None and is_list:
        return from_edge_list(table, reading)
    return from_table(table, reading)


def _is_matrix(frame: Any, reading: Reading) -> bool:
    """Whether a frame of numbers has nodes as the labels of its rows and of its columns."""
    rows = frame.index
    columns = frame.columns
    if reading.options.names_an_end or rows.nlevels > 1 or frame.empty:
        return False
    # `columns.isin(rows)` would make a Python object of each row's label.
    shares_a_label = any(label in rows for label in columns)
    if headers.names_both_ends([rows.name, *columns]) and not shares_a_label:
        return False
    frame = frame.infer_objects()
    if any(dtype.kind not in "biuf" for dtype in frame.dtypes):
        return False
    if rows.name is not None and columns.name is not None:  # as crosstab and pivot leave them
        return True
    if rows.dtype.kind == "O":  # the rows are labelled with text or other objects
        is_doubtful = not shares_a_label
    elif len(rows) == len(columns) and set(map(str, rows)) == set(map(str, columns)):
        is_doubtful = _may_be_a_few_edges(frame)
    else:  # integer labels that only overlap may be no more than pandas' default numbering
        return rows.dtype.kind not in "iu" and shares_a_label
    if is_doubtful:
        raise InputError("the frame could be an edge list or a matrix; give --input-layout")
    return True


def _may_be_a_few_edges(square: Any) -> bool:
    """Whether a square frame is narrow, and begins with two columns that may be node numbers."""
    if len(square.columns) > _WIDEST_BARE_LIST:
        return False
    ends = square.iloc[:, :2].to_numpy()
    return ends.dtype.kind in "iu" and bool((ends > 1).any())


def _is_column(cells: Any) -> bool:
    is_scalar = getattr(cells, "ndim", 1) == 0
    return hasattr(cells, "__len__") and not is_scalar and not isinstance(cells, str | Mapping)


def as_column(cells: Any) -> Any:
    """A column of any library as a `CellTable` holds it."""
    if is_instance(cells, "pandas", "Series"):
        return _pandas_column(cells)
    if is_instance(cells, "pyarrow", "Array") or hasattr(cells, "__arrow_c_stream__"):
        from refinement.io.tables import frames

        return frames.as_column(cells)
    if is_tensor(cells):
        cells = as_array(cells)
    if not isinstance(cells, np.ndarray):
        return list(cells)
    if cells.shape[1:] == (1,):
        cells = cells[:, 0]
    return cells.tolist() if hasattr(cells, "mask") else cells  # a masked cell is a missing one


def _pandas_columns(frame: Any) -> list[Any]:
    return [_pandas_column(column) for _, column in frame.items()]


def _pandas_column(column: Any) -> Any:
    """The column's own storage where that is NumPy's or Arrow's, and otherwise a list."""
    dtype = column.dtype
    if isinstance(dtype, np.dtype) and dtype.kind in "biuf":
        return column.to_numpy()
    if hasattr(dtype, "categories") and not column.hasnans:
        return _pandas_column(column.astype(dtype.categories.dtype))
    # The NumPy type behind a nullable or Arrow column, or else behind a sparse one.
    stored = getattr(dtype, "numpy_dtype", getattr(dtype, "subtype", None))
    if dtype.kind == "f":  # as a Python float, the Float32 0.1 would print as 0.10000000149
        return column.to_numpy(stored, na_value=np.nan)
    if dtype.kind in "biu" and not column.hasnans:
        return column.to_numpy(stored)
    if getattr(dtype, "storage", None) == "pyarrow":
        return as_column(column.array.__arrow_array__())
    return column.astype(object).tolist()
