"""The options on how to read a network, and the record of what was done with them."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from enum import IntEnum
from functools import cached_property
from typing import Any, TypedDict

from attrs import Factory, define, evolve, fields, frozen

from refinement.errors import InputError, suggest
from refinement.io.columns.table import CellTable, is_position
from refinement.io.grounds import Decision, Doubt, Ground, Remedy, Settings, flag
from refinement.io.parsed import ParsedNetwork
from refinement.strategy import Progress
from refinement.text import counted

USE_READ_GRAPHS = "refinement.read_graphs and `fibers hash` take them all"
"""The advice for a file of many graphs."""

LAYOUTS = ("list", "matrix")

SAMPLE_ROWS = 1000
"""A remedy is tried on this many rows. More would make its advice surer, and a refusal slower."""

FOR_COLUMNS = ("source", "target", "split", "skip_incomplete", "input_layout")
"""The options for any table, even one whose columns come with their names, as a frame's do."""

FOR_CELLS = (*FOR_COLUMNS, "header", "skip_lines", "node_label")
"""The options for text and sheets, in which the header and the labels have yet to be found."""

_FOR_ANY_INPUT = (
    "type",
    "weight",
    "digits",
    "decimal",
    "undirected",
    "transpose",
    "fold_case",
    "drop_repeats",
)
_FOR_ANY_FILE = (*_FOR_ANY_INPUT, "input_format", "member")

_THREE_WAY_SWITCHES = ("header", "undirected", "transpose")
"""These are True or False, or None to let the input decide."""

_CHOICES: dict[str, tuple[Any, ...]] = {
    "input_layout": LAYOUTS,
    "decimal": (".", ","),
    **dict.fromkeys(_THREE_WAY_SWITCHES, (True, False)),
}

_GRAPHS_LISTED = 20
"""Of a file's graphs, a message names this many: a few lines' worth."""


class ReadOptions(TypedDict, total=False):
    """The keyword arguments on how to read a network. `refinement.read` documents each."""

    source: Hashable
    target: Hashable
    type: Hashable | list[str] | list[int] | list[str | int]
    weight: Hashable
    split: str | None
    digits: int | None
    undirected: bool | None
    transpose: bool | None
    fold_case: bool
    drop_repeats: bool
    skip_incomplete: bool
    node_label: str | int | None
    input_format: str | None
    input_layout: str | None
    header: bool | None
    delimiter: str | None
    skip_lines: int
    decimal: str | None
    encoding: str | None
    sheet: str | int | None
    member: str | None
    graph_name: str | int | None


@frozen(kw_only=True)
class Options:
    """`ReadOptions` once they are checked, with a default for each that was left out."""

    source: Hashable = None
    target: Hashable = None
    type: Hashable = None
    weight: Hashable = None
    split: str | None = None
    digits: int | None = None
    undirected: bool | None = None
    transpose: bool | None = None
    fold_case: bool = False
    drop_repeats: bool = False
    skip_incomplete: bool = False
    node_label: str | int | None = None
    input_format: str | None = None
    input_layout: str | None = None
    header: bool | None = None
    delimiter: str | None = None
    skip_lines: int = 0
    decimal: str | None = None
    encoding: str | None = None
    sheet: str | int | None = None
    member: str | None = None
    graph_name: str | int | None = None

    @classmethod
    def of(cls, given: Mapping[str, Any]) -> "Options":
        """Check the caller's keyword arguments."""
        if not given:
            return _DEFAULTS
        unknown = [name for name in given if name not in _DEFAULT_OF]
        if unknown:
            raise InputError(f"there is no option {unknown[0]!r}{suggest(unknown[0], _DEFAULT_OF)}")
        values = dict(given)
        if isinstance(values.get("type"), list):
            values["type"] = _one_or_several(values["type"])
        _check_values(values)
        for name in _THREE_WAY_SWITCHES:
            if values.get(name) is not None:
                values[name] = bool(values[name])  # readers ask `is False`, which 0 is not
        return cls(**values)

    def type_columns(self) -> tuple[Hashable, ...]:
        """The columns that are asked for as the type."""
        columns = self.type if isinstance(self.type, tuple) else (self.type,)
        return tuple(column for column in columns if column not in (None, "none"))

    def columns(self) -> list[Hashable]:
        """The columns that are asked for, in any role."""
        asked = (self.source, self.target, *self.type_columns(), self.weight)
        return [column for column in asked if column not in (None, "none")]

    def column_names(self) -> list[str]:
        """The columns that are asked for by name, which a header must therefore hold."""
        return [str(column) for column in self.columns() if not is_position(column)]

    @property
    def names_an_end(self) -> bool:
        """Whether the column of the source or of the target is given."""
        return self.source is not None or self.target is not None

    @property
    def describes_a_table(self) -> bool:
        """Whether the ends or the layout are given, which shows that the input is a table."""
        return self.names_an_end or self.input_layout is not None

    @property
    def describes_a_list(self) -> bool:
        """Whether the options say that the table is an edge list."""
        return self.describes_a_table and self.input_layout != "matrix"

    @property
    def allows_odd_rows(self) -> bool:
        """Whether the options say which fields are used, so that others may be missing or extra."""
        says_which = self.describes_a_list or self.type is not None or self.skip_incomplete
        return says_which and self.input_layout != "matrix"

    def given(self) -> Settings:
        """The options that differ from their defaults."""
        return self._given

    @cached_property
    def _given(self) -> Settings:
        values = ((name, getattr(self, name)) for name in _DEFAULT_OF)
        return {name: value for name, value in values if value != _DEFAULT_OF[name]}


