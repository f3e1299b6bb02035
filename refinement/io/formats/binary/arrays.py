"""The files of NumPy and SciPy."""

import io
import zipfile
from tokenize import TokenError
from typing import Any

import numpy as np

from refinement.io.formats.definition import Format
from refinement.io.objects import from_numpy
from refinement.io.parsed import ParsedNetwork, check_declared
from refinement.io.reading import Reading
from refinement.io.unpack import refusing_damage


def read_numpy(data: bytes, reading: Reading) -> ParsedNetwork:
    """What `numpy.save` or `scipy.sparse.save_npz` wrote. Pickles are never loaded."""
    errors = KeyError, MemoryError, SyntaxError, TokenError, zipfile.BadZipFile
    with refusing_damage("file is not one array of numbers, or", *errors):
        array = _load(data)
    return from_numpy(array, reading)


def _load(data: bytes) -> Any:
    """The array of an .npy file, the only array of an .npz file, or a sparse matrix."""
    loaded = np.load(io.BytesIO(data), allow_pickle=False)
    if isinstance(loaded, np.ndarray):
        return loaded
    if len(loaded.files) == 1:
        return loaded[loaded.files[0]]
    from scipy.sparse import load_npz

    check_declared(int(loaded["shape"].max()), 0, "the header")
    matrix = load_npz(io.BytesIO(data))
    if hasattr(matrix, "check_format"):  # SciPy's compiled code trusts the indices
        matrix.check_format(full_check=True)
    return matrix


# In a zip file, the name of the first member follows 26 bytes after the signature.
NUMPY = Format(
    name="numpy", magic=rb"\x93NUMPY|PK\x03\x04.{26}[\w.-]+\.npy", binary=True, read=read_numpy
)
