"""How a text table separates its fields, and the rewriting of its looser forms."""

import csv
import re
from collections import Counter
from collections.abc import Sequence

import numpy as np

from refinement.errors import InputError
from refinement.io.headers import names_both_ends
from refinement.io.numerics import is_number

DELIMITERS = {"\t": "tab", ";": "semicolon", ",": "comma", "|": "bar", " ": "space"}

_QUOTED = rb'"(?:[^"]++|"")*+"'
_COMMENT = rb"[#%](?:[ \t#%][^\n]*)?(?![^\n])"


def named_delimiter(given: str) -> str:
    """The delimiter that an option stands for."""
    names = {name: mark for mark, name in DELIMITERS.items()} | {"\\t": "\t"}
    mark = names.get(given, given)
    if not (isinstance(mark, str) and len(mark) == 1 and mark.isascii()) or mark in '"\n\r':
        known = ", ".join(DELIMITERS.values())
        raise InputError(f"--delimiter takes one character or one of {known}; not {given!r}")
    return mark


def split_line(line: str, delimiter: str) -> list[str]:
    """The trimmed fields of one line, read leniently: this serves only to look at a file."""
    if delimiter == " ":
        line = line.replace("\t", " ").strip()
    try:
        fields = next(csv.reader([line], delimiter=delimiter, skipinitialspace=True))
    except csv.Error:
        fields = line.split(delimiter)
    return [field.strip() for field in fields]


def usual_width(rows: Sequence[Sequence[str]]) -> int:
    """The most common number of fields; among equals, that of the earlier row."""
    widths = Counter(len(row) for row in rows if len(row) > 1)
    return widths.most_common(1)[0][0] if widths else 1


def find_delimiter(lines: list[str]) -> str:
    """The delimiter of some lines, none of them blank or a comment."""
    split = {mark: [split_line(line, mark) for line in lines] for mark in DELIMITERS}

    def evenness(mark: str) -> int:
        width = usual_width(split[mark])
        return sum(len(row) == width > 1 for row in split[mark])

    def has_header(mark: str) -> bool:
        width = usual_width(split[mark])
        return any(0 <= width - len(row) <= 1 and names_both_ends(row) for row in split[mark][:20])

    marks = [m for m in "\t;,|" if 2 * sum(len(row) > 1 for row in split[m]) >= len(lines)]
    if not marks:
        return next((mark for mark in DELIMITERS if has_header(mark)), " ")
    best = max(marks, key=lambda mark: (has_header(mark), evenness(mark)))
    if has_header(best) and best != "\t":
        return best
    # Names may hold spaces, so spaces separate only where the other mark clearly does not.
    words = [word for row in split[" "] for word in row]
    if best == "\t":
        spaced = any(" " in field for row in split[best] for field in row)
        mixed = evenness(best) < len(lines) or (spaced and all(map(is_number, words)))
        return " " if mixed and evenness(" ") == len(lines) else best
    if any(word.startswith(best) or word.endswith(best) for word in words):
        return best
    only_later = not any(best in word for row in split[" "] for word in row[:2])
    in_numbers = all(is_number(word) for word in words if best in word)
    even = evenness(" ") == len(lines)
    return " " if has_header(" ") or (even and only_later and in_numbers) else best


def tidy(body: bytes, delimiter: str) -> bytes:
    """Blank the comment lines, and drop the padding that parsers trip on. Lines keep their place."""
    mark = re.escape(delimiter.encode())
    if (b"#" in body or b"%" in body) and re.search(rb"\n" + _COMMENT, body):
        quoted = rb"(?<![^\n %s])(%s)" % (mark, _QUOTED)
        pattern = quoted + rb"|(?<=\n)" + _COMMENT if b'"' in body else rb"(\n)" + _COMMENT
        body = re.sub(pattern, rb"\1", body)
    if delimiter == " ":
        return _single_spaces(body)
    if b'"' in body and b" " in body and (b'" ' in body or b' "' in body):
        return re.sub(rb"(?<![^\n%s]) *(%s) *(?![^\n%s])" % (mark, _QUOTED, mark), rb"\1", body)
    return body


def _single_spaces(body: bytes) -> bytes:
    if b'"' in body:
        pattern = rb"(?<![^\n \t])(%s)|(?<![^\n])[ \t]+|[ \t]+(?![^\n])|([ \t])[ \t]*" % _QUOTED
        if _has_loose_spaces(body) or b"\t" in body:
            return re.sub(pattern, lambda m: m[1] or (b" " if m[2] else b""), body)
        return body
    body = body.replace(b"\t", b" ")
    if not _has_loose_spaces(body):
        return body
    while b"  " in body:
        body = body.replace(b"  ", b" ")
    return body.replace(b"\n ", b"\n").replace(b" \n", b"\n").strip(b" ")


def _has_loose_spaces(body: bytes) -> bool:
    """Whether a space stands at an end, or beside another space or a line end."""
    text, step = np.frombuffer(body, np.uint8), 2**18
    for begin in range(0, len(text), step):
        gap = text[begin : begin + step + 1] <= ord(" ")
        if (gap[1:] & gap[:-1]).any():
            return True
    return body.startswith(b" ") or body.endswith(b" ")


def quotes_are_regular(body: bytes, delimiter: str) -> bool:
    """Whether every quote opens a field, closes one, or is doubled inside one."""
    text = np.frombuffer(b"\n" + body + b"\n", np.uint8)
    quotes = np.flatnonzero(text == ord('"'))
    allowed = np.zeros(256, np.bool_)
    allowed[list(f'{delimiter}\n"'.encode())] = True
    outside = text[quotes[0::2] - 1], text[quotes[1::2] + 1]
    return len(quotes) % 2 == 0 and all(allowed[side].all() for side in outside)
