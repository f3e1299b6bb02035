"""`fibers find`, and the summary and output that `fibers base` shares with it."""

import sys
import textwrap
from collections.abc import Iterable
from pathlib import Path

import click
import numpy as np

from refinement.cli.reading import Network, reads_network
from refinement.cli.settings import Settings, with_settings
from refinement.errors import InputError
from refinement.io.save import OUTPUT_FORMATS, format_of, render, save, send
from refinement.result import Fibers
from refinement.text import counted, visible

_EXAMPLES = """\b
Examples:
  fibers find example:paper-typed
  fibers find regulons.tsv --fold-case -o fibers.csv
  fibers find synapses.xlsx --source pre --target post --weight count
  fibers find network.graphml --start uniform --format json
  zcat edges.txt.gz | fibers find - --undirected
"""

_NAMES_SHOWN = 12
_INPUTS = {"file": "the network's own file"} | {
    name: f"the file of --{name}" for name in ("colors", "classes", "initial", "model")
}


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


def choose_format(
    output: str | None,
    given: str | None,
    default: str,
    others: dict[str, str] | None = None,
) -> str:
    """The format of the output. Faults in its name are found here, before the work is done."""
    if output is None or output == "-":
        return given or default
    check_place(Path(output))
    return given or format_of(output, others)


def check_place(path: Path) -> None:
    """Refuse an output file that cannot be made, or that is one of the command's inputs."""
    if not path.parent.is_dir():
        raise InputError(f"cannot write {path}: there is no folder {path.parent}")
    for name, role in _INPUTS.items():
        source = click.get_current_context().params.get(name) or ""
        if path.is_file() and Path(source).is_file() and path.samefile(source):
            raise InputError(f"the output would replace {role}, {path}")


def emit(text: Iterable[str], output: str | None) -> None:
    """Write to a file, or to standard output."""
    if output is None or output == "-":
        send(text, sys.stdout.buffer)
    else:
        save(text, output)


def describe(network: Network) -> str:
    """How a network was read."""
    graph = network.graph
    loops = np.count_nonzero(graph.source == graph.target)
    sizes = (
        counted(graph.n_nodes, "node"),
        counted(graph.n_edges, "edge"),
        counted(loops, "self-loop"),
    )
    notes = textwrap.fill(
        "; ".join(network.notes), 100, initial_indent="Read as: ", subsequent_indent=" " * 9
    )
    return f"Network: {network.name}: {', '.join(sizes)}\n{notes}\n"


def summary(network: Network, result: Fibers) -> str:
    """How the network was read, which problem was solved, and the counts."""
    problem = [f"start {result.start}", f"rule {result.rule}", f"strategy {result.strategy}"]
    if result.colors is not None:
        problem.append(counted(int(result.colors.max(initial=-1)) + 1, "given colour"))
    if result.depth is not None:
        problem.append(f"stopped at depth {result.depth}")
    large = result.sizes[result.sizes > 1]
    return (
        f"{describe(network)}Method:  {', '.join(problem)}\n"
        f"Result:  {counted(result.n_fibers, 'fiber')}, {len(large):,} with two or more nodes "
        f"({counted(int(large.sum()), 'node')} in all)\n"
    )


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
