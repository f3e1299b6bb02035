"""Tables from Arrow data. Importing this module imports pyarrow."""

from typing import Any

import pyarrow as pa

from refinement.io.columns.table import CellTable
from refinement.io.tables import axes


def as_table(frame: Any, *, text: bool) -> CellTable:
    """Anything that exports Arrow data, such as a Polars frame."""
    table = frame if isinstance(frame, pa.Table) else pa.table(frame)
    names = list(table.column_names)
    columns = [_plain(column) for column in table.columns]
    from_pandas = table.schema.pandas_metadata or {}
    # pandas stores an index last. It goes first and unnamed, as it does in a CSV file.
    index = from_pandas.get("index_columns", [])
    if len(index) == 1 and index[0] == names[-1]:
        name = names.pop()
        names.insert(0, "" if name == "__index_level_0__" else name)
        columns.insert(0, columns.pop())
    captions = []
    for level in from_pandas.get("column_indexes", []):
        captions += axes.heading("columns", level.get("name"))
    return CellTable(columns, names, text=text, captions=captions)


def as_column(cells: Any) -> Any:
    """One column that exports Arrow data, such as a Polars series."""
    return _plain(pa.chunked_array([cells] if isinstance(cells, pa.Array) else cells))


def _plain(column: Any) -> Any:
    """A column of categories as their values, and one of string views as ordinary text."""
    if pa.types.is_dictionary(column.type):
        chunks = [_plain(chunk.dictionary).take(chunk.indices) for chunk in column.chunks]
        return pa.chunked_array(chunks) if chunks else []
    return column.cast(pa.large_string()) if column.type == pa.string_view() else column