_DEFAULT_OF = {field.name: field.default for field in fields(Options)}
_DEFAULTS = Options()


def _one_or_several(columns: list[Hashable]) -> Hashable:
    """A list of columns as `Options` holds it: None, one column, or a tuple of several."""
    if len(columns) > 1:
        return tuple(columns)
    return columns[0] if columns else None


def _check_values(given: Mapping[str, Any]) -> None:
    """Refuse the values that are wrong whatever the input. Its reader checks the others."""
    for name, allowed in _CHOICES.items():
        if given.get(name) not in (None, *allowed):
            raise InputError(f"{name} must be one of {allowed}, not {given[name]!r}")
    for name in "source", "target", "type", "weight":
        column = given.get(name)
        if isinstance(column, bool) or not isinstance(column, Hashable):
            raise InputError(f"{name} must be the name or number of a column or attribute")
    skip_lines = given.get("skip_lines", 0)
    if not isinstance(skip_lines, int) or skip_lines < 0:
        raise InputError(f"skip_lines must be a count, not {skip_lines!r}")
    split = given.get("split")
    if split is not None and not (isinstance(split, str) and split):
        raise InputError(f"--split takes the text between two names, not {split!r}")


class LoadingStep(IntEnum):
    """The steps from bytes to a graph, for the progress bar. An input may leave some out."""

    PARSING = 0
    SPLITTING = 1
    NUMBERING = 2
    ORDERING = 3
    ATTRIBUTES = 4
    CHECKING = 5


@define
class OddRows:
    """The rows of a text table that have some other number of fields than the table."""

    first_line: int
    count: int = 0


