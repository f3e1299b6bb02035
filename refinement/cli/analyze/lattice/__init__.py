"""`fibers lattice`. `tally` runs the search, `judging` adds verdicts, and `answers` writes."""

from functools import partial
from typing import Any

import click

from refinement.analysis.lattice import METHODS, balanced_colorings
from refinement.api import fibers
from refinement.cli.analyze.lattice.answers import method_line, write_list, write_one
from refinement.cli.analyze.lattice.judging import Judge
from refinement.cli.analyze.lattice.tally import MOST_LABELS, LatticeSearch, run_search
from refinement.cli.analyze.model_options import (
    ModelChoice,
    chooses_model,
    duration_option,
    initial_seed_option,
    refuse_unused,
    run_jobs_option,
    solver_option,
    transient_option,
)
from refinement.cli.heading import describe
from refinement.cli.output import GRAPHS, Output, writes
from refinement.cli.progress import progress_bar
from refinement.cli.reading import Network, NetworkCommand, reads_network
from refinement.cli.settings import Settings, with_settings
from refinement.errors import InputError
from refinement.result import Fibers
from refinement.start import STARTS
from refinement.views.figures.hasse_diagram import MOST_COLORINGS, check_drawable

_EXAMPLES = """\b
Examples:
  fibers lattice example:paper
  fibers lattice example:paper -o lattice.svg
  fibers lattice ring.csv --undirected --model lorenz --set coupling=4 -o verdicts.svg
  fibers lattice ring.csv --undirected --max-classes 3 -o colorings.csv
  fibers lattice ring.csv --undirected --pick 4 -o pattern.csv
  fibers base ring.csv --undirected --colors pattern.csv --start uniform
"""

_LIMIT = 10_000
_LIMIT_WITH_MODEL = 200
_LEAST_LIMIT = 10
"""The default limits. Most lattices are too large to list, and a verdict costs a run of the model.
A large network gets a lower limit, so that the list fits in memory, but never below the least."""

_MAX_WORK = 5_000_000_000
"""The wait for the next colouring can be exponential, so their number bounds nothing. This is about
twenty times the work of the largest lattice in the benchmarks."""


@click.command("lattice", cls=NetworkCommand, epilog=_EXAMPLES)
@reads_network
@click.option(
    "--limit",
    type=click.IntRange(0),
    metavar="N",
    help="Stop after N colourings; 0 for no limit. Default: 10,000; 200 with --model; and "
    "fewer for a large network.",
)
@click.option(
    "--max-work",
    type=click.IntRange(0),
    metavar="N",
    help=f"Stop the search after about N edge visits; 0 for no limit. Default: {_MAX_WORK:,}, and "
    "no limit with --limit or --pick.",
)
@click.option(
    "--max-classes",
    type=click.IntRange(1),
    metavar="K",
    help="List only the colourings with at most K classes.",
)
@click.option(
    "--pick",
    type=click.IntRange(1),
    metavar="N",
    help="Write colouring N alone, as a result that --colors and --classes read.",
)
@click.option(
    "--method",
    type=click.Choice(METHODS),
    default="search",
    help="search (default) is compiled; reference is the short method, for small classes.",
)
@click.option(
    "--start",
    type=click.Choice(STARTS),
    default="uniform",
    help="The initial partition. Default: uniform.",
)
@chooses_model(None, "Judge the stability of each colouring under this model: ")
@duration_option
@transient_option
@initial_seed_option
@solver_option("--solver")
@run_jobs_option
@writes("table", *GRAPHS, "picture")
@with_settings("rule", "colors")
def command(
    network: Network,
    settings: Settings,
    output: Output,
    limit: int | None,
    max_work: int | None,
    max_classes: int | None,
    pick: int | None,
    method: str,
    start: str,
    choice: ModelChoice | None,
    solver: str,
    jobs: int,
    **run_options: Any,
) -> None:
    """List the balanced colourings of FILE: every pattern of synchrony that it allows.

    They are numbered as they are found, from 1 for the fibers. A picture is the Hasse diagram.
    Ctrl-C ends the search, and what it has found is written.
    """
    judge = None
    if choice is None:
        flags = "--set --repressor --duration --transient --seed --solver --jobs"
        refuse_unused(flags.split(), "is for the verdicts, which need --model")
    else:
        judge = Judge.of(network.graph, choice, jobs, run_options | {"method": solver})
    problem: dict[str, Any] = settings.problem(network) | {"start": start}
    search = partial(
        balanced_colorings, network.graph, **problem, max_classes=max_classes, method=method
    )
    coarsest = fibers(network.graph, **problem)
    heading = describe(network) + method_line(coarsest, max_classes)
    if pick is not None:
        picked = _picked(partial(search, max_work=max_work or None), coarsest, pick)
        write_one(picked, pick, judge, heading, output)
        return

    if output.format in ("graphml", "dot"):
        raise InputError(f"{output.format} holds one colouring; choose it with --pick")
    if max_work is None:
        max_work = _MAX_WORK if limit is None else 0
    if limit is None:
        limit = _default_limit(network.graph.n_nodes, has_model=judge is not None)
    if output.format == "picture":
        check_drawable(coarsest.graph)
        # One colouring too many is enough to refuse the picture.
        limit = min(limit or _LIMIT, MOST_COLORINGS + 1)
    tally = run_search(search, limit, max_work)
    if output.format == "picture":
        check_drawable(coarsest.graph, tally.total)
    write_list(tally, coarsest, max_classes, judge, heading, output)
    if tally.cut_by == "interrupt":
        raise click.exceptions.Exit(1)


def _default_limit(n_nodes: int, *, has_model: bool) -> int:
    fit_in_memory = max(_LEAST_LIMIT, MOST_LABELS // max(n_nodes, 1))
    return min(_LIMIT_WITH_MODEL if has_model else _LIMIT, fit_in_memory)


def _picked(search: LatticeSearch, coarsest: Fibers, pick: int) -> Fibers:
    """The colouring with this number, as a result.

    A balanced colouring is the fibers of the uniform start with itself as the colours.
    """
    number = 0
    with progress_bar() as progress:
        for number, labels in enumerate(search(progress=progress), 1):
            if number == pick:
                return fibers(
                    coarsest.graph, rule=coarsest.splitting, start="uniform", colors=labels
                )
    raise InputError(f"there is no colouring {pick}; the list has {number:,}")
