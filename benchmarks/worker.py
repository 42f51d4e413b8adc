"""A worker process: it runs the cells that its supervisor sends, one after another."""

import contextlib
import ctypes
import os
import re
import signal
import sys
from multiprocessing.connection import Connection
from pathlib import Path


def _guard(lifeline: int, channel: int) -> None:
    """Fork a process that kills this whole group once the supervisor is gone, even if a solver is stuck in C."""
    if os.fork() == 0:
        os.close(channel)
        os.read(lifeline, 1)
        os.killpg(0, signal.SIGKILL)


def keep_freed_memory() -> None:
    """glibc returns large freed arrays to the system, and every iteration then faults their pages in again."""
    with contextlib.suppress(AttributeError):
        mallopt = ctypes.CDLL(None).mallopt
        mallopt(-3, 32 * 2**20)  # M_MMAP_THRESHOLD
        mallopt(-1, 128 * 2**20)  # M_TRIM_THRESHOLD


def _reset_peak() -> None:
    with contextlib.suppress(OSError):
        Path("/proc/self/clear_refs").write_text("5")


def _peak_megabytes() -> float:
    """Linux keeps the exact peak. Elsewhere the supervisor's samples stand."""
    with contextlib.suppress(OSError):
        if found := re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text()):
            return int(found[1]) / 1024
    return 0.0


def serve(channel: int, lifeline: int) -> None:
    _guard(lifeline, channel)
    keep_freed_memory()
    connection = Connection(channel)
    # Imported after the fork, so that the guard stays small.
    from benchmarks.environment import describe_environment
    from benchmarks.execute import Executor

    executor = Executor()
    connection.send(describe_environment())
    with contextlib.suppress(EOFError, ConnectionError):
        while True:
            cell = connection.recv()
            _reset_peak()
            outcome = executor.execute(cell, lambda *progress: connection.send(progress))
            outcome.row["peak_memory_mb"] = _peak_megabytes()
            sys.stdout.flush()
            connection.send(outcome)


if __name__ == "__main__":
    serve(*map(int, sys.argv[1:]))
