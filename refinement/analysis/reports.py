"""Findings as rows under a heading, which can be written as CSV, TSV or JSON."""

import json
from collections.abc import Iterable, Iterator, Sequence
from typing import Any

from attrs import frozen

from refinement.io.writers import csv_field
from refinement.result import Fibers

VERSION = 1


@frozen
class Report:
    """A table for programs to read.

    Attributes:
        kind: What the rows are; it names the JSON format.
        result: The fibers, whose rule and start the JSON records.
        settings: More fields for the JSON.
        columns: The name of each column.
        rows: Cells of text, numbers, None, or lists. They may be read only once.
    """

    kind: str
    result: Fibers
    settings: dict[str, Any]
    columns: Sequence[str]
    rows: Iterable[Sequence[Any]]

    def render(self, format: str) -> Iterator[str]:
        """The text, piece by piece."""
        if format == "json":
            return self._json()
        return self._delimited({"csv": ",", "tsv": "\t"}[format])

    def _delimited(self, delimiter: str) -> Iterator[str]:
        yield delimiter.join(self.columns) + "\n"
        for row in self.rows:
            yield delimiter.join(map(_cell, row)) + "\n"

    def _json(self) -> Iterator[str]:
        heading = {"format": f"fibration-refinement/{self.kind}", "version": VERSION}
        heading |= {"rule": self.result.rule, "start": self.result.start} | self.settings
        yield "{\n" + "".join(f'  "{key}": {_dump(value)},\n' for key, value in heading.items())
        yield '  "rows": ['
        for place, row in enumerate(self.rows):
            yield f"{',' if place else ''}\n    {_dump(dict(zip(self.columns, row, strict=True)))}"
        yield "\n  ]\n}\n"


def _dump(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, default=str)


def _cell(value: Any) -> str:
    if isinstance(value, int | float):
        return repr(value)
    if isinstance(value, list | tuple):
        value = ", ".join(map(str, value))
    return "" if value is None else csv_field(str(value))
