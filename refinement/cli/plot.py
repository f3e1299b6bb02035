"""`fibers plot`."""

import click

from refinement.cli.output import PAGES, PICTURES, Output
from refinement.cli.reading import Network, reads_network
from refinement.cli.settings import Settings, with_settings
from refinement.errors import InputError
from refinement.views import gallery, plot, save
from refinement.views.figures import VIEWS
from refinement.views.words import overview

_EXAMPLES = """\b
Examples:
  fibers plot example:paper-typed -o fibers.svg
  fibers plot network.csv --view base --start uniform -o base.pdf
  fibers plot network.csv --view summary -o summary.png
  fibers plot network.csv -o blocks.html
"""


@click.command("plot", epilog=_EXAMPLES)
@click.option(
    "--view",
    type=click.Choice(list(VIEWS)),
    default="auto",
    help="auto (default) is both, the network beside its base, up to 150 nodes and 400 edges, "
    "and beyond that the summary of fiber sizes and largest blocks.",
)
@click.option("--title", metavar="TEXT", help="A heading.")
@click.option(
    "-o",
    "--output",
    metavar="FILE",
    required=True,
    help="A figure (.svg, .png or .pdf), or the gallery of building blocks (.html).",
)
@with_settings("rule", "start", "colors", "depth", "threads")
@reads_network
def command(
    network: Network, settings: Settings, view: str, title: str | None, output: str
) -> None:
    """Draw the network coloured by fiber, its base, or its building blocks."""
    page = Output.of(output, PICTURES | PAGES).format == "page"
    if page and view not in ("auto", "blocks"):
        raise InputError(f"HTML is for the gallery of blocks; save '{view}' as .svg, .png or .pdf")
    result = settings.find(network)
    if page:
        gallery(result, title=title or f"Building blocks of {network.name}").save(output)
    else:
        save(plot(result, view=view, title=title), output)
    click.echo(f"Wrote {output}: {overview(result)}", err=True)
