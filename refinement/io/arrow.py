"""What pyarrow does for the readers: large text tables, Parquet, Feather, tables in memory.

Importing this module imports pyarrow. The calls on the path of a text table are chosen not to
import pandas as well.
"""

from typing import Any

import numpy as np
import pyarrow as pa

from refinement.io.table import Table
from refinement.io.unpack import refusing_damage
from refinement.labels import Indices

_BLOCK = 2**22


def split_text(body: memoryview, delimiter: str, width: int, *, quoted: bool) -> list[Any] | None:
    """The columns of delimited text, or None if some row does not have `width` fields."""
    from pyarrow import csv

    names = [str(k) for k in range(width)]
    try:
        table = csv.read_csv(
            pa.BufferReader(pa.py_buffer(body)),
            csv.ReadOptions(column_names=names, block_size=_BLOCK),
            csv.ParseOptions(
                delimiter=delimiter, quote_char=quoted and '"', newlines_in_values=quoted
            ),
            csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
        )
    except pa.ArrowInvalid:
        return None
    return list(table.columns)


def encode(columns: list[Any]) -> tuple[Indices, list[Any]] | None:
    """Codes for columns laid end to end, and the distinct values; None if Arrow cannot."""
    kind = columns[0].type
    plain = pa.types.is_integer(kind) or kind in (pa.string(), pa.large_string())
    if not plain or any(column.type != kind or column.null_count for column in columns):
        return None
    chunks = [chunk for column in columns for chunk in column.chunks if len(chunk)]
    if not chunks:
        return None
    coded = pa.chunked_array(chunks).dictionary_encode().chunks
    parts = [np.from_dlpack(chunk.indices) for chunk in coded]
    return np.concatenate(parts), coded[-1].dictionary.to_pylist()


def read_columnar(data: bytes, kind: str) -> Table:
    """A Parquet or Arrow (Feather) file."""
    from pyarrow import feather, parquet

    source = pa.BufferReader(data)
    with refusing_damage(f"{kind} data", pa.ArrowException):
        table = (
            parquet.ParquetFile(source).read() if kind == "parquet" else feather.read_table(source)
        )
        table.validate(full=True)
        return as_table(table, text=True)


def as_table(frame: Any, *, text: bool) -> Table:
    """Anything that exports Arrow data, such as a Polars frame."""
    table = frame if isinstance(frame, pa.Table) else pa.table(frame)
    names, columns = list(table.column_names), [_plain(column) for column in table.columns]
    # pandas stores an index last. It goes first and unnamed, as it does in a CSV file.
    index = (table.schema.pandas_metadata or {}).get("index_columns", [])
    if len(index) == 1 and index[0] == names[-1]:
        name = names.pop()
        names.insert(0, "" if name == "__index_level_0__" else name)
        columns.insert(0, columns.pop())
    return Table(columns, names, text=text)


def _plain(column: Any) -> Any:
    if pa.types.is_dictionary(column.type):
        chunks = [_plain(chunk.dictionary).take(chunk.indices) for chunk in column.chunks]
        return pa.chunked_array(chunks) if chunks else []
    return column.cast(pa.large_string()) if column.type == pa.string_view() else column
