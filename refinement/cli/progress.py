"""Progress on a terminal, for work that lasts long enough to need it."""

import sys
import time
from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any

from refinement.strategy import Progress

_QUIET_SECONDS = 0.5


@contextmanager
def progress_bar() -> Iterator[Progress | None]:
    """A progress callback that draws on standard error; None if that is not a terminal."""
    if not sys.stderr.isatty():
        yield None
        return
    began = time.monotonic()
    bars: dict[str, Any] = {}  # at most one, by its phase

    def close() -> None:
        while bars:
            bars.popitem()[1].close()

    def report(phase: str, done: int, total: int) -> None:
        if time.monotonic() - began < _QUIET_SECONDS:
            return
        if phase not in bars:
            from tqdm import tqdm

            close()
            bars[phase] = tqdm(desc=phase, total=total, initial=done, leave=False, unit_scale=True)
        bars[phase].total = total
        bars[phase].update(done - bars[phase].n)

    try:
        yield report
    finally:
        close()
