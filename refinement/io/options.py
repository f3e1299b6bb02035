"""The options on how to read a network, and the record of what was done with them."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from enum import IntEnum
from functools import cached_property
from typing import Any, TypedDict

from attrs import Factory, define, fields, frozen

from refinement.errors import InputError, suggest
from refinement.io.columns.table import CellTable, is_position
from refinement.io.grounds import Decision, Doubt, Ground, Remedy, Settings, flag
from refinement.io.parsed import ParsedNetwork
from refinement.strategy import Progress
from refinement.text import counted

READ_ALL = "refinement.read_graphs and `fibers hash` take them all"
"""The advice for a file of many graphs."""

LAYOUTS = ("list", "matrix")

SAMPLE_ROWS = 1000
"""Advice is tried on this many rows."""

FOR_COLUMNS = ("source", "target", "split", "skip_incomplete", "input_layout")
FOR_CELLS = (*FOR_COLUMNS, "header", "skip_lines", "node_label")
_FOR_ALL = (
    *("type", "weight", "digits", "decimal"),
    *("undirected", "transpose", "fold_case", "drop_repeats"),
)
_FOR_FILES = ("input_format", "member")
_CHOICES: dict[str, tuple[Any, ...]] = {
    "input_layout": LAYOUTS,
    "decimal": (".", ","),
    "header": (True, False),
    "undirected": (True, False),
    "transpose": (True, False),
}
_GRAPHS_LISTED = 20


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
        for name in given.keys() - _DEFAULT_OF.keys():
            raise InputError(f"there is no option {name!r}{suggest(name, _DEFAULT_OF)}")
        if isinstance(columns := given.get("type"), list):
            several = len(columns) > 1
            given = {**given, "type": tuple(columns) if several else next(iter(columns), None)}
        for name, allowed in _CHOICES.items():
            if given.get(name) not in (None, *allowed):
                raise InputError(f"{name} must be one of {allowed}, not {given[name]!r}")
        for name in "source", "target", "type", "weight":
            if isinstance(given.get(name), bool) or not isinstance(given.get(name), Hashable):
                raise InputError(f"{name} must be the name or number of a column or attribute")
        options = cls(**given)
        if not isinstance(options.skip_lines, int) or options.skip_lines < 0:
            raise InputError(f"skip_lines must be a count, not {options.skip_lines!r}")
        if options.split is not None and not (isinstance(options.split, str) and options.split):
            raise InputError(f"--split takes the text between two names, not {options.split!r}")
        return options

    def columns(self) -> list[Hashable]:
        """The columns that are asked for."""
        types = self.type if isinstance(self.type, tuple) else (self.type,)
        return [
            c for c in (self.source, self.target, *types, self.weight) if c not in (None, "none")
        ]

    def column_names(self) -> list[str]:
        """Those of them that are asked for by name, which a header must therefore hold."""
        return [str(column) for column in self.columns() if not is_position(column)]

    @property
    def names_an_end(self) -> bool:
        """Whether the column of the source or of the target is given."""
        return self.source is not None or self.target is not None

    @property
    def describes_a_table(self) -> bool:
        """Whether the ends or the layout are given. No guess may then stand in the way."""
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
        from_file: Whether the input is a file and no object in memory.
        decisions: What was taken as what, in order.
        settings: The options that would give the same result, as far as the reading has got.
        warnings: Texts for the user.
        doubts: Warnings to be, whose remedies `io.advice` has yet to try.
        read_sample: Reads the beginning of the same input again, for such a trial.
        table: The cells as they were last understood, for `fibers inspect`.
        odd_rows: Those of its rows that were padded or cut, by their number of fields.
        roles: What each of its columns was taken for.
        skipped: The place and the text of the lines above it, and why each was passed over.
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
        """Record a warning. An option that it names must be one that cannot fail."""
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

    def choose_graph(self, names: Sequence[str], *, first_is_usual: bool = False) -> int:
        """Which of a file's graphs to read. Those without a name have the name ""."""
        wanted = self.options.graph_name
        if not names:
            raise InputError("the file holds no graph")
        if wanted is None and len(names) == 1:
            return 0
        numbered = enumerate(names[:_GRAPHS_LISTED], 1)
        listed = ", ".join(f"{k} {name!r}" if name else str(k) for k, name in numbered)
        holds = f"the file holds {counted(len(names), 'graph')} ({listed})"
        if wanted is None and first_is_usual:
            self.warn(
                f"{holds}; only the first network was read, and --graph-name chooses. {READ_ALL}"
            )
            return 0
        if wanted is None:
            raise InputError(
                f"{holds}; choose one with --graph-name, by its name or number. {READ_ALL}"
            )
        found = [k for k, name in enumerate(names) if name.casefold() == str(wanted).casefold()]
        found = found or [k for k in range(len(names)) if str(k + 1) == str(wanted)]
        if len(found) != 1:
            raise InputError(f"--graph-name: {wanted!r} does not name one graph; {holds}")
        self.note(f"graph {found[0] + 1} of {len(names)}")
        return found[0]

    def accept(self, what: str, *names: str) -> None:
        """Refuse the options that would have no effect on this kind of input."""
        for name, value in self.options.given().items():
            if name not in (*names, *_FOR_ALL, *(_FOR_FILES if self.from_file else ())):
                raise InputError(f"{flag(name, value)} does not apply to {what}")
