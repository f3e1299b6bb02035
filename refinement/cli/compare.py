"""`fibers compare`."""

import json

import click
from attrs import asdict

from refinement.cli.find import describe
from refinement.cli.progress import progress_bar
from refinement.cli.reading import Network, reads_network
from refinement.cli.settings import Settings, with_settings
from refinement.study import compare

_JSON_VERSION = 1
_EXAMPLES = """\b
Examples:
  fibers compare example:paper-typed
  fibers compare network.csv --strategy fast --strategy kamei-cock --time-limit 60
  fibers compare network.csv --policy fifo --policy smallest --keep-largest
  fibers compare network.csv --rule presence --format json
"""


@click.command("compare", epilog=_EXAMPLES)
@click.option(
    "--strategy", "strategies", multiple=True, metavar="NAME", help="Run this strategy. Repeatable."
)
@click.option(
    "--policy",
    "policies",
    multiple=True,
    metavar="NAME",
    help="Run each strategy, or else ffp, with this pivot policy. Repeatable.",
)
@click.option(
    "--keep-largest", is_flag=True, help="Also run each policy without skipping the largest part."
)
@click.option(
    "--time-limit",
    type=float,
    default=10,
    show_default=True,
    metavar="SECONDS",
    help="Stop a run after this long. Tracing memory and counting may take five times as long.",
)
@click.option("--format", "form", type=click.Choice(["table", "json"]), default="table")
@with_settings("rule", "start", "colors", "threads")
@reads_network
def command(
    network: Network,
    settings: Settings,
    strategies: tuple[str, ...],
    policies: tuple[str, ...],
    keep_largest: bool,
    time_limit: float,
    form: str,
) -> None:
    """Run strategies and pivot policies side by side on the network in FILE.

    By default every strategy runs with its own policy, and then ffp with every other policy.
    The time runs from the edge arrays to the labels, without imports or compilation. The memory
    is the most that Python and NumPy hold beyond those arrays. The last four columns count the
    engine's pivots, its rounds, the edges that it read, and the most pivots that one node was in.

    The exit status is 1 if two runs disagree or one fails, and 2 on bad input.
    """
    with progress_bar() as progress:
        found = compare(
            network.graph,
            strategies=strategies,
            policies=policies,
            keep_largest=keep_largest,
            time_limit=time_limit,
            threads=settings.threads,
            progress=progress,
            **settings.problem(network),
        )
    click.echo(f"{describe(network)}Method:  start {found.start}, rule {found.rule}", err=True)
    record = {"version": _JSON_VERSION, "agree": found.agree, **asdict(found)}
    click.echo(json.dumps(record, indent=2) if form == "json" else found)
    if not found.agree or any(entry.outcome == "failed" for entry in found.entries):
        click.get_current_context().exit(1)
