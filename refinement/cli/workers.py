"""The worker processes behind --jobs."""

import os
import signal
import threading
from collections.abc import Iterator
from concurrent.futures import Executor, Future
from contextlib import contextmanager
from typing import Any

from refinement._support.interruption.signals import end_with_parent, unwinding_on_termination
from refinement.errors import InputError


@contextmanager
def worker_pool(jobs: int) -> Iterator[Executor | None]:
    """An executor with so many processes; None for one job.

    After an error or a signal the workers are killed, in the middle of a task if need be.
    """
    if jobs == 1:
        yield None
        return
    import multiprocessing  # late: it is slow to import
    from concurrent.futures.process import BrokenProcessPool, ProcessPoolExecutor

    class Pool(ProcessPoolExecutor):
        def submit(self, *arguments: Any, **options: Any) -> Future[Any]:
            with _interrupts_held_back():  # this may start a worker
                return super().submit(*arguments, **options)

    spawn = multiprocessing.get_context("spawn")  # a process that has run threads must not fork
    earlier_children = set(multiprocessing.active_children())
    with (
        unwinding_on_termination(),
        Pool(jobs, spawn, initializer=_start_worker, initargs=(os.getpid(),)) as pool,
    ):
        try:
            yield pool
        except BrokenProcessPool as error:
            raise InputError(
                "a worker process ended without an answer, perhaps for lack of memory; "
                "try fewer --jobs"
            ) from error
        except BaseException:
            for worker in set(multiprocessing.active_children()) - earlier_children:
                worker.kill()
            raise


@contextmanager
def _interrupts_held_back() -> Iterator[None]:
    """A process that starts in this block is deaf to Ctrl-C from its very first import.

    A terminal sends Ctrl-C to the workers too, and each would print a traceback.
    """
    if not hasattr(signal, "pthread_sigmask"):
        yield
        return
    before = signal.pthread_sigmask(signal.SIG_BLOCK, [signal.SIGINT])
    try:
        yield
    finally:
        signal.pthread_sigmask(signal.SIG_SETMASK, before)


def _start_worker(parent_id: int) -> None:
    """Make this worker end when the command does, even if that is killed."""
    import multiprocessing

    end_with_parent(parent_id)

    def watch_parent() -> None:
        """For systems other than Linux: a pool's idle worker never sees its pipe close."""
        if parent := multiprocessing.parent_process():
            parent.join()
            os._exit(1)

    threading.Thread(target=watch_parent, daemon=True).start()
