"""Ctrl-C for a kernel whose smallest slice of work, such as one pivot, can take seconds."""

import threading
from collections.abc import Callable
from concurrent.futures import Future, wait
from typing import Any, TypeVar

Value = TypeVar("Value")

_LARGE = 500_000
"""Nodes and edges. On a smaller network, even a slice that reads all of them ends soon enough."""

_SECONDS_PER_WAIT = 0.1
"""On Windows, a signal is noticed only between two waits."""


def call_interruptibly(size: int, kernel: Callable[..., Value], *arguments: Any) -> Value:
    """Call a kernel on a network of this size. If it is large, wait for it in another thread.

    After Ctrl-C the caller goes on at once, and the kernel ends its slice alone. So it may write
    only to arrays that the caller then drops.
    """
    if size < _LARGE:
        return kernel(*arguments)
    outcome: Future[Value] = Future()

    def run() -> None:
        try:
            outcome.set_result(kernel(*arguments))
        except BaseException as error:
            outcome.set_exception(error)

    threading.Thread(target=run, daemon=True).start()
    while not outcome.done():
        wait([outcome], _SECONDS_PER_WAIT)
    return outcome.result()
