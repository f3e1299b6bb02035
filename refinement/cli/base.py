"""`fibers base`."""

import click

from refinement.cli.reading import Network, reads_network, warn
from refinement.cli.reporting import choose_format, emit, summary
from refinement.cli.settings import Settings, with_settings
from refinement.io.save import OUTPUT_FORMATS, losses, render
from refinement.text import counted

_EXAMPLES = """\b
Examples:
  fibers base example:paper-typed
  fibers base network.csv --start uniform -o base.graphml
  fibers base network.csv --format dot | dot -Tsvg > base.svg
"""


@click.command("base", epilog=_EXAMPLES)
@click.option(
    "--format",
    "output_format",
    type=click.Choice(OUTPUT_FORMATS),
    help="Default: by the extension of the output file, else csv.",
)
@click.option("-o", "--output", metavar="FILE", help="Write the base here.")
@with_settings()
@reads_network
def command(
    network: Network, settings: Settings, output_format: str | None, output: str | None
) -> None:
    """Collapse each fiber of the network in FILE to one node.

    A node of the base is named after its fiber's first node, and receives what any one member
    receives. Loops and parallel edges are kept.
    """
    chosen = choose_format(output, output_format, "csv")
    result = settings.find(network)
    base = result.base()
    emit(render(base, chosen), output)
    warn(losses(base, chosen))
    sizes = f"{counted(base.graph.n_nodes, 'node')}, {counted(base.graph.n_edges, 'edge')}"
    if base.graph.weights is not None and chosen in ("csv", "tsv", "graphml"):
        sizes += "; read it back with --weight weight"
    click.echo(f"{summary(network, result)}Base:    {sizes}", err=True)
