"""A worker process: it runs the cells that its supervisor sends, one after another."""

import contextlib
import ctypes
import os
import re
import signal
import sys
import threading
from multiprocessing.connection import Connection
from pathlib import Path

# The options of glibc's mallopt, from malloc.h, with the sizes in bytes that we give them.
M_TRIM_THRESHOLD = -1
M_MMAP_THRESHOLD = -3
KEPT_BYTES = 128 * 2**20
LARGEST_ON_HEAP = 32 * 2**20  # the most that glibc allows
RESET_PEAK = "5"  # the word for /proc/self/clear_refs


def _guard(lifeline: int, channel: int) -> None:
    """Fork a process that kills this whole group once the supervisor is gone, even if a solver is stuck in C."""
    if os.fork() == 0:
        os.close(channel)
        os.read(lifeline, 1)
        os.killpg(0, signal.SIGKILL)


def keep_freed_memory() -> None:
    """Stop glibc from returning large freed arrays to the system, since each iteration would fault them in again."""
    with contextlib.suppress(AttributeError):
        mallopt = ctypes.CDLL(None).mallopt
        mallopt(M_MMAP_THRESHOLD, LARGEST_ON_HEAP)
        mallopt(M_TRIM_THRESHOLD, KEPT_BYTES)


def _reset_peak() -> None:
    with contextlib.suppress(OSError):
        Path("/proc/self/clear_refs").write_text(RESET_PEAK)


def _peak_megabytes() -> float:
    """Return the exact peak memory on Linux. Elsewhere return 0, so that the supervisor's samples stand."""
    with contextlib.suppress(OSError):
        if found := re.search(r"VmHWM:\s*(\d+)", Path("/proc/self/status").read_text()):
            return int(found[1]) / 1024
    return 0.0


def _refuse_breakpoint() -> None:
    from problems.errors import InputError

    raise InputError("breakpoint() cannot stop a worker; run again with --debug")


def serve(channel: int, lifeline: int, *journal_files: int) -> None:
    _guard(lifeline, channel)
    keep_freed_memory()
    if not os.environ.get("PYTHONBREAKPOINT"):
        sys.breakpointhook = _refuse_breakpoint
    connection = Connection(channel)
    # Imported after the fork, so that the guard stays small.
    from benchmarks.measuring.outcome import Message, Traced
    from benchmarks.running.environment import Ready, describe_environment
    from benchmarks.running.execute import Executor
    from benchmarks.running.journal import JournalWriter
    from benchmarks.study.plugins.reads import start_recording

    journal = JournalWriter(*journal_files)

    sending = threading.RLock()

    def watch(message: Message) -> None:
        if isinstance(message, Traced):
            journal.add(message)
        else:
            with sending:  # any thread of a plug-in may open a file
                connection.send(message)

    # Python takes a file for unchanged if it has the same size in the same second, and would load the old bytecode.
    sys.dont_write_bytecode = True
    executor = Executor()
    connection.send(Ready(describe_environment()))
    with contextlib.suppress(EOFError, ConnectionError):
        while True:
            cell = connection.recv()
            _reset_peak()
            if not cell.is_bundled:
                start_recording()
            outcome = executor.execute(cell, watch)
            outcome.row["peak_memory_mb"] = _peak_megabytes()
            sys.stdout.flush()
            connection.send(outcome)


if __name__ == "__main__":
    serve(*map(int, sys.argv[1:]))
