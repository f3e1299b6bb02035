"""Which columns of an edge list are the source and the target?"""

from itertools import takewhile
from typing import NamedTuple

from refinement.errors import InputError
from refinement.io.columns.table import CellTable
from refinement.io.grounds import Ground, RefusedTable, Remedy
from refinement.io.reading import Reading
from refinement.io.tables import headers
from refinement.io.tables.decisions.doubtful_ends import (
    check_assumed_ends,
    check_named_ends,
    other_readings,
)

_ENDS = ("source", "target")
_IDS = ("id", "edgeid", "key", "index")
_TIMES = ("time", "timestamp", "date", "year")
_NOT_ENDS = (*headers.TYPES, *headers.WEIGHTS, *_IDS, *_TIMES)
"""A column with one of these names is never assumed to be an end."""

_TYPE_COLUMN = 2
"""In a table without a header, the type is the third column, as in the tools of the paper."""


class ListColumns(NamedTuple):
    """The columns of an edge list.

    Attributes:
        ends: The source and the target.
        others: Those that may be attributes: neither row labels nor empty.
        type: The one that is the type by its position, if no name or option says otherwise.
    """

    ends: tuple[int, int]
    others: list[int]
    type: int | None


def choose_columns(table: CellTable, reading: Reading) -> ListColumns:
    """Decide on the ends, or refuse a table in which they cannot be told."""
    given, asked_for = _given_columns(table, reading)
    data = _data_columns(table)
    found = _named_ends(table, given, asked_for)
    ground = _ground(table, given, found, reading)
    if len(found) < len(_ENDS):
        found |= _ends_by_position(table, data, found, asked_for)
    source = found["source"]
    target = found["target"]
    if source == target:
        raise InputError(f"the source and the target are both {table.title(source)}")
    text = f"source: {table.title(source)}, target: {table.title(target)}"
    settings = {"source": table.as_option(source), "target": table.as_option(target)}
    reading.decide("ends", text, ground, settings, "--source, --target")
    reading.roles = {source: "source", target: "target"}

    ends = (source, target)
    others = [column for column in data if column not in ends]
    if not others and not table.text:  # two columns of objects leave nothing to doubt
        return ListColumns(ends, [], None)
    type_column = _type_by_position(table, others, reading)
    unused = [column for column in others if column not in asked_for and column != type_column]
    if ground is Ground.ASSUMED:
        check_assumed_ends(table, ends, unused, reading)
    elif ground is Ground.USUAL:
        check_named_ends(table, unused, reading)
    return ListColumns(ends, others, type_column)


def _given_columns(table: CellTable, reading: Reading) -> tuple[dict[str, int], set[int]]:
    """The ends that options give, and all the columns that options ask for."""
    options = reading.options
    given = {}
    for end, wanted in zip(_ENDS, (options.source, options.target), strict=True):
        if wanted not in (None, "none"):
            given[end] = table.find(wanted, end)
    asked_for = set(given.values())
    if options.weight not in (None, "none"):
        asked_for.add(table.find(options.weight, "weight"))
    if options.type not in (None, "none"):
        asked_for.update(table.find_all(options.type, "type"))
    return given, asked_for


def _data_columns(table: CellTable) -> list[int]:
    """Two or more: all but row labels, and the empty columns that trailing delimiters leave."""
    if table.width == 2:
        return [0, 1]
    titles = table.header or next(iter(table.head(1)), [""] * table.width)

    def is_padding(column: int) -> bool:
        return column >= 2 and titles[column] == "" and table.encode(column).is_empty()

    columns = [column for column in range(table.width) if not is_padding(column)]
    # pandas adds a column of row labels each time that a table is saved.
    n_labels = len(list(takewhile(headers.is_index, table.header or ())))
    data = [column for column in columns if column >= n_labels]
    return data if len(data) >= 2 else columns[-2:]


def _named_ends(table: CellTable, given: dict[str, int], asked_for: set[int]) -> dict[str, int]:
    """The column of each end that an option gives, or else that has a usual name."""
    found = dict(given)
    for end, named in zip(_ENDS, headers.candidates(table.header or ()), strict=True):
        choices = [column for column in named if column not in asked_for]
        if end in given or not choices:
            continue
        if len(choices) > 1:
            choice = Remedy(f"choose with --{end}", {end: table.as_option(choices[0])})
            raise RefusedTable(f"the {end} could be {table.titles(choices, ' or ')}", choice)
        found[end] = choices[0]
    return found


def _ground(
    table: CellTable, given: dict[str, int], named: dict[str, int], reading: Reading
) -> Ground:
    """The weaker of the grounds of the two ends."""
    if len(given) == len(_ENDS):
        return Ground.GIVEN
    if len(named) == len(_ENDS) and not headers.has_placeholder_names(table.header or ()):
        return Ground.USUAL
    # A file that declares itself an edge list, as SNAP's do, also says which columns come first.
    return Ground.DECLARED if reading.ground_of("layout") is Ground.DECLARED else Ground.ASSUMED


def _ends_by_position(
    table: CellTable, data: list[int], named: dict[str, int], asked_for: set[int]
) -> dict[str, int]:
    """The first free columns for the ends that are not named, unless that would be a mere guess."""
    header = table.header or ()
    lacking = [end for end in _ENDS if end not in named]
    used = asked_for.union(named.values())
    used.update(column for column, name in enumerate(header) if headers.plain(name) in _NOT_ENDS)
    free = [column for column in data if column not in used]
    # A lone "prey" in the first column is no reason to turn every edge round.
    backwards = named.get("target") == data[0] and data[0] not in asked_for
    too_many = bool(header) and len(free) > len(lacking) + 1  # one may be the type
    if len(free) < len(lacking) or too_many or backwards:
        raise RefusedTable(
            f"cannot tell which columns are the source and the target among {table.titles(data)}",
            *other_readings(table, free if len(free) > 1 else data),
        )
    return dict(zip(lacking, free, strict=False))


def _type_by_position(table: CellTable, others: list[int], reading: Reading) -> int | None:
    """The third column if there is no header, or the only one beside the ends; but no edge ids."""
    if table.header is None and _TYPE_COLUMN in others:
        column = _TYPE_COLUMN
    elif len(others) == 1:
        column = others[0]
    else:
        return None
    if table.header is not None and headers.plain(table.header[column]) in _IDS:
        return None
    fewest_fields = min(reading.odd_rows, default=table.width)
    return column if column < fewest_fields else None  # a type must be in every row