@define
class Reading:
    """One act of reading: what was asked for, what was decided, and what the user should be told.

    Attributes:
        options: What was asked for.
        progress: Is told how far the reading has got.
        from_file: Whether the input is a file, rather than an object in memory.
        decisions: What was taken as what, in order.
        settings: The options that would give the same result, as far as the reading has got.
        warnings: Texts for the user.
        doubts: They become warnings once `io.advice` has tried their remedies.
        read_sample: Reads the beginning of the same input again, for such a trial.
        table: The cells as they were last understood, for `fibers inspect`.
        odd_rows: The rows of that table that were padded or cut, by their number of fields.
        roles: What each of its columns was taken for, by the column's index.
        skipped: For each line above the table: its place, its text, and why it was passed over.
    """

    options: Options = _DEFAULTS
    progress: Progress | None = None
    from_file: bool = False
    decisions: list[Decision] = Factory(list)
    settings: dict[str, Any] = Factory(dict)
    warnings: list[str] = Factory(list)
    doubts: list[Doubt] = Factory(list)
    read_sample: "Callable[[Reading], ParsedNetwork] | None" = None
    table: CellTable | None = None
    odd_rows: dict[int, OddRows] = Factory(dict)
    roles: dict[int, str] = Factory(dict)
    skipped: list[tuple[str, str, str]] = Factory(list)

    def decide(
        self,
        subject: str,
        text: str,
        ground: Ground,
        settings: Settings | None = None,
        instead: str = "",
    ) -> None:
        """Record a `Decision`, and the options that ask for the same."""
        self.decisions.append(Decision(subject, text, ground, instead))
        self.settings.update(settings or {})

    def ground_of(self, subject: str) -> Ground | None:
        """The ground of a decision, if it has been made."""
        return next((made.ground for made in self.decisions if made.subject == subject), None)

    def note(self, text: str, **settings: Any) -> None:
        """Record any other fact for the summary, and the options that ask for the same."""
        self.decisions.append(Decision("", text, None, ""))
        self.settings.update(settings)

    def warn(self, text: str) -> None:
        """Record a warning. It is not tried, so to advise an option that may fail, use `doubt`."""
        self.warnings.append(text)

    def doubt(self, subject: str, text: str, *remedies: Remedy) -> None:
        """Record a `Doubt`."""
        self.doubts.append(Doubt(subject, text, remedies))

    def report(self, phase: str, done: int, total: int) -> None:
        """Pass on progress."""
        if self.progress is not None:
            self.progress(phase, done, total)

    def begin(self, step: LoadingStep) -> None:
        """Report that a step of loading begins."""
        self.report("loading", int(step), len(LoadingStep))

    def weigh_by_default(self, column: Hashable) -> None:
        """Sum a column that the input itself marks as weights, unless `--weight` is given."""
        if self.options.weight is None:
            self.options = evolve(self.options, weight=column)

    def choose_graph(self, titles: Sequence[str], *, first_by_default: bool = False) -> int:
        """The index of the graph to read, among those of a file. One without a title has "".

        Of several, `--graph-name` must choose one, unless `first_by_default` is set.
        """
        wanted = self.options.graph_name
        if not titles:
            raise InputError("the file holds no graph")
        if wanted is None and len(titles) == 1:
            return 0
        holds = f"the file holds {_listed_graphs(titles)}"
        if wanted is None and first_by_default:
            chosen = "only the first network was read, and --graph-name chooses"
            self.warn(f"{holds}; {chosen}. {USE_READ_GRAPHS}")
            return 0
        if wanted is None:
            raise InputError(
                f"{holds}; choose one with --graph-name, by its name or number. {USE_READ_GRAPHS}"
            )
        found = _graphs_called(str(wanted), titles)
        if len(found) != 1:
            raise InputError(f"--graph-name: {wanted!r} does not name one graph; {holds}")
        self.note(f"graph {found[0] + 1} of {len(titles)}")
        return found[0]

    def accept(self, what: str, *names: str) -> None:
        """Refuse the options that would have no effect on this kind of input.

        Args:
            what: The kind of input, in words for the message.
            *names: The options that it takes, beside those that any input takes.
        """
        general = _FOR_ANY_FILE if self.from_file else _FOR_ANY_INPUT
        for name, value in self.options.given().items():
            if name not in names and name not in general:
                raise InputError(f"{flag(name, value)} does not apply to {what}")


def _listed_graphs(titles: Sequence[str]) -> str:
    """For a message.

    >>> _listed_graphs(["yeast", ""])
    "2 graphs (1 'yeast', 2)"
    """
    numbered = enumerate(titles[:_GRAPHS_LISTED], 1)
    shown = [f"{number} {title!r}" if title else str(number) for number, title in numbered]
    return f"{counted(len(titles), 'graph')} ({', '.join(shown)})"


def _graphs_called(wanted: str, titles: Sequence[str]) -> list[int]:
    """The indices of the graphs with this title, or else of the one with this number from 1."""
    by_title = [k for k, title in enumerate(titles) if title.casefold() == wanted.casefold()]
    return by_title or [k for k in range(len(titles)) if str(k + 1) == wanted]
