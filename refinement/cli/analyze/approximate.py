"""`fibers approximate`."""

from functools import partial

import click

from refinement.analysis import approximate
from refinement.cli.analyze.search_options import with_search_options
from refinement.cli.common_options import top_option
from refinement.cli.heading import largest, summary
from refinement.cli.output import GRAPHS, Output, writes
from refinement.cli.pictures import picture_of
from refinement.cli.progress import progress_bar
from refinement.cli.reading import Network, NetworkCommand, reads_network
from refinement.cli.settings import Settings, with_settings
from refinement.io.save import render

_EXAMPLES = """\b
Examples:
  fibers approximate example:noisy --tolerance 1
  fibers approximate transitions.csv --weight p --tolerance 1e-12 -o classes.json
"""


@click.command("approximate", cls=NetworkCommand, epilog=_EXAMPLES)
@click.option(
    "--tolerance",
    required=True,
    metavar="Q",
    help="The most by which two nodes of a class may differ in their input from one class, in "
    "edges or in weight. 0 gives the fibers.",
)
@with_search_options
@writes("table", *GRAPHS, "picture")
@top_option("Show N fibers.")
@with_settings("start", "colors")
@reads_network
def command(
    network: Network,
    settings: Settings,
    output: Output,
    tolerance: str,
    seed: int,
    effort: int,
    top: int,
) -> None:
    """Find few classes in FILE whose inputs agree within a tolerance.

    The spread is verified exactly. The classes come from a search; fewer may be possible.
    """
    colors = settings.given_colors(network)
    with progress_bar() as progress:
        found = approximate(
            network.graph,
            tolerance,
            start=settings.start,
            colors=colors,
            seed=seed,
            effort=effort,
            progress=progress,
        )
    output.write(
        summary(network, found),
        table=lambda: largest(found, top),
        data=partial(render, found),
        picture=lambda: picture_of(found),
    )
