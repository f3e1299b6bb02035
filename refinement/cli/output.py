"""The options -o and --format, for the commands that analyse, draw or explain a network."""

import functools
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import click
from attrs import frozen

from refinement.analysis.reports import Report
from refinement.cli.reporting import check_place, emit
from refinement.cli.settings import Command
from refinement.errors import InputError, require
from refinement.text import visible
from refinement.views import save

TEXTS = {".txt": "table", ".csv": "csv", ".tsv": "tsv", ".json": "json"}
PICTURES = dict.fromkeys((".svg", ".png", ".pdf"), "picture")
PAGES = dict.fromkeys((".html", ".htm"), "page")


@frozen
class Output:
    """Where a command's findings go, and in which format."""

    path: str | None
    format: str

    @classmethod
    def of(cls, path: str | None, known: Mapping[str, str], given: str | None = None) -> "Output":
        """Find whatever would stop the writing now, so that no long run is lost.

        `known` has the format for each ending; standard output gets that of .txt.
        """
        name = ".txt" if path in (None, "-") else str(path).lower()
        endings = {**known, **{f"{ending}.gz": known[ending] for ending in known.keys() & TEXTS}}
        chosen = given or next((endings[e] for e in endings if name.endswith(e)), None)
        if chosen is None:
            *first, last = (ending for ending in known if ending != ".htm")
            raise InputError(
                f"cannot tell a format from the name {path}; end it in {', '.join(first)} or {last}"
            )
        if chosen == "picture":
            require("matplotlib", "plot")
        if path is not None and path != "-":
            check_place(Path(path))
        return cls(path, chosen)

    def write(
        self,
        heading: str,
        table: Callable[[], str],
        report: Report,
        figure: Callable[[], Any] | None = None,
    ) -> None:
        """Write the chosen form. Beside any but the table, the heading goes to standard error."""
        if self.format == "table":
            lines = f"{heading}\n{table()}".rstrip().split("\n")
            emit((visible(line) + "\n" for line in lines), self.path)
            return
        if self.format == "picture":
            assert figure is not None and self.path is not None
            save(figure(), self.path)
        else:
            emit(report.render(self.format), self.path)
        click.echo(heading, err=True, nl=False)


def writes_findings(*, pictures: bool = False) -> Callable[[Command], Command]:
    """Give a command --format and -o, as `output`."""

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def wrapper(output: str | None, output_format: str | None, **values: Any) -> None:
            known = TEXTS | PICTURES if pictures else TEXTS
            command(output=Output.of(output, known, output_format), **values)

        drawn = " A name that ends in .svg, .png or .pdf gets a picture." if pictures else ""
        with_file = click.option("-o", "--output", metavar="FILE", help=f"Write here.{drawn}")
        with_format = click.option(
            "--format",
            "output_format",
            type=click.Choice(list(TEXTS.values())),
            help="Default: by the extension of the output file, else the table.",
        )
        return with_format(with_file(wrapper))

    return decorate
