"""Warnings about data that reads without error but may not mean what its owner thinks."""

import re
import unicodedata
from collections.abc import Hashable, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from refinement.graph import Graph
from refinement.io import headers
from refinement.io.edges import Numerals
from refinement.io.numerics import is_number
from refinement.io.options import Reading, count
from refinement.io.table import Table

_MANY_TYPES = 10


def folded(name: Hashable) -> Hashable:
    """A name without its case, and with its accents in one Unicode form."""
    return unicodedata.normalize("NFC", name.casefold()) if isinstance(name, str) else name


def warn_of_names(names: Sequence[Hashable], reading: Reading) -> None:
    """Warn of names that are probably one node, spelt in two ways."""
    if isinstance(names, range | Numerals):
        return
    texts = [name for name in names if isinstance(name, str)]
    joined = "\n".join(texts) + "\n"
    one_case = joined.isascii() and joined in (joined.lower(), joined.upper())
    if not one_case and (twins := _twins(texts)):
        reading.warn(
            f"{count(len(twins), 'name')} differing from another only in case, such as "
            f"{twins[0][0]} and {twins[0][1]}: they are separate nodes; --fold-case joins them"
        )
    if ".0\n" in joined:
        known = set(texts)
        if whole := next((x for x in re.findall(r"(?m)^(\d+)\.0$", joined) if x in known), None):
            reading.warn(f"names are text, so {whole} and {whole}.0 are separate nodes")


def _twins(texts: list[str]) -> list[tuple[str, str]]:
    fold = str.lower if all(map(str.isascii, texts)) else folded
    hashes = np.sort(np.fromiter(map(hash, map(fold, texts)), np.int64, len(texts)))
    if not (hashes[1:] == hashes[:-1]).any():  # far quicker than a dict of millions of names
        return []
    first: dict[Hashable, str] = {}
    pairs = ((first.setdefault(fold(text), text), text) for text in texts)
    return [(one, other) for one, other in pairs if one != other]


def warn_of_types(values: list[Any], table: Table, column: int, reading: Reading) -> None:
    """Warn of a type column that looks like something else."""
    texts = [str(value) for value in values[:10_000] if value not in ("", None)]
    title = table.title(column)
    if twins := _twins(list(dict.fromkeys(texts))):
        reading.warn(f"the types {twins[0][0]!r} and {twins[0][1]!r} differ only in case")
    if reading.options.type is not None:
        return
    name = None if table.header is None else table.header[column]
    option = f"--weight {title if name else column + 1}"
    short = {re.sub(r"^\+|[.,]0*(e\+00)?$", "", text.lower()) for text in texts}
    if short in ({"0", "1"}, {"true", "false"}):
        reading.warn(
            f"the type, {title}, looks like 0/1 flags, and rows with 0 count as edges; "
            f"{option} drops them"
        )
    elif all(is_number(text) or text.lower() in ("na", "nan") for text in texts):
        codes = len(short) <= _MANY_TYPES and all(text.lstrip("-").isdecimal() for text in short)
        named = headers.plain(name) in headers.TYPES
        if len(short) > 1 and not short <= {"1", "-1"} and not (codes and named):
            reading.warn(
                f"the type, {title}, looks like weights, and each value is a type of its own; "
                f"{option} sums them, --type none ignores them"
            )
    elif len(values) > max(_MANY_TYPES, table.height / 2):
        reading.warn(f"the type, {title}, differs on most rows; --type none ignores it")


def edge_keys(graph: Graph) -> NDArray[np.int64]:
    """A number for each edge, equal for edges with the same ends, type and weight."""
    keys, size = graph.source.astype(np.int64), graph.n_nodes**2
    keys *= graph.n_nodes
    keys += graph.target
    features = [] if graph.types is None else [(graph.types, len(graph.type_names))]
    if graph.weights is not None:
        units = graph.weights.units
        low, high = int(units.min(initial=0)), int(units.max(initial=0))
        if units.dtype == object or high - low >= 2**31:
            features.append((np.unique(units, return_inverse=True)[1], graph.n_edges))
        else:
            features.append((units - low, high - low + 1))
    for codes, n_codes in features:
        if size * n_codes >= 2**63:
            keys, size = np.unique(keys, return_inverse=True)[1], graph.n_edges
        keys *= n_codes
        keys += codes
        size *= n_codes
    return keys
