"""The options of the seeded searches, which `approximate` and `repair` share."""

import click

from refinement.cli.common_options import Command, seed_option


def with_search_options(command: Command) -> Command:
    """Give a command --seed and --effort."""
    seed = seed_option("all chance")
    effort = click.option(
        "--effort",
        type=click.IntRange(1),
        default=1,
        metavar="N",
        help="Search N times as long. Default: 1.",
    )
    return seed(effort(command))
