"""What pyarrow does for large tables: splitting text into columns, and coding their cells.

Importing this module imports pyarrow. The calls on the path of a text table are chosen not to
import pandas as well.
"""

from typing import Any

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from refinement.labels import Indices

_BLOCK = 2**22
"""The bytes of text that one thread splits at a time. A row longer than this may be declined."""


def split_text(
    body: memoryview, delimiter: str, width: int, *, quoted: bool, multiline: bool
) -> list[Any] | None:
    """The columns of delimited text, or None if some row does not have `width` fields.

    `multiline` says that a quoted field may hold a line end, which is slower.
    """
    from pyarrow import csv

    names = [str(k) for k in range(width)]
    try:
        table = csv.read_csv(
            pa.BufferReader(pa.py_buffer(body)),
            csv.ReadOptions(column_names=names, block_size=_BLOCK),
            csv.ParseOptions(
                delimiter=delimiter,
                quote_char='"' if quoted else False,
                newlines_in_values=multiline,
            ),
            csv.ConvertOptions(column_types=dict.fromkeys(names, pa.string()), check_utf8=False),
        )
    except pa.ArrowInvalid:
        return None
    return list(table.columns)


def encode(columns: list[Any]) -> tuple[Indices, list[Any]] | None:
    """Codes for columns laid end to end, and the distinct values; None if Arrow cannot."""
    kind = columns[0].type
    if not (pa.types.is_integer(kind) or kind in (pa.string(), pa.large_string())):
        return None
    chunks = [chunk for column in columns for chunk in column.chunks if len(chunk)]
    if not chunks or any(column.type != kind for column in columns):
        return None
    return _coded(pa.chunked_array(chunks))


def encode_integers(integers: NDArray[Any]) -> tuple[Indices, list[Any]]:
    """Codes and distinct values for a NumPy array that is not empty."""
    native = np.ascontiguousarray(integers, integers.dtype.newbyteorder("="))
    kind = pa.from_numpy_dtype(native.dtype)
    array = pa.Array.from_buffers(kind, len(native), [None, pa.py_buffer(native)])
    return _coded(pa.chunked_array([array]))


def _coded(cells: Any) -> tuple[Indices, list[Any]]:
    chunks = cells.dictionary_encode(null_encoding="encode").chunks
    codes: list[Any] = [np.from_dlpack(chunk.indices) for chunk in chunks]
    return np.concatenate(codes), chunks[-1].dictionary.to_pylist()
