"""`fibers blocks`."""

from collections import Counter

import click

from refinement.analysis import Block, blocks
from refinement.cli.common_options import top_option
from refinement.cli.heading import summary
from refinement.cli.output import REPORTS, Output, writes
from refinement.cli.pictures import gallery_of, picture_of
from refinement.cli.progress import progress_bar
from refinement.cli.reading import Network, NetworkCommand, reads_network
from refinement.cli.settings import Settings, with_settings
from refinement.io.reports import Report
from refinement.text import format_table, name_list

_EXAMPLES = """\b
Examples:
  fibers blocks example:fibonacci
  fibers blocks regulons.tsv --start independent -o blocks.csv
  fibers blocks regulons.tsv -o gallery.html
"""

_COLUMNS = (
    "fiber",
    "size",
    "members",
    "regulators",
    "class",
    "name",
    "nl",
    "branching_ratio",
    "own_ratio",
)

_NAMES_SHOWN = 3
"""A row of the table has two lists of names, and should fit on a line."""

_KEY = """\
The branching ratio is the factor by which the fiber's input tree grows per level within its block.
The own ratio leaves out the regulators that the fiber does not reach, and so their self-loops."""


@click.command("blocks", cls=NetworkCommand, epilog=_EXAMPLES)
@top_option("List N blocks.", default=20)
@writes(*REPORTS, "picture", "page")
@with_settings("rule", "start", "colors", "threads")
@reads_network
def command(network: Network, settings: Settings, output: Output, top: int) -> None:
    """List each fiber of two or more nodes in FILE, with its regulators and its class.

    Classes and names are those of the R package fibrationSymmetries. 1-2-FFF is a Feed-Forward
    Fiber with 1 regulator and 2 members.
    """
    result = settings.find(network)
    found: list[Block] = []
    rows = []
    if output.format in REPORTS:  # pictures find the few blocks that they draw
        with progress_bar() as progress:
            found = blocks(result, progress=progress)
            shown = found[:top] if output.format == "table" else found
            for block in shown:  # a block finds its ratios when first asked, which takes time
                rows.append(_row(block))
                if progress is not None:
                    progress("branching ratios", len(rows), len(shown))
    output.write(
        summary(network, result),
        table=lambda: _table(found, top),
        data=lambda form: Report("blocks", result, {}, _COLUMNS, rows).render(form),
        picture=lambda: picture_of(result, "blocks"),
        page=lambda: gallery_of(result, network),
    )


def _row(block: Block) -> tuple[object, ...]:
    return (
        block.number,
        len(block.fiber),
        block.fiber,
        block.regulators,
        block.kind,
        block.name,
        block.nl,
        block.branching_ratio,
        block.own_ratio,
    )


def _table(found: list[Block], top: int) -> str:
    kinds = Counter(block.kind for block in found)
    ranked = sorted(kinds.items(), key=lambda pair: (-pair[1], pair[0]))
    parts = [format_table(["class", "blocks"], [(kind, f"{n:,}") for kind, n in ranked])]
    rows = [
        (
            block.kind,
            "" if block.name == block.kind else block.name,
            name_list(block.fiber, _NAMES_SHOWN),
            name_list(block.regulators, _NAMES_SHOWN),
            _ratio(block.branching_ratio),
            _ratio(block.own_ratio),
        )
        for block in found[:top]
    ]
    if rows:
        header = ["class", "name", "fiber", "regulators", "branching ratio", "own ratio"]
        parts.append(format_table(header, rows, left=4))
    if len(found) > top:
        parts.append(f"and {len(found) - top:,} more; --top shows more, -o blocks.csv saves all")
    if rows:
        parts.append(_KEY)
    return "\n\n".join(parts)


def _ratio(ratio: float) -> str:
    return str(ratio) if isinstance(ratio, int) else f"≈ {ratio:.3f}"
