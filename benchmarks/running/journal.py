"""What outlives a worker that is killed: the trace of its run so far, and the line that it was at.

The worker writes both to temporary files, which are read only if it dies. To send each row through a pipe would wake
the supervisor, and disturb the times of short runs.
"""

import contextlib
import faulthandler
import math
import os
import pickle
import re
import signal
import tempfile
from time import monotonic, sleep
from traceback import FrameSummary
from typing import Any

from benchmarks.measuring.outcome import Traced
from benchmarks.measuring.trace import by_column

STACK_SIGNAL = signal.SIGUSR1 if hasattr(signal, "SIGUSR1") else signal.SIGINT  # Windows only draws reports
STACK_SECONDS = 0.5  # how long a worker may take to say where it is
_POLL_SECONDS = 0.02


class JournalWriter:
    """The worker's side. The arguments are the `descriptors` of a `Journal`."""

    def __init__(self, rows: int, stack: int) -> None:
        self._rows = rows
        faulthandler.enable(stack, all_threads=False)
        faulthandler.register(STACK_SIGNAL, stack, all_threads=False)

    def add(self, traced: Traced) -> None:
        with contextlib.suppress(OSError):  # a full disk is no fault of the solver's
            os.write(self._rows, pickle.dumps(traced))


class Journal:
    """The supervisor's side."""

    def __init__(self) -> None:
        self._rows = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
        self._stack = tempfile.TemporaryFile(buffering=0)  # noqa: SIM115
        self.descriptors = self._rows.fileno(), self._stack.fileno()

    def clear(self) -> None:
        for file in (self._rows, self._stack):
            file.seek(0)
            file.truncate()

    def close(self) -> None:
        self._rows.close()
        self._stack.close()

    def ask_for_stack(self, process_id: int) -> None:
        """Have a worker that is still alive write down where it is. This works even while it is in compiled code."""
        deadline = monotonic() + STACK_SECONDS
        with contextlib.suppress(OSError):
            os.kill(process_id, STACK_SIGNAL)
            written = 0
            while monotonic() < deadline and not 0 < written == self._stack.tell():
                written = self._stack.tell()
                sleep(_POLL_SECONDS)

    def frames(self) -> list[FrameSummary]:
        """Return the worker's stack when it was asked or when it crashed, with the innermost frame last."""
        self._stack.seek(0)
        text = self._stack.read().decode("unicode_escape", errors="replace")
        found = re.findall(r'(?m)^  File "(.*)", line (\d+) in (.*)$', text)
        return [FrameSummary(path, int(line), name) for path, line, name in reversed(found)]

    def last_run(self) -> tuple[dict[str, Any], dict[str, list[float]]]:
        """Return the columns that were known at the last row of the trace, and that trace. The worker must be dead."""
        self._rows.seek(0)
        entries: list[Traced] = []
        with contextlib.suppress(EOFError, pickle.UnpicklingError):
            while True:
                entry = pickle.load(self._rows)
                if entry.row["iteration"] == 0:  # a new run, as after a warm-up
                    entries.clear()
                entries.append(entry)
        if len(entries) < 2:  # the start alone is no trace
            return {}, {}
        known = entries[-1].known
        return known, by_column([entry.row for entry in entries], not math.isnan(known["work"]))
