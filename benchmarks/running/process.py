"""Starts and ends a worker process."""

import contextlib
import os
import signal
import subprocess
import sys
from multiprocessing import Pipe
from time import monotonic
from typing import Any

import psutil

from benchmarks import ROOT
from benchmarks.running.journal import Journal
from benchmarks.study.plugins.frameworks import THREAD_VARIABLES

RECOUNT_SECONDS = 0.5  # listing a worker's children is slow, so it is done no more often
_SAME_HASHES = {"PYTHONHASHSEED": "0"}  # so that a set of words has the same order in every worker


class WorkerProcess:
    """A worker in a process group of its own. Pools such as pebble's have no deadline that a running task can move."""

    def __init__(self, threads: int) -> None:
        self.connection, theirs = Pipe()
        lifeline, self._lifeline = os.pipe()
        self.journal = Journal()
        descriptors = theirs.fileno(), lifeline, *self.journal.descriptors
        # With our root first and without the current folder, no solvers.py of the user's can shadow our packages.
        paths = os.pathsep.join(filter(None, [str(ROOT), os.environ.get("PYTHONPATH")]))
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-m", "benchmarks.running.worker", *map(str, descriptors)],
            env=os.environ | dict.fromkeys(THREAD_VARIABLES, str(threads)) | {"PYTHONPATH": paths, **_SAME_HASHES},
            stdin=subprocess.DEVNULL,
            pass_fds=descriptors,
            start_new_session=True,
        )
        theirs.close()
        os.close(lifeline)
        self.threads = threads
        self.helpers: dict[str, str] = {}  # the hashes of the user's modules that it has loaded from the disk
        self.environment: dict[str, Any] | None = None
        self._family = [psutil.Process(self.process.pid)]
        self._counted = monotonic()

    def megabytes(self) -> float:
        """Return the resident memory of the worker and of the processes that a solver has started."""
        total = 0
        with contextlib.suppress(psutil.Error):
            if monotonic() - self._counted > RECOUNT_SECONDS:
                self._family[1:] = self._family[0].children(recursive=True)
                self._counted = monotonic()
            for member in self._family:
                total += member.memory_info().rss
        return total / 2**20

    def kill(self) -> None:
        """End the worker and all that it has started. Its journal can still be read."""
        if self.connection.closed:
            return
        with contextlib.suppress(ProcessLookupError, PermissionError):
            os.killpg(self.process.pid, signal.SIGKILL)
        self.process.wait()
        self.connection.close()
        os.close(self._lifeline)
