"""Compiling one kernel in the best way that the installed numba allows.

The best way uses private parts of numba and llvmlite, which any release may rename or change. So
each way is tried in turn, and the last asks only for what numba documents.
"""

import functools
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager, suppress
from typing import Any, NamedTuple

import numba

from refinement._support.compiling.cache import stamp_of, stamped, tune_cache
from refinement._support.compiling.helpers import PUBLIC_OPTIONS, TUNED_OPTIONS, with_plain_helpers
from refinement._support.compiling.signatures import signature_of
from refinement._support.interruption.signals import interrupt_remembered


class Way(NamedTuple):
    """A way to compile.

    Attributes:
        tuned_code: With `TUNED_OPTIONS` and the intrinsics.
        cached: Kept on disk.
        tuned_cache: With `tune_cache`.
    """

    tuned_code: bool
    cached: bool
    tuned_cache: bool = False


WAYS = (
    Way(tuned_code=True, cached=True, tuned_cache=True),
    Way(tuned_code=True, cached=True),
    Way(tuned_code=False, cached=True),
    Way(tuned_code=True, cached=False),
    Way(tuned_code=False, cached=False),
)
"""The best first."""


def build(function: Callable[..., Any]) -> Callable[..., Any]:
    """The kernel, ready to be called."""
    if numba.njit(function) is function:  # which is all that NUMBA_DISABLE_JIT does
        from refinement._support.compiling.interpreter import interpreted

        return interpreted(function)
    failures: list[Exception] = []
    for way in WAYS:
        if way.cached and any(isinstance(failure, OSError) for failure in failures):
            continue  # the disk is full, say, which another way would learn only after compiling
        try:
            with interrupt_remembered(), _notice_if_compiling():
                compiled = compile_in(way, function)
        except Exception as failure:
            failures.append(failure)
            continue
        if not way.cached:
            _say("the compiled code cannot be kept; set NUMBA_CACHE_DIR to a folder for it")
        return compiled
    raise failures[-1]


def compile_in(way: Way, function: Callable[..., Any]) -> Callable[..., Any]:
    """Compile a kernel in one way, or load it from the cache."""
    signature = signature_of(function)
    options = TUNED_OPTIONS if way.tuned_code else PUBLIC_OPTIONS
    stamp = stamp_of(function, (way, options))
    if not way.tuned_code:
        function = with_plain_helpers(function, numba.njit(**options))
    function = stamped(function, stamp)
    compiled: Any
    if way.tuned_cache:
        compiled = numba.njit(cache=True, **options)(function)
        tune_cache(compiled)
        compiled.compile(signature)
        compiled.disable_compile()
    else:
        compiled = numba.njit([signature], cache=way.cached, **options)(function)
    return compiled  # type: ignore[no-any-return]


@contextmanager
def _notice_if_compiling() -> Iterator[None]:
    """numba reports a compilation only when the cache cannot serve."""
    with ExitStack() as stack:
        with suppress(Exception):  # the kernel matters more than the notice
            from numba.core import event

            class Notice(event.Listener):  # type: ignore[misc]
                def on_start(self, *_: object) -> None:
                    _say(
                        "compiling code for this machine; "
                        "it takes some seconds, and is kept for later runs"
                    )

                def on_end(self, *_: object) -> None:
                    pass

            stack.enter_context(event.install_listener("numba:compile", Notice()))
        yield


@functools.cache
def _say(message: str) -> None:
    """Tell the user once."""
    if sys.stderr is not None:
        print(f"fibers: {message}", file=sys.stderr, flush=True)
