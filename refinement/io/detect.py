"""Which format a file is in."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from functools import partial

from refinement._support.option_checks import one_of
from refinement.errors import InputError
from refinement.io.decode import to_utf8
from refinement.io.formats import FORMATS, READABLE
from refinement.io.formats.plain.separated import TABLE, sample_of
from refinement.io.formats.record import Format
from refinement.io.grounds import RefusedTable
from refinement.io.options import LoadingStep, Reading
from refinement.io.parsed import ParsedNetwork
from refinement.io.unpack import unpack


@contextmanager
def naming(path: str) -> Iterator[None]:
    """Put a file's name in front of what is found wrong with it."""
    try:
        yield
    except InputError as error:
        name = "standard input" if path == "-" else path
        raise InputError(f"{name}: {error}", verbatim=name) from None


def open_file(path: str, reading: Reading) -> tuple[bytes, Format]:
    """The content of a file, as UTF-8 if it is text, and its format."""
    reading.from_file = True
    if (asked := reading.options.input_format) is not None:
        one_of(asked, "input_format", READABLE)
    data, name = unpack(path, reading)
    reading.begin(LoadingStep.PARSING)
    formats = FORMATS
    if reading.options.describes_a_table:
        formats = tuple(format for format in FORMATS if not format.like_a_table)
    found = READABLE[asked] if asked else _by_content(data, formats, binary=True)
    found = found or _by_ending(data, name, formats, binary=True)
    if found is None or not found.binary:
        data = to_utf8(data, reading)
    found = found or _by_content(data, formats, binary=False)
    if found is not None:
        _check_readable(found, "this is {}")
    else:
        found = _by_ending(data, name, formats, binary=False) or TABLE
        _check_readable(found, "by its name this is {}; see --input-format")
    if reading.options.member is not None and not found.has_variables:
        raise InputError("--member applies only to an archive, or to a file of MATLAB or R")
    reading.settings["input_format"] = found.name
    return data, found


def read_edges(path: str, reading: Reading) -> ParsedNetwork:
    """Read a file in any format."""
    data, format = open_file(path, reading)
    return parse_content(data, format, reading)


def parse_content(data: bytes, format: Format, reading: Reading) -> ParsedNetwork:
    """The network in what `open_file` gave. Of a text table, a sample is kept for the advice."""
    assert format.read is not None
    if format.read is not TABLE.read:
        return format.read(data, reading)
    reading.read_sample = partial(_read_text, sample_of(data, reading.options))
    try:
        return format.read(data, reading)
    except RefusedTable as refusal:
        reading.read_sample = partial(_read_text, sample_of(data, reading.options, refusal.line))
        raise


def _read_text(text: bytes, reading: Reading) -> ParsedNetwork:
    """For a trial of advice, which may be to read a table as some other format."""
    read = READABLE[reading.options.input_format or TABLE.name].read
    assert read is not None
    return read(text, reading)


def _by_content(data: bytes, formats: Sequence[Format], *, binary: bool) -> Format | None:
    return next((x for x in formats if x.binary == binary and x.fits(data)), None)


def _by_ending(data: bytes, name: str, formats: Sequence[Format], *, binary: bool) -> Format | None:
    named = (x for x in formats if x.binary == binary and name.lower().endswith(x.endings))
    return next((format for format in named if format.holds(data, True)), None)


def _check_readable(format: Format, refusal: str) -> None:
    if format.read is None:
        written = f"{format.name.upper()}, which is written but not read"
        raise InputError(refusal.format(written if format.write else format.name))
