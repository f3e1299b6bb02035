"""A look at the elements of a .mat file, for the damage that would crash SciPy's parser.

After a header, the file is a series of elements, each a type, a size and data. An array is an
element whose data are further elements: its flags, its shape, its name, and then its values.
"""

import struct
import zlib
from collections.abc import Iterator

from refinement.io.unpack import check_expansion, size_limit

_HEADER_SIZE = 128
_TAG_SIZE = 8

# The types of element.
_VALUES = {1, 2, 3, 4, 5, 6, 7, 9, 12, 13, 16, 17, 18}  # integers, floats and text, of each width
_ARRAY = 14
_COMPRESSED = 15

# What the flags of an array say.
_CLASSES_OF_VALUES = range(4, 16)  # text, sparse, and each kind of number; not cells or structures
_SPARSE = 5
_COMPLEX = 0x800

_FLAGS_SIZE = 8

_SMALLEST_SHAPE = 8
"""In bytes. Every array has two dimensions or more."""

_BLOCK = 2**16
"""This much compressed data is expanded at a time, to at most a thousand times as much."""


def check_elements(data: bytes) -> None:
    """Raise `ValueError` or `zlib.error` for a file that is cut short or damaged."""
    # The header ends in the letters MI as a 16-bit number, which shows the order of bytes.
    order = "<" if data[_HEADER_SIZE - 2 : _HEADER_SIZE] == b"IM" else ">"
    limit = size_limit(len(data))
    waiting = list(_elements(memoryview(data)[_HEADER_SIZE:], order))
    expanded = 0
    while waiting:
        kind, content = waiting.pop()
        if kind == _COMPRESSED:
            plain = _expanded(content, expanded, limit)
            expanded += len(plain)
            waiting += _elements(memoryview(plain), order)
        elif kind == _ARRAY:
            parts = list(_elements(content, order))
            _check_array(parts, order)
            waiting += parts
        elif kind not in _VALUES:
            raise ValueError(f"an element has the unknown type {kind}")


def _elements(data: memoryview, order: str) -> Iterator[tuple[int, memoryview]]:
    """The type and the data of each element in a series."""
    start = 0
    while start + _TAG_SIZE <= len(data):
        kind, size = struct.unpack_from(order + "II", data, start)
        start += _TAG_SIZE
        if kind >> 16:  # up to four bytes stand in the tag itself, in place of the size
            yield kind & 0xFFFF, data[start - 4 : start]
            continue
        if start + size > len(data):
            raise ValueError("it ends within a variable")
        yield kind, data[start : start + size]
        start += size
        if kind != _COMPRESSED:  # any other element is padded to a multiple of eight bytes
            start += -size % _TAG_SIZE


def _expanded(packed: memoryview, so_far: int, limit: int) -> bytearray:
    stream = zlib.decompressobj()
    plain = bytearray()
    for start in range(0, len(packed), _BLOCK):
        plain += stream.decompress(packed[start : start + _BLOCK])
        check_expansion(so_far + len(plain), limit)
    return plain


def _check_array(parts: list[tuple[int, memoryview]], order: str) -> None:
    """An array of numbers or text must have all of its values, and no array among them."""
    if not parts:  # an empty cell
        return
    contents = [content for _, content in parts]
    if len(contents[0]) != _FLAGS_SIZE:
        raise ValueError("an array has no flags")
    (flags,) = struct.unpack_from(order + "I", contents[0])
    array_class = flags & 0xFF
    if array_class not in _CLASSES_OF_VALUES:
        return
    needed = ["flags", "shape", "name", "values"]
    if array_class == _SPARSE:
        needed += ["rows", "starts of columns"]
    if flags & _COMPLEX:
        needed.append("imaginary parts")
    if len(parts) < len(needed) or any(kind not in _VALUES for kind, _ in parts):
        raise ValueError("an array lacks its values")
    if len(contents[1]) < _SMALLEST_SHAPE:
        raise ValueError("an array has no shape")
