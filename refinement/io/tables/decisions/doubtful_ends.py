"""Do the cells bear out the columns that were taken for the ends? If not, what would help?"""

import re
from collections.abc import Sequence

from refinement.io.columns.table import CellTable, Rows
from refinement.io.grounds import RefusedTable, Remedy
from refinement.io.reading import Reading
from refinement.io.tables import headers
from refinement.io.tables.decisions.evidence import (
    cannot_be_names,
    counts_rows,
    first_rows,
    has_balanced_brackets,
    likely_ends,
    mostly_entries,
)
from refinement.io.tables.decisions.layout import AS_MATRIX
from refinement.io.tables.numerics import is_number
from refinement.text import counted

_CONFIRM = "--source and --target confirm or change the ends"

_MOST_UNUSED = 50
"""An edge list seldom has more attributes than this, and a matrix usually has more columns."""

_SHARE_OF_FORMULAS = 1 / 4
"""More formulas than this in a column suggest a Boolean model. It is less than half, since many
rules of a model are a single gene."""

_NAME_SHOWN = 40
"""A refusal quotes this much of a name, which is enough to find it."""

_LOGIC = re.compile(r"&| \| |\|\||(^|[ (|])![\w(]|\b(AND|OR|NOT|and not|or not) ")
"""An operator of a Boolean formula."""

_TWO_PARTNERS = re.compile(r"[^&|!]+&[^&|!]+")
"""Such as "Ann & Bob", which may be a name as well as a formula."""


def other_readings(table: CellTable, free: Sequence[int]) -> list[Remedy]:
    """The remedies that the cells make plausible, if the ends may be any of the `free` columns."""
    rows = first_rows(table)
    likely = likely_ends(rows)
    if likely and not cannot_be_names(rows, likely):
        return [_naming_ends(table, likely, "give --source and --target, such as {}")]
    remedies = []
    if not cannot_be_names(rows, free[:2]):
        remedies.append(_naming_ends(table, (free[0], free[1]), "give --source and --target"))
    if mostly_entries([cell for row in rows for cell in row]):
        remedies.append(AS_MATRIX)
    return remedies


def check_named_ends(table: CellTable, unused: list[int], reading: Reading) -> None:
    """Warn if the table may be a matrix, two of whose many labels happen to be usual names."""
    if len(unused) <= _MOST_UNUSED or reading.options.input_layout is not None:
        return
    if all(is_number(row[column]) for row in first_rows(table) for column in unused):
        text = f"read as an edge list, the table leaves {len(unused):,} columns of numbers unused"
        reading.doubt("layout", text, AS_MATRIX)


def check_assumed_ends(
    table: CellTable, ends: tuple[int, int], unused: list[int], reading: Reading
) -> None:
    """Refuse ends that the cells belie, and warn of those that are merely doubtful."""
    rows = first_rows(table) if table.text else []
    if not reading.options.describes_a_table:
        if len(unused) > _MOST_UNUSED:
            raise RefusedTable(
                f"read as an edge list, the table leaves {table.width - 2:,} columns unused",
                *other_readings(table, ends),
            )
        if reading.options.delimiter is None:
            _check_names(table, rows, ends, reading)
    _doubt_columns(table, rows, ends, len(unused), reading)


def _naming_ends(table: CellTable, ends: tuple[int, int], advice: str) -> Remedy:
    """The remedy of naming two columns as the ends."""
    source, target = ends
    return Remedy(advice, {"source": table.as_option(source), "target": table.as_option(target)})


def _check_names(table: CellTable, rows: Rows, ends: tuple[int, int], reading: Reading) -> None:
    """Refuse to make nodes of formulas, or of pieces cut out of brackets."""
    nodes = {row[column] for row in rows for column in ends}
    confirm = _naming_ends(table, ends, "if they are nodes, give --source and --target")
    for column in ends:
        names = [row[column] for row in rows]
        cut = [name for name in names if not has_balanced_brackets(name)]
        if 2 * len(cut) > len(names):
            shown = cut[0][:_NAME_SHOWN]
            cause = f"names such as {shown!r} have unbalanced brackets, so this may be no table"
            raise RefusedTable(cause, confirm)
        formulas = [name for name in names if _is_formula(name, nodes)]
        if len(formulas) > _SHARE_OF_FORMULAS * len(names):
            cause = f"names such as {formulas[0][:_NAME_SHOWN]!r} look like logical formulas"
            model = Remedy("for a Boolean model, give {}", {"input_format": "bnet"})
            if not all(map(_TWO_PARTNERS.fullmatch, formulas)):
                raise RefusedTable(cause, model, confirm)
            reading.doubt("ends", cause, model, confirm)


def _is_formula(name: str, nodes: set[str]) -> bool:
    """Whether a name has a logical operator, and one of its words is a node."""
    return bool(_LOGIC.search(name)) and not nodes.isdisjoint(re.findall(r"\w+", name))


def _doubt_columns(
    table: CellTable, rows: Rows, ends: tuple[int, int], n_unused: int, reading: Reading
) -> None:
    """Give the strongest reason, if there is any, to think that other columns are the ends."""
    assumed = f"{table.titles(ends, ' and ')} were assumed to be the ends"
    has_choice = table.width > 2 and len(rows) > 1
    like_entries = has_choice and cannot_be_names(rows, ends)
    as_matrix = [AS_MATRIX] if like_entries and reading.options.input_layout is None else []
    if has_choice and ends == (0, 1) and (found := _likelier_ends(rows)):
        reason, likelier = found
        remedy = _naming_ends(table, likelier, "if they are not, give {} or the like")
        reading.doubt("ends", f"{assumed}, but {reason}", remedy, *as_matrix)
    elif as_matrix:
        text = f"{assumed}, but hold flags or fractions; {_CONFIRM}"
        reading.doubt("ends", text, *as_matrix)
    elif n_unused and (table.header is None or headers.has_placeholder_names(table.header)):
        text = f"no header names the ends, and {counted(n_unused, 'column')} went unused"
        reading.doubt("ends", f"{text}: {assumed}; {_CONFIRM}")


def _likelier_ends(rows: Rows) -> tuple[str, tuple[int, int]] | None:
    """Why two other columns than the first two seem to be the ends, and which."""
    sources = {row[0] for row in rows}
    targets = {row[1] for row in rows}
    likely = likely_ends(rows)
    if likely and counts_rows([row[0] for row in rows]):
        return "column 1 looks like row numbers", likely
    if likely and likely != (0, 1):
        one, other = likely
        if _is_likelier_end({row[other] for row in rows}, sources, targets):
            return f"column {other + 1} shares names with column {one + 1}", likely
    if not sources.isdisjoint(targets):
        return None
    if len(targets) == 1 and not any(map(str.isalnum, rows[0][1])):  # such as an arrow
        return f"column 2 holds only {rows[0][1]!r}", (0, 2)
    n_pairs = len({(row[0], row[1]) for row in rows})
    is_one_to_one = len(sources) == len(targets) == n_pairs
    if is_one_to_one and 1 < n_pairs < len(rows):
        return "column 2 looks like a name for column 1", (1, 2)
    return None


def _is_likelier_end(names: set[str], sources: set[str], targets: set[str]) -> bool:
    """Whether a column that shares its names with another is a likelier end than those assumed."""
    if not all(map(is_number, names)):
        return sources.isdisjoint(targets)
    # Weights share small numbers with any column, but have fewer values than a true end.
    return len(names) > len(targets) and len(names) >= 2 * min(len(sources), len(targets))
