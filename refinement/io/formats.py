"""Which format a file is in, and the reader for it. Readers are imported on first use."""

import importlib
import re
from collections.abc import Iterator
from contextlib import contextmanager

from refinement.errors import InputError
from refinement.io.decode import to_utf8
from refinement.io.edges import Edges
from refinement.io.options import Reading
from refinement.io.unpack import unpack

_READERS = {
    "table": "tabular.read_text_table",
    "networkx": "sif.read_edge_dicts",
    "excel": "binary.read_excel",
    "parquet": "binary.read_parquet",
    "arrow": "binary.read_arrow",
    "numpy": "binary.read_numpy",
    "mtx": "market.read_market",
    "sif": "sif.read_sif",
    "pajek": "pajek.read_pajek",
    "gml": "gml.read_gml",
    "graphml": "markup.read_graphml",
    "gexf": "markup.read_gexf",
    "json": "node_link.read_json",
}
_BINARY = {
    "parquet": rb"PAR1[\x00-\x08\x15]",
    "arrow": rb"ARROW1\0",
    "numpy": rb"\x93NUMPY|PK\x03\x04.{26}[\w.-]+\.npy",
    "excel": rb"PK\x03\x04|\xd0\xcf\x11\xe0",
}
_COMMENTS = rb"(?:\s|[#%][^\n]*+)*+"
_ENDS_AND_DICT = rb"(([^\t\n,;|]++[\t,;|]){2}|[^\t\n]+ )\{('[^\n]*)?\}"
_TUPLE = rb"\([^(),\n]*+,[^()\n]*+\)"
_TWO_TUPLES = _TUPLE + rb"( %s|[\t,;|]%s[\t,;|]\{[^\n]*\})" % (_TUPLE, _TUPLE)
_TEXT = {
    "mtx": rb"\s*%+\s*MatrixMarket",
    "graphml": rb"\s*<.*?(?<=<)(\w+:)?graphml[\s>]",
    "gexf": rb"\s*<.*?(?<=<)(\w+:)?gexf[\s>]",
    "pajek": _COMMENTS + rb"\*(vertices|network)\s",
    "gml": _COMMENTS + rb'(?:(?!graph\b)\w++\s++(?:"[^"]*+"|[\d.]++)\s++){0,9}graph\s*\[',
    "json": rb'\s*(\{\s*("[^"]*"\s*:|\})|\[\s*[\[{])',
    "networkx": _COMMENTS + rb"(%s|%s)\s*(\n|$)" % (_ENDS_AND_DICT, _TWO_TUPLES),
}
_OTHERS = {
    "an HTML page, perhaps from a failed download": rb"\s*<(!doctype html|html)",
    "XML, but neither GraphML nor GEXF": rb'\s*<([?!]|\w+\s+[\w:]+=")',
    "DOT, which is written but not read": rb'\s*(strict\s+)?(di)?graph(\s+[\w"]+)?\s*\{',
    "UCINET's DL format, which is not read": rb"\s*dl[\s,]+n\w?\s*=",
    "DIMACS, which is not read": rb"(c\b[^\n]*+\n+)*+p [a-z]+ \d+ \d+\s*\n",
    "a Git LFS pointer, not the data itself": rb"version https://git-lfs",
    "a PDF document": rb"%PDF-",
}
_EXTENSIONS = {"sif": "sif", "gml": "gml", "graphml": "graphml", "gexf": "gexf", "json": "json"}
_NOT_TABLES = {"tgf": "the Trivial Graph Format", "adjlist": "an adjacency list"}
_HEAD = 2**16


@contextmanager
def naming(path: str) -> Iterator[None]:
    """Put a file's name in front of what is found wrong with it."""
    try:
        yield
    except InputError as error:
        raise InputError(f"{'standard input' if path == '-' else path}: {error}") from None


def open_file(path: str, reading: Reading) -> tuple[bytes, str]:
    """The content of a file, as UTF-8 if it is text, and its format."""
    reading.from_file = True
    data, name = unpack(path, reading)
    reading.report("loading", 0, 6)
    kind = reading.options.input_format or _matching(_BINARY, data)
    if kind in _BINARY:
        return data, kind
    data = to_utf8(data, reading)
    kind = kind or _matching(_TEXT, data)
    if kind is None and (other := _matching(_OTHERS, data)):
        raise InputError(f"this is {other}")
    extension = name.rpartition(".")[2].lower()
    if kind is None and (other := _NOT_TABLES.get(extension)):
        raise InputError(f"by its name this is {other}, which is not read; see --input-format")
    return data, kind or _EXTENSIONS.get(extension, "table")


def read_edges(path: str, reading: Reading) -> Edges:
    """Read a file in any format."""
    data, kind = open_file(path, reading)
    module, _, function = _READERS[kind].partition(".")
    edges: Edges = getattr(importlib.import_module(f"{__package__}.{module}"), function)(
        data, reading
    )
    return edges


def _matching(patterns: dict[str, bytes], data: bytes) -> str | None:
    head = data[:_HEAD]
    return next((k for k, magic in patterns.items() if re.match(magic, head, re.I | re.S)), None)
