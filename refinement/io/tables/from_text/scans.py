"""Passes over the whole text of a table before it is split, which must be quick on a large one."""

import re

import numpy as np
from numpy.typing import NDArray

_BLOCK = 2**17
"""Large text is scanned in blocks of this many bytes, which stay in the cache."""

_QUOTED = rb'"(?:[^"]++|"")*+"'
"""A quoted field, in which a quote is doubled."""

_COMMENT = rb"[#%](?:[ \t#%][^\n]*)?(?![^\n])"
"""A line that is a mark alone, or a mark and then a space or another mark. #tag is no comment."""

# In these patterns, (?<![^xy]) means "after x or y, or at the start of the text", and (?![^xy])
# means "before x or y, or at its end".


def tidy(body: bytes, delimiter: str) -> bytes:
    """Blank the comment lines, and drop the padding that parsers trip on. Lines stay in place.

    Each step first looks for a byte that it needs, which is much quicker than its pattern.
    """
    body = _without_comments(body, delimiter)
    if delimiter != " ":
        return _without_spaces_round_quotes(body, delimiter)
    return _single_spaces_outside_quotes(body) if b'"' in body else _single_spaces(body)


def _without_comments(body: bytes, delimiter: str) -> bytes:
    if not ((b"#" in body or b"%" in body) and re.search(rb"\n" + _COMMENT, body)):
        return body
    if b'"' not in body:
        return re.sub(rb"\n" + _COMMENT, b"\n", body)
    # A quoted field is matched as a whole and put back, since a line within it is no comment.
    quoted = rb"(?<![^\n %s])(%s)" % (re.escape(delimiter.encode()), _QUOTED)
    return re.sub(quoted + rb"|(?<=\n)" + _COMMENT, rb"\1", body)


def _without_spaces_round_quotes(body: bytes, delimiter: str) -> bytes:
    if not (b'"' in body and b" " in body and (b'" ' in body or b' "' in body)):
        return body
    mark = re.escape(delimiter.encode())
    return re.sub(rb"(?<![^\n%s]) *(%s) *(?![^\n%s])" % (mark, _QUOTED, mark), rb"\1", body)


def _single_spaces(body: bytes) -> bytes:
    """One space between two fields, none at the ends of a line, and no remark after " # "."""
    body = body.replace(b"\t", b" ")
    if b"#" in body:
        body = re.sub(rb" # [^\n]*", b"", body)
    if not _has_loose_spaces(body):
        return body
    while b"  " in body:
        body = body.replace(b"  ", b" ")
    return body.replace(b"\n ", b"\n").replace(b" \n", b"\n").strip(b" ")


def _single_spaces_outside_quotes(body: bytes) -> bytes:
    if not _has_loose_spaces(body) and b"\t" not in body:
        return body
    quoted = rb"(?<![^\n \t])(?P<quoted>%s)" % _QUOTED
    at_an_end = rb"(?<![^\n])[ \t]+|[ \t]+(?![^\n])"
    between = rb"(?P<between>[ \t]+)"

    def replacement(match: re.Match[bytes]) -> bytes:
        return b" " if match["between"] else match["quoted"] or b""

    return re.sub(b"|".join([quoted, at_an_end, between]), replacement, body)


def _has_loose_spaces(body: bytes) -> bool:
    """Whether a space stands at an end, or beside another space or a line end."""
    text = np.frombuffer(body, np.uint8)
    for begin in range(0, len(text), _BLOCK):
        gap = text[begin : begin + _BLOCK + 1] <= ord(" ")
        if (gap[1:] & gap[:-1]).any():
            return True
    return body.startswith(b" ") or body.endswith(b" ")


def quotes_are_regular(body: bytes, delimiter: str) -> bool:
    """Whether every quote opens a field, closes one, or is doubled inside one."""
    text = np.frombuffer(body, np.uint8)
    inside = False  # whether the block begins within quotes
    for begin in range(0, len(text), _BLOCK):
        block = text[begin : begin + _BLOCK + 1]  # with one byte of the next
        quote = block == ord('"')
        other = ~(quote | (block == ord(delimiter)) | (block == ord("\n")))
        opened = _running_parity(quote) ^ inside  # after an odd number of quotes
        outside = other & ~opened  # the text of unquoted fields, which must touch no quote
        if (outside[1:] & quote[:-1]).any() or (outside[:-1] & quote[1:]).any():
            return False
        inside = opened[:_BLOCK][-1]
    return not inside


def _running_parity(flags: NDArray[np.bool_]) -> NDArray[np.bool_]:
    """What `np.logical_xor.accumulate` returns, but working on 64 flags at a time."""
    packed = np.packbits(flags, bitorder="little")
    words = np.pad(packed, (0, -len(packed) % 8)).view("<u8")
    for shift in 1, 2, 4, 8, 16, 32:  # each bit becomes the parity of those up to it in its word
        words ^= words << shift
    # A word is inverted if the words before it hold an odd number of flags.
    words[1:] ^= -np.bitwise_xor.accumulate(words[:-1] >> 63)
    return np.unpackbits(words.view(np.uint8), count=len(flags), bitorder="little").view(np.bool_)
