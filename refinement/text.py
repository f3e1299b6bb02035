"""Node sets, keys, measurements and tables as text for people. No algorithm reads this text."""

import re
from collections.abc import Hashable, Iterable, Sequence
from fractions import Fraction
from typing import SupportsIndex

from refinement.weights import format_weight

_CONTROLS = re.compile("[\x00-\x08\x0b-\x1f\x7f-\x9f]")


def visible(value: object) -> str:
    r"""Text with its control characters spelt out: SVG forbids them, and terminals obey them.

    >>> print(visible("a\nb\x1b"))
    a\nb\x1b
    """
    text = str(value)
    if text.isprintable():
        return text
    return "".join(c if c.isprintable() else c.encode("unicode_escape").decode() for c in text)


def harmless(text: str) -> str:
    r"""Lines and tabs as they are, and other control characters spelt out: for a terminal.

    >>> harmless("a\tb\x1b[2J\n")
    'a\tb\\x1b[2J\n'
    """
    return _CONTROLS.sub(lambda found: visible(found[0]), text)


def counted(number: SupportsIndex, noun: str) -> str:
    """A number with its noun.

    >>> counted(1, "node"), counted(1200, "class")
    ('1 node', '1,200 classes')
    """
    number = int(number)
    plural = f"{noun}es" if noun.endswith("s") else f"{noun}s"
    return f"{number:,} {noun if number == 1 else plural}"


def class_noun(approximate: bool) -> str:
    """What the classes of a result are to be called."""
    return "class" if approximate else "fiber"


def format_names(names: Sequence[Hashable], limit: int = 8) -> str:
    """A set of nodes, cut short after `limit` names.

    >>> format_names("abcde", 3)
    '{a, b, c, and 2 more}'
    """
    return "{" + name_list(names, limit) + "}"


def name_list(names: Sequence[Hashable], limit: int) -> str:
    """Names with commas between them, cut short after `limit`.

    >>> name_list("abcde", 2)
    'a, b, and 3 more'
    """
    shown = [str(name) for name in names[:limit]]
    if len(names) > limit:
        shown.append(f"and {len(names) - limit:,} more")
    return ", ".join(shown)


def is_sums(key: object) -> bool:
    """Whether a key has the form that `Sums` makes: one number for each of some types."""
    return (
        isinstance(key, frozenset)
        and all(
            isinstance(pair, tuple) and len(pair) == 2 and type(pair[1]) in (int, Fraction)
            for pair in key
        )
        and len(dict(key)) == len(key)
    )


def format_key(key: object) -> str:
    """Any key or edge type, written the same way on every run.

    >>> format_key(frozenset({("+", 2), ("-", Fraction(1, 2))})), format_key(frozenset({(None, 3)}))
    ('{+: 2, -: 0.5}', '3')
    """
    if key is None:
        return "none"
    if isinstance(key, frozenset):
        if not is_sums(key):
            return "{" + ", ".join(sorted(map(format_key, key))) + "}"
        totals = dict(key)
        if list(totals) == [None]:
            return format_weight(totals[None])
        pairs = (f"{format_key(kind)}: {format_weight(total)}" for kind, total in totals.items())
        return "{" + ", ".join(sorted(pairs)) + "}"
    if isinstance(key, tuple):
        shown = [format_key(item) for item in key if item is not None]
        return shown[0] if len(shown) == 1 else f"({', '.join(shown)})"
    return format_weight(key) if isinstance(key, Fraction) else str(key)


def format_seconds(seconds: float) -> str:
    """A time to about three digits.

    >>> format_seconds(0.00041234), format_seconds(1234.5)
    ('0.412 ms', '1,234 s')
    """
    return _rounded(seconds * 1e3, "ms") if seconds < 1 else _rounded(seconds, "s")


def format_bytes(size: float) -> str:
    """An amount of memory to about three digits.

    >>> format_bytes(2500), format_bytes(31_400_000)
    ('2.5 kB', '31.4 MB')
    """
    return _rounded(size / 1e3, "kB") if size < 1e6 else _rounded(size / 1e6, "MB")


def _rounded(value: float, unit: str) -> str:
    return f"{value:.3g} {unit}" if value < 100 else f"{value:,.0f} {unit}"


def format_table(header: Sequence[str], rows: Iterable[Sequence[str]], *, left: int = 1) -> str:
    """A Markdown table that also lines up in a terminal. The first `left` columns align left.

    >>> print(format_table(["name", "size"], [["a|b", "7"]]))
    | name | size |
    |:-----|-----:|
    | a\\|b |    7 |
    """
    cells = [[cell.replace("|", "\\|") for cell in row] for row in (header, *rows)]
    widths = [max(map(len, column)) for column in zip(*cells, strict=True)]
    aligns = ["<" if column < left else ">" for column in range(len(header))]
    lines = []
    for row in cells:
        padded = [f" {cell:{aligns[k]}{widths[k]}} " for k, cell in enumerate(row)]
        lines.append(f"|{'|'.join(padded)}|")
    # Under the header, a colon marks the side to which each column is aligned.
    dashes = [
        ":".ljust(w + 2, "-") if k < left else ":".rjust(w + 2, "-") for k, w in enumerate(widths)
    ]
    lines.insert(1, f"|{'|'.join(dashes)}|")
    return "\n".join(lines)
