"""`fibers blocks`, and the output options that the other analysis commands share with it."""

import functools
from collections import Counter
from collections.abc import Callable
from pathlib import Path
from typing import Any

import click
from attrs import frozen

from refinement.analysis import Block, blocks
from refinement.analysis.reports import Report
from refinement.cli.find import emit, summary
from refinement.cli.reading import Network, reads_network
from refinement.cli.settings import Command, Settings, with_settings
from refinement.errors import InputError, require
from refinement.text import format_names, format_table, visible
from refinement.views import save

_EXAMPLES = """\b
Examples:
  fibers blocks example:fibonacci
  fibers blocks regulons.tsv --start independent -o blocks.csv
  fibers blocks regulons.tsv --format json
"""

_TEXTS = {".txt": "table", ".csv": "csv", ".tsv": "tsv", ".json": "json"}
_PICTURES = dict.fromkeys((".svg", ".png", ".pdf"), "picture")


@frozen
class Output:
    """Where a command's findings go, and in which format."""

    path: str | None
    format: str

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
    """Give a command --format and -o. It receives them as `output`, checked before any work."""

    def decorate(command: Command) -> Command:
        @functools.wraps(command)
        def wrapper(output: str | None, output_format: str | None, **values: Any) -> None:
            command(output=_output(output, output_format, pictures), **values)

        drawn = " A name that ends in .svg, .png or .pdf gets a picture." if pictures else ""
        with_file = click.option("-o", "--output", metavar="FILE", help=f"Write here.{drawn}")
        with_format = click.option(
            "--format",
            "output_format",
            type=click.Choice(list(_TEXTS.values())),
            help="Default: by the extension of the output file, else the table.",
        )
        return with_format(with_file(wrapper))

    return decorate


def _output(path: str | None, chosen: str | None, pictures: bool) -> Output:
    if chosen or path is None or path == "-":
        return Output(path, chosen or "table")
    known = _TEXTS | (_PICTURES if pictures else {})
    extension = Path(path.lower().removesuffix(".gz")).suffix
    if extension not in known:
        raise InputError(
            f"cannot tell a format from the name {path}; "
            f"end it in one of {', '.join(known)}, or give --format"
        )
    if extension in _PICTURES:
        require("matplotlib", "plot")
    return Output(path, known[extension])


@click.command("blocks", epilog=_EXAMPLES)
@click.option(
    "--top", type=click.IntRange(0), default=20, metavar="N", help="List N blocks. Default: 20."
)
@writes_findings()
@with_settings("strategy", "rule", "start", "colors", "depth", "threads")
@reads_network
def command(network: Network, settings: Settings, output: Output, top: int) -> None:
    """List each fiber of two or more nodes in FILE, with its regulators and its class.

    The branching ratio is the growth rate of the fiber's input tree within its block. The own
    ratio leaves out the regulators that the fiber does not reach, and so their self-loops.
    """
    result = settings.find(network)
    found = blocks(result)
    columns = "fiber", "size", "members", "regulators", "class", "name", "nl"
    rows = (
        (
            *(block.number, len(block.fiber), block.fiber, block.regulators),
            *(block.kind, block.name, block.nl, block.branching_ratio, block.own_ratio),
        )
        for block in found
    )
    report = Report("blocks", result, {}, (*columns, "branching_ratio", "own_ratio"), rows)
    output.write(summary(network, result), lambda: _table(found, top), report)


def _table(found: list[Block], top: int) -> str:
    kinds = Counter(block.kind for block in found)
    ranked = sorted(kinds.items(), key=lambda pair: (-pair[1], pair[0]))
    parts = [format_table(["class", "blocks"], [(kind, f"{n:,}") for kind, n in ranked])]
    rows = [
        (
            block.name,
            *(format_names(names, 3)[1:-1] for names in (block.fiber, block.regulators)),
            *(_ratio(ratio) for ratio in (block.branching_ratio, block.own_ratio)),
        )
        for block in found[:top]
    ]
    if rows:
        header = ["block", "fiber", "regulators", "branching ratio", "own ratio"]
        parts.append(format_table(header, rows, left=3))
    if len(found) > top:
        parts.append(f"and {len(found) - top:,} more; --top shows more, -o blocks.csv saves all")
    return "\n\n".join(parts)


def _ratio(ratio: float) -> str:
    return str(ratio) if isinstance(ratio, int) else f"≈ {ratio:.3f}"
