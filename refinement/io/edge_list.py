"""A table with a row for each edge."""

import re
from collections.abc import Hashable

import numpy as np

from refinement.errors import InputError
from refinement.io import headers
from refinement.io.edges import Edges
from refinement.io.options import Reading, count
from refinement.io.table import Coded, Table

_SAVETXT = re.compile(r"\d\.\d{18}e\+\d\d")


def from_edge_list(table: Table, reading: Reading, *, bipartite: bool = False) -> Edges:
    """Find the source and target columns, and number the nodes.

    If `bipartite`, the two columns name nodes of two separate sets.
    """
    if table.width < 2:
        where = f"{table.place(0)} has one field, but " if table.height else ""
        raise InputError(
            f"{where}an edge needs a source and a target; see --delimiter and --skip-lines"
        )
    indexed = table.header is not None and table.width > 2 and headers.is_index(table.header[0])
    data = [k for k in range(indexed, table.width) if not _is_void(table, k)]
    source, target = _end_columns(table, data, reading)
    reading.note(f"source: {table.title(source)}, target: {table.title(target)}")
    reading.report("loading", 2, 6)
    ends = table.encode(source, target)
    if (rows := _edge_rows(table, ends, (source, target), reading)) is not None:
        table, ends = table.take(rows), Coded(ends.codes[:, rows], ends.values)
    if bipartite:
        sides = [f"{side}{name}" for side in "LR" for name in ends.values]
        ends = Coded(ends.codes + np.array([[0], [len(ends.values)]], np.int32), sides)
    elif table.text and ends.values and all(map(_SAVETXT.fullmatch, ends.values)):
        ends = ends.mapped([str(float(name)).removesuffix(".0") for name in ends.values])
    reading.report("loading", 3, 6)
    codes, names = _by_first_appearance(ends)
    others = [k for k in data if k not in (source, target)]
    is_third = len(data) == 3 or (table.header is None and 2 in others)
    return Edges(
        names=tuple(names),
        source=codes[0],
        target=codes[1],
        table=table,
        taken=frozenset(range(table.width)) - set(others),
        type=(others[0] if len(data) == 3 else 2) if is_third else None,
    )


def _is_void(table: Table, column: int) -> bool:
    """Whether a column has neither a name nor a value, as when lines end in a delimiter."""
    if column < 2 or (table.header is not None and table.header[column] != ""):
        return False
    return not any(table.head(1)[0][column : column + 1] if table.height else ()) and set(
        table.encode(column).values
    ) <= {"", None}


def _end_columns(table: Table, data: list[int], reading: Reading) -> tuple[int, int]:
    options = reading.options
    roles = {"source": options.source, "target": options.target}
    roles |= {"type": options.type, "weight": options.weight}
    given = {role: table.find(c, role) for role, c in roles.items() if c not in (None, "none")}
    header = table.header or ()
    ends = []
    for role, found in zip(("source", "target"), headers.candidates(header), strict=True):
        free = [k for k in found if k not in given.values()]
        ends.append(given[role] if role in given else headers.only(free, header, role))
    if None in ends:
        special = [k for k in data if header and headers.plain(header[k]) in _NOT_ENDS]
        free = [k for k in data if k not in (*ends, *given.values(), *special)]
        if len(free) < ends.count(None) or (len(free) > ends.count(None) + 1 and header):
            raise InputError(
                "cannot tell which columns are the source and the target among "
                f"{', '.join(map(table.title, data[:40]))}; give --source and --target"
            )
        ends = [free.pop(0) if end is None else end for end in ends]
    source, target = (end for end in ends if end is not None)
    if source == target:
        raise InputError(f"the source and the target are both {table.title(source)}")
    return source, target


_NOT_ENDS = (*headers.TYPES, *headers.WEIGHTS, "id", "edgeid")


def _edge_rows(
    table: Table, ends: Coded, columns: tuple[int, int], reading: Reading
) -> np.ndarray | None:
    """The rows that are edges, or None if all are."""
    missing: Hashable = "" if table.text else None
    skipped = np.zeros(table.height, np.bool_)
    if table.text and table.header is not None:
        titles = [table.header[k] for k in columns]
        if headers.names_both_ends(titles) and all(title in ends.values for title in titles):
            skipped = ends.where(titles[0])[0] & ends.where(titles[1])[1]
            if skipped.any():
                reading.warn(f"{table.place(int(skipped.argmax()))} repeats the header; skipped")
    if missing in ends.values:
        gaps = ends.where(missing)
        rows = np.flatnonzero(gaps.any(axis=0))
        cells = table.take(rows).encode(*range(table.width))
        partial = rows[~cells.where(missing, "").all(axis=0)]
        if len(partial) and not reading.options.skip_incomplete:
            raise InputError(
                f"{table.place(int(partial[0]))} has no "
                f"{'source' if gaps[0, partial[0]] else 'target'}; "
                "--skip-incomplete leaves out such rows"
            )
        if len(partial):
            reading.note(f"{count(len(partial), 'incomplete row')} skipped")
        skipped[rows] = True
    return np.flatnonzero(~skipped) if skipped.any() else None


def _by_first_appearance(ends: Coded) -> Coded:
    """Number the names row by row, source before target, and drop those that do not occur."""
    never = ends.codes.size
    first = np.full(len(ends.values), never, np.uint32)
    for side, codes in enumerate(ends.codes):
        np.minimum.at(first, codes, np.arange(side, never, 2, dtype=np.uint32))
    order = np.argsort(first)[: np.count_nonzero(first < never)]
    number = np.empty(len(first), np.int32)
    number[order] = np.arange(len(order))
    names = np.fromiter(ends.values, object, len(first))[order].tolist()
    return Coded(np.ascontiguousarray(number[ends.codes]), names)
