"""Options that many commands have, each with its own wording: --top, --seed and --jobs."""

from collections.abc import Callable

import click

Command = Callable[..., None]
Decorator = Callable[[Command], Command]


def top_option(help: str, default: int = 10) -> Decorator:
    """How many rows a table shows."""
    return click.option(
        "--top",
        type=click.IntRange(0),
        default=default,
        metavar="N",
        help=f"{help} Default: {default}.",
    )


def seed_option(of: str) -> Decorator:
    """The seed of what is random in a command."""
    return click.option(
        "--seed", type=click.IntRange(0), default=0, metavar="N", help=f"Seed of {of}. Default: 0."
    )


def jobs_option(help: str) -> Decorator:
    """The number of processes, for `worker_pool`."""
    return click.option("--jobs", type=click.IntRange(1), default=1, metavar="N", help=help)
