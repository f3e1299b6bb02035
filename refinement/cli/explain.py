"""`fibers explain`."""

from functools import partial

import click
from attrs import evolve

from refinement import registry
from refinement.cli.output import PAGES, Output
from refinement.cli.reading import Network, reads_network
from refinement.cli.reporting import emit
from refinement.cli.settings import Settings, with_settings
from refinement.errors import InputError, suggest
from refinement.views.explorer import explorer
from refinement.views.recording import with_steps
from refinement.views.transcript import transcript

_EXAMPLES = """\b
Examples:
  fibers explain example:paper
  fibers explain example:paper-typed --strategy kamei-cock
  fibers explain example:paper --rule presence -o run.html
  fibers explain example:paper --versus boldi-vigna -o run.html
  fibers explain example:paper --policy fifo --versus lifo -o run.html
"""


@click.command("explain", epilog=_EXAMPLES)
@click.option(
    "--versus",
    metavar="NAME",
    help="Add a second run with another strategy, another policy, or both as STRATEGY:POLICY.",
)
@click.option(
    "-o",
    "--output",
    metavar="FILE",
    help="Write the step-through explorer (.html) or the text (.txt) to this file.",
)
@with_settings(
    "strategy", "rule", "start", "colors", "policy", "keep_largest", "policy_seed", "depth"
)
@reads_network
def command(network: Network, settings: Settings, versus: str | None, output: str | None) -> None:
    """Replay an algorithm step by step, as text or as a page that works offline.

    The default strategy here is ffp, because fast has no steps to show.
    """
    page = Output.of(output, PAGES | {".txt": "text"}).format == "page"
    runs = [settings] if versus is None else [settings, _second(settings, versus)]
    finds = [partial(evolve(r, strategy=with_steps(r.strategy)).find, network) for r in runs]

    if output is not None and page:
        explorer(network.graph, finds, network.name).save(output)
        click.echo(f"Wrote {output}; open it in a browser", err=True)
    else:
        emit(["\n\n\n".join(transcript(network.graph, find) for find in finds), "\n"], output)


def _second(settings: Settings, versus: str) -> Settings:
    """The settings of the second run. Another strategy brings its own policy."""
    strategies, policies = registry.available("strategy"), registry.available("policy")
    strategy, colon, policy = versus.partition(":")
    if colon or versus in strategies:
        return evolve(settings, strategy=strategy or settings.strategy, policy=policy or None)
    if versus in policies:
        return evolve(settings, policy=versus)
    known = strategies + policies
    raise InputError(
        f"--versus takes a strategy or a policy, and {versus!r} is neither "
        f"(known: {', '.join(known)}){suggest(versus, known)}"
    )
