"""What the reader decided about its input, why, and what else the user could ask for.

The summary, `fibers inspect`, the warnings and the advice are all made from these records.
"""

from collections.abc import Mapping, Sequence
from enum import Enum
from typing import Any, NamedTuple

from refinement.errors import InputError

Settings = Mapping[str, Any]
"""Some reading options, by their names in Python."""

_WHEN_FALSE = {"header": "--no-header", "transpose": "--no-transpose", "undirected": "--directed"}
"""The flags that turn an option off."""

_TAKING_A_WORD = ("input_format", "input_layout")
"""The options whose values are our own words, which a message shows without quotes."""


class Ground(Enum):
    """Why something was read as it was."""

    GIVEN = "given by an option"
    DECLARED = "declared by the file"
    USUAL = "known by a usual name"
    ASSUMED = "assumed"


class Decision(NamedTuple):
    """One thing that the reader settled.

    Attributes:
        subject: "layout", "header", "ends", "direction" or "type". It is "" for a note, which is
            a fact for the summary that involved no choice, such as the name of the format.
        text: What it was taken to be, in words for the summary.
        ground: Why. It is None for a note.
        instead: The flags that change it.
    """

    subject: str
    text: str
    ground: Ground | None
    instead: str


class Remedy(NamedTuple):
    """Options that may help, and the advice to give if they do. `{}` stands for their flags."""

    advice: str
    settings: Settings

    def __str__(self) -> str:
        return self.advice.replace("{}", spelled(self.settings))


class Doubt(NamedTuple):
    """A reason to think that a decision is wrong. It becomes a warning.

    Attributes:
        subject: The subject of the decision in doubt. It is "nodes" for a doubt about their names,
            and "rows" if a row that was read as an edge seems to be none. Options that lead to
            such a row are never advised.
        text: The reason.
        remedies: Those that pass their trial are added to the text.
    """

    subject: str
    text: str
    remedies: Sequence[Remedy]


class RefusedTable(InputError):
    """A table that cannot be read, with remedies that have yet to be tried.

    `line` is the line at fault, if the sample for their trial must hold it.
    """

    def __init__(self, cause: str, *remedies: Remedy, line: int | None = None) -> None:
        super().__init__(cause)
        self.remedies = list(remedies)
        self.line = line


def flag(name: str, value: object = None) -> str:
    """The flag that gives an option this value.

    >>> flag("skip_lines", 2), flag("undirected", False)
    ('--skip-lines', '--directed')
    """
    if value is False and name in _WHEN_FALSE:
        return _WHEN_FALSE[name]
    return "--" + name.replace("_", "-")


def as_arguments(settings: Settings) -> list[str]:
    """Options as the arguments of a command.

    >>> as_arguments({"header": False, "type": (3, "sign")})
    ['--no-header', '--type', '3', '--type', 'sign']
    """
    arguments = []
    for name, setting in settings.items():
        values = setting if isinstance(setting, tuple) else (setting,)
        for value in values:
            arguments.append(flag(name, value))
            if not isinstance(value, bool):
                arguments.append(str(value))
    return arguments


def spelled(settings: Settings) -> str:
    """Options as a message names them, with the user's own text in quotes.

    >>> spelled({"input_layout": "list", "source": "from", "target": 2, "header": True})
    "--input-layout list --source 'from' --target 2 --header"
    """
    words = []
    for name, value in settings.items():
        words.append(flag(name, value))
        if not isinstance(value, bool):
            words.append(value if name in _TAKING_A_WORD else repr(value))
    return " ".join(words)
