"""A Python program that is told to end leaves no draft and no process behind."""

import ctypes
import signal
import subprocess
import sys
import time

import pytest

from refinement._support.interruption.signals import interrupt_remembered, unwinding_on_termination

pytestmark = pytest.mark.skipif(sys.platform != "linux", reason="sends POSIX signals")


def python(code, folder=None):
    # The pipes stay open, and so this waits, for as long as any process that it started lives.
    command = [sys.executable, "-c", code]
    return subprocess.run(command, cwd=folder, capture_output=True, timeout=120)


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGHUP])
def test_a_file_stays_as_it_was(tmp_path, number):
    (tmp_path / "out").write_text("before")
    code = f"""
import signal
from refinement._support.atomic import atomic_write
signal.signal(signal.SIGHUP, signal.SIG_DFL)  # as it is without nohup
with atomic_write("out") as stream:
    stream.write(b"half")
    signal.raise_signal({int(number)})
"""
    assert python(code, tmp_path).returncode in (128 + number, -number)
    assert {path.name: path.read_text() for path in tmp_path.iterdir()} == {"out": "before"}


@pytest.mark.parametrize("number", [signal.SIGINT, signal.SIGTERM, signal.SIGKILL])
def test_a_worker_that_holds_the_gil_ends_with_its_parent(number):
    code = f"""
import math, os
from refinement._support.interruption.worker import Worker
def endless(parent):
    os.kill(parent, {int(number)})
    sum(range(10**18))
with Worker() as worker:
    worker.call(math.inf, endless, os.getpid())
"""
    assert python(code).returncode == -number


def test_the_workers_of_a_callers_executor_are_not_left_waiting():
    code = """
import multiprocessing, signal
from concurrent.futures import ProcessPoolExecutor
from refinement.analysis._common.batches import map_batches
end = lambda *_: signal.raise_signal(signal.SIGTERM)
with ProcessPoolExecutor(1, multiprocessing.get_context("spawn")) as pool:
    map_batches(list, range(10**9), size=1, phase="", executor=pool, progress=end)
"""
    assert python(code).returncode == 143


def test_ctrl_c_in_a_callback_from_c_is_raised_again_and_not_printed(monkeypatch):
    printed = []
    monkeypatch.setattr(sys, "unraisablehook", printed.append)
    callback = ctypes.CFUNCTYPE(None)(lambda: signal.raise_signal(signal.SIGINT))
    with pytest.raises(KeyboardInterrupt), interrupt_remembered():
        callback()
        for _ in range(6000):
            time.sleep(0.01)
        printed.append("the block ran to its end")
    assert printed == []


def test_a_programs_own_handler_is_left_alone():
    received = []
    previous = signal.signal(signal.SIGTERM, lambda number, _: received.append(number))
    try:
        with unwinding_on_termination():
            signal.raise_signal(signal.SIGTERM)
        signal.raise_signal(signal.SIGTERM)
    finally:
        signal.signal(signal.SIGTERM, previous)
    assert received == [signal.SIGTERM] * 2
