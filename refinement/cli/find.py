"""`fibers find`."""

import click
import numpy as np

from refinement.cli.reading import Network, reads_network
from refinement.cli.reporting import choose_format, emit, summary
from refinement.cli.settings import Settings, with_settings
from refinement.io.save import OUTPUT_FORMATS, render
from refinement.result import Fibers
from refinement.text import visible

_EXAMPLES = """\b
Examples:
  fibers find example:paper-typed
  fibers find regulons.tsv --fold-case -o fibers.csv
  fibers find synapses.xlsx --source pre --target post --weight count
  fibers find network.graphml --start uniform --format json
  zcat edges.txt.gz | fibers find - --undirected
"""

_NAMES_SHOWN = 12


@click.command("find", epilog=_EXAMPLES)
@click.option(
    "--format",
    "output_format",
    type=click.Choice(["table", *OUTPUT_FORMATS]),
    help="Default: by the extension of the output file, else the summary table.",
)
@click.option("-o", "--output", metavar="FILE", help="Write the result here.")
@click.option(
    "--top", type=click.IntRange(0), default=10, metavar="N", help="Show N fibers. Default: 10."
)
@with_settings()
@reads_network
def command(
    network: Network, settings: Settings, output_format: str | None, output: str | None, top: int
) -> None:
    """Find the fibers of the network in FILE.

    FILE is an edge list, a matrix, a workbook or a graph file, compressed or not; - for standard
    input; or example:NAME.
    """
    chosen = choose_format(output, output_format, "table", {".txt": "table"})
    result = settings.find(network)
    if chosen == "table":
        emit([summary(network, result), _largest(result, top)], output)
    else:
        emit(render(result, chosen), output)
        click.echo(summary(network, result), err=True, nl=False)


def _largest(result: Fibers, top: int) -> str:
    large = np.flatnonzero(result.sizes > 1)
    shown = large[np.argsort(-result.sizes[large], kind="stable")[:top]].tolist()
    if not shown:
        return ""
    members = np.flatnonzero(np.isin(result.labels, shown))
    members = members[np.argsort(result.labels[members], kind="stable")]
    sizes = np.bincount(result.labels[members])
    ends = np.cumsum(sizes)
    rows = [("fiber", "size", "nodes")]
    for fiber in shown:
        nodes = members[ends[fiber] - sizes[fiber] : ends[fiber]]
        names = [visible(result.graph.names[node]) for node in nodes[:_NAMES_SHOWN].tolist()]
        if len(nodes) > _NAMES_SHOWN:
            names.append(f"and {len(nodes) - _NAMES_SHOWN:,} more")
        rows.append((str(fiber), f"{len(nodes):,}", ", ".join(names)))
    first, second = (max(len(row[k]) for row in rows) for k in (0, 1))
    lines = [f"{fiber:>{first}}  {size:>{second}}  {names}" for fiber, size, names in rows]
    if len(large) > top:
        lines.append(f"and {len(large) - top:,} more; --top shows more, -o fibers.csv saves all")
    return "\n" + "\n".join(lines) + "\n"
