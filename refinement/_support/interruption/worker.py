"""Calls in another process, which a time limit or Ctrl-C can end wherever they are.

Signals cannot do that on Windows or inside compiled code. `multiprocessing` could, but without
fork it runs the caller's script again and cannot carry a rule that was defined in a notebook.
"""

import os
import pickle
import subprocess
import sys
import threading
from collections.abc import Callable
from contextlib import suppress
from typing import Any, Self, TypeVar, cast

import cloudpickle

from refinement._support.interruption.signals import end_with_parent
from refinement.errors import InputError

Value = TypeVar("Value")

_SECONDS_TO_EXIT = 5
"""How long a process that has closed its pipe is given to end, so that its status is its own."""


class WorkerError(Exception):
    """The call raised something other than `InputError` or `MemoryError`, or its process died."""


class Worker:
    """One process that serves calls in turn. After a time limit or a crash, another starts.

    The first call starts the process, and the end of a `with` block kills it, whatever it is doing.
    Use a worker in one thread only, since on Linux it ends with the thread that started it.
    """

    def __init__(self) -> None:
        self._process: subprocess.Popen[bytes] | None = None

    def call(self, limit: float, function: Callable[..., Value], *arguments: Any) -> Value:
        """Return `function(*arguments)`, or raise `TimeoutError` after `limit` seconds.

        Starting the process and sending the arguments do not count towards the limit, which
        may be `math.inf`.
        """
        try:
            request = cloudpickle.dumps((function, arguments))
        except (pickle.PicklingError, TypeError) as error:
            raise InputError(f"the run cannot be sent to another process: {error}") from error
        process = self._process = self._process or _start()
        assert process.stdin is not None and process.stdout is not None
        expired = threading.Event()

        def stop() -> None:
            expired.set()
            process.kill()

        timer = threading.Timer(min(limit, threading.TIMEOUT_MAX), stop)
        timer.daemon = True
        try:
            pickle.dump(request, process.stdin)
            process.stdin.flush()
            pickle.load(process.stdout)  # it has the arguments, and begins
            timer.start()
            value, failure = pickle.load(process.stdout)
        except (EOFError, OSError, pickle.UnpicklingError):
            with suppress(subprocess.TimeoutExpired):
                process.wait(_SECONDS_TO_EXIT)
            self.close()
            if expired.is_set():
                raise TimeoutError from None
            raise WorkerError(f"its process ended with status {process.returncode}") from None
        finally:
            timer.cancel()
        timer.join()
        if expired.is_set():  # just as the answer came
            self.close()
        if failure is not None:
            raise failure
        return cast(Value, value)

    def close(self) -> None:
        """End the process."""
        process, self._process = self._process, None
        if process is not None:
            process.kill()
            with suppress(OSError), process:  # leaving the block closes the pipes
                pass
            process.wait()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()


def _start() -> "subprocess.Popen[bytes]":
    # It must import what this process would, and -P keeps Python from adding the working folder.
    path = os.pathsep.join(str(entry) or os.curdir for entry in sys.path)
    code = (
        # Ctrl-C at a terminal reaches both processes, and would break these imports noisily.
        "import signal; signal.signal(signal.SIGINT, signal.SIG_IGN)\n"
        f"from {__name__} import serve; serve({os.getpid()})"
    )
    return subprocess.Popen(
        [sys.executable, "-P", "-c", code],
        stdin=subprocess.PIPE,
        stdout=subprocess.PIPE,
        env={**os.environ, "PYTHONPATH": path},
    )


def serve(parent: int) -> None:
    """The other process: answer requests until standard input closes."""
    end_with_parent(parent)
    answers = os.fdopen(os.dup(1), "wb")
    os.dup2(2, 1)  # whatever a rule prints must not get into the answers
    sys.stdout = sys.stderr

    def send(message: object) -> None:
        answers.write(cloudpickle.dumps(message))
        answers.flush()

    with suppress(EOFError, BrokenPipeError):
        while True:
            request = pickle.load(sys.stdin.buffer)
            send(_answer(request, lambda: send(None)))


def _answer(request: bytes, begin: Callable[[], None]) -> tuple[object, Exception | None]:
    try:
        try:
            function, arguments = pickle.loads(request)
        finally:
            begin()
        return function(*arguments), None
    except InputError as error:
        return None, InputError(*error.args, verbatim=error.verbatim)
    except MemoryError as error:
        return None, MemoryError(str(error))
    except Exception as error:
        return None, WorkerError(f"{type(error).__name__}: {error}")
