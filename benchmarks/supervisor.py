"""Holds one worker process to its limits on time and memory, and turns whatever happens to it into a row."""

import contextlib
import os
import signal
import subprocess
import sys
import threading
from multiprocessing import Pipe
from time import monotonic
from typing import Any

import psutil

from benchmarks import ROOT
from benchmarks.cell import Cell, Outcome, failure

GRACE_SECONDS = 3.0
START_SECONDS = 120.0
_POLL_SECONDS = 0.05
_THREAD_VARIABLES = (
    "OMP_NUM_THREADS", "OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS", "NUMBA_NUM_THREADS",
    "RAYON_NUM_THREADS",
)  # fmt: skip


class _Process:
    """A worker in a process group of its own. Pools such as pebble's have no deadline that a running task can move."""

    def __init__(self, threads: int) -> None:
        self.connection, theirs = Pipe()
        lifeline, self._lifeline = os.pipe()
        descriptors = theirs.fileno(), lifeline
        # With our root first and without the current folder, no solvers.py of the user's can shadow our packages.
        paths = os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", "benchmarks.worker", *map(str, descriptors)],
            env=os.environ | dict.fromkeys(_THREAD_VARIABLES, str(threads)) | {"PYTHONPATH": paths},
            stdin=subprocess.DEVNULL,
            pass_fds=descriptors,
            start_new_session=True,
        )
        theirs.close()
        os.close(lifeline)
        self.environment: dict[str, Any] | None = None
        self._family, self._counted = [psutil.Process(self.process.pid)], monotonic()

    def megabytes(self) -> float:
        """Resident memory, with that of the processes which a solver has started."""
        total = 0
        with contextlib.suppress(psutil.Error):
            if monotonic() - self._counted > 0.5:
                self._family[1:], self._counted = self._family[0].children(recursive=True), monotonic()
            for member in self._family:
                total += member.memory_info().rss
        return total / 2**20

    def kill(self) -> None:
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()
        self.connection.close()
        os.close(self._lifeline)


class Supervisor:
    """`jobs` is the number of workers that share this machine's memory."""

    def __init__(self, jobs: int) -> None:
        self._worker: _Process | None = None
        self._share = 0.8 * psutil.virtual_memory().total / 2**20 / jobs
        self._closed, self._busy = threading.Event(), threading.Lock()

    def run(self, cell: Cell) -> Outcome:
        limit = cell.stop.max_memory or self._share
        with self._busy:
            # What earlier cells left behind must not count against this one.
            if self._worker and (self._worker.process.poll() is not None or self._worker.megabytes() > limit / 2):
                self._discard()
            worker = self._worker = self._worker or _Process(cell.settings.threads)
            outcome, is_sound = self._watch(worker, cell, limit)
            if not is_sound:
                self._discard()
        outcome.environment = worker.environment
        return outcome

    def close(self) -> None:
        """Safe to call from another thread, whose cell then ends at once."""
        self._closed.set()
        with self._busy:
            self._discard()

    def _discard(self) -> None:
        if self._worker:
            self._worker.kill()
        self._worker = None

    def _watch(self, worker: _Process, cell: Cell, limit: float) -> tuple[Outcome, bool]:
        """The outcome, and whether the worker can be used again."""
        phase, deadline, peak, known = "start", monotonic() + START_SECONDS, 0.0, dict[str, Any]()
        while not self._closed.is_set():
            message = None
            try:
                if phase == "start" and worker.environment:
                    worker.connection.send(cell)
                    phase, deadline = "build", monotonic() + cell.stop.build_seconds
                if worker.connection.poll(_POLL_SECONDS):
                    message = worker.connection.recv()
                elif worker.process.poll() is not None:
                    raise EOFError
            except (EOFError, OSError):
                return failure("crashed", _cause_of_death(worker.process), **known), False
            if isinstance(message, dict):
                worker.environment = message
            elif isinstance(message, tuple):
                phase, deadline, known = message[0], monotonic() + message[1] + GRACE_SECONDS, message[2] or known
            peak = max(peak, worker.megabytes(), message.row["peak_memory_mb"] if isinstance(message, Outcome) else 0)
            if peak > limit:
                reason = (
                    f"it took {peak:.0f} MB, over the limit of {limit:.0f} MB; raise `max_memory`, or use fewer jobs"
                )
                return failure("out_of_memory", reason, peak_memory_mb=peak, **known), False
            if isinstance(message, Outcome):
                message.row["peak_memory_mb"] = peak
                return message, message.row["status"] != "out_of_memory"
            if monotonic() > deadline:
                return _overdue(phase, cell, known | {"peak_memory_mb": peak}), False
        return failure("crashed", "the run was interrupted"), False


def _overdue(phase: str, cell: Cell, known: dict[str, Any]) -> Outcome:
    if phase == "start":
        return failure("crashed", f"the worker did not start within {START_SECONDS:g} s")
    if phase == "solve":
        reason = f"it did not yield within max_seconds = {cell.stop.seconds:g} and was killed; look for an endless loop"
        return failure("timeout", reason, seconds=cell.stop.seconds, **known)
    doing = "building the instance" if phase == "build" else "checking the answer"
    return failure("timeout", f"{doing} took over max_build_seconds = {cell.stop.build_seconds:g}", **known)


def _cause_of_death(process: "subprocess.Popen[bytes]") -> str:
    try:
        code = process.wait(1)
    except subprocess.TimeoutExpired:
        return "the worker closed its connection; a solver must not close files that it did not open"
    if code >= 0:
        return f"the worker exited with status {code}; a solver must not end its process"
    name = signal.Signals(-code).name if -code in set(signal.Signals) else f"signal {-code}"
    advice = "the system may have run out of memory" if name == "SIGKILL" else "look for a fault in compiled code"
    return f"the worker was killed by {name} ({signal.strsignal(-code)}); {advice}"
