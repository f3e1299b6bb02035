"""Findings as rows under a heading, which can be written as CSV, TSV or JSON."""

import json
from collections.abc import Iterable, Iterator, Sequence
from typing import Any, Protocol

from attrs import frozen

from refinement.io.formats.plain.separated import csv_field, in_quotes

VERSION = 1
"""Of the JSON. Fields and columns may be added within a version."""


class Problem(Protocol):
    """A result or a comparison: whatever names its rule and its start."""

    @property
    def rule(self) -> str:
        """The name of the stability rule."""

    @property
    def start(self) -> str:
        """The name of the start rule."""


@frozen
class Report:
    """A table for programs to read.

    Attributes:
        kind: What the rows are; it names the JSON format.
        problem: The JSON records its rule and start. None if the rows answer no such problem.
        settings: More fields for the JSON.
        columns: The name of each column. For CSV and TSV, any that is a user's text must have
            been through `csv_field`.
        rows: Cells of text, numbers, None, or lists. They are iterated only once, so a generator
            will do.
    """

    kind: str
    problem: Problem | None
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
        if self.problem is not None:
            heading |= {"rule": self.problem.rule, "start": self.problem.start}
        heading |= self.settings
        fields = [f'  "{key}": {_dump(value)},\n' for key, value in heading.items()]
        yield "{\n" + "".join(fields)
        yield '  "rows": ['
        separator = ""
        for row in self.rows:
            record = dict(zip(self.columns, row, strict=True))
            yield f"{separator}\n    {_dump(record)}"
            separator = ","
        yield "\n  ]\n}\n"


def _dump(value: Any) -> str:
    return json.dumps(value, ensure_ascii=False, default=str)


def _cell(value: Any) -> str:
    if isinstance(value, int | float):
        return str(value)
    if isinstance(value, list | tuple):
        value = ", ".join(map(_list_item, value))
    return "" if value is None else csv_field(str(value))


def _list_item(name: object) -> str:
    """A list in one cell is itself a line of CSV, so that a name may hold a comma."""
    text = str(name)
    needs_quotes = not text or text != text.strip() or not set(text).isdisjoint(',"\r\n')
    return in_quotes(text) if needs_quotes else text
