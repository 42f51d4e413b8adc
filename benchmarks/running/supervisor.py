"""Holds one worker process to its limits on time and memory, and turns whatever happens to it into a row."""

import math
import platform
import signal
import subprocess
import threading
from time import monotonic
from typing import Any, NamedTuple

from benchmarks.measuring.outcome import Heartbeat, Outcome, Read, failure
from benchmarks.measuring.status import Status
from benchmarks.measuring.tracebacks import place_of, stack_text
from benchmarks.memory import usable_bytes
from benchmarks.running.environment import Ready
from benchmarks.running.process import WorkerProcess
from benchmarks.study.cell import Cell
from benchmarks.study.plugins.imports import has_changed
from problems.errors import InputError

GRACE_SECONDS = 3.0  # beyond a limit, in which a run can still end by itself
START_SECONDS = 120.0
MEMORY_SHARE = 0.8  # of the machine's memory, which the workers divide among them by default
LEAST_MEGABYTES = 1000  # for each worker, where their number is not given
_POLL_SECONDS = 0.05


def require_posix() -> None:
    if platform.system() == "Windows":
        raise InputError(
            "runs need Linux or macOS, to isolate and stop their workers. On Windows, use WSL: wsl --install"
        )


def usable_cores(megabytes: float = 0) -> int:
    """Return how many workers this process may keep busy, as far as the memory allows if each needs `megabytes`."""
    import joblib  # it knows the limits of a container

    fitting = int(MEMORY_SHARE * usable_bytes() / 2**20 / max(megabytes, LEAST_MEGABYTES))
    return max(min(int(joblib.cpu_count()), fitting), 1)


class Activity(NamedTuple):
    """How far a running cell has come, by its last heartbeat. It `began` at that time on `monotonic`."""

    cell: Cell
    began: float
    phase: str = "start"
    iterations: int = 0
    residual: float = math.nan

    def after(self, beat: Heartbeat) -> "Activity":
        if not beat.counts:
            return self._replace(phase=beat.phase)
        return self._replace(phase=beat.phase, iterations=beat.counts["iterations"], residual=beat.residual)


class Supervisor:
    """Runs cells in one worker process. `jobs` workers share this machine's memory, or the bytes of `memory`.

    Attributes:
        activity: That of the cell which is running, if there is one.
    """

    def __init__(self, jobs: int, memory: float = math.inf) -> None:
        self.activity: Activity | None = None
        self._worker: WorkerProcess | None = None
        self._share = MEMORY_SHARE * min(usable_bytes(), memory) / 2**20 / jobs
        self._closed = threading.Event()
        self._busy = threading.Lock()

    def run(self, cell: Cell) -> Outcome:
        limit = cell.stop.max_memory or self._share
        with self._busy:
            if self._worker and not _can_serve(self._worker, cell, limit):
                self._discard()
            worker = self._worker = self._worker or WorkerProcess(cell.settings.threads)
            reads: dict[str, str] = {}
            outcome, is_reusable = self._watch(worker, cell, limit, reads)
            self.activity = None
            if not is_reusable:
                self._discard()
            worker.helpers |= outcome.helpers
        outcome.environment = worker.environment
        outcome.reads = reads
        return outcome

    def close(self) -> None:
        """End the worker. Another thread may call this, and a running cell then ends at once."""
        self._closed.set()
        with self._busy:
            self._discard()

    def _discard(self) -> None:
        if self._worker:
            self._worker.kill()
            self._worker.journal.close()
        self._worker = None

    def _watch(self, worker: WorkerProcess, cell: Cell, limit: float, reads: dict[str, str]) -> tuple[Outcome, bool]:
        """Run the cell, and note what it `reads`. Return its outcome, and whether the worker can be used again."""
        activity = Activity(cell, monotonic())
        deadline = monotonic() + START_SECONDS
        peak = 0.0
        known: dict[str, Any] = {}
        while not self._closed.is_set():
            self.activity = activity
            message = None
            try:
                if activity.phase == "start" and worker.environment:
                    worker.journal.clear()
                    worker.connection.send(cell)
                    activity = Activity(cell, monotonic(), "build")
                    deadline = monotonic() + cell.stop.build_seconds
                if worker.connection.poll(_POLL_SECONDS):
                    message = worker.connection.recv()
                elif worker.process.poll() is not None:
                    raise EOFError
            except (EOFError, OSError):
                return _killed(worker, failure(Status.CRASHED, _cause_of_death(worker.process), **known)), False
            if isinstance(message, Ready):
                worker.environment = message.environment
            elif isinstance(message, Read):
                reads |= message.stamps
            elif isinstance(message, Heartbeat):
                activity = activity.after(message)
                known = message.counts or known
                deadline = monotonic() + message.seconds + GRACE_SECONDS
            peak = max(peak, worker.megabytes(), message.row["peak_memory_mb"] if isinstance(message, Outcome) else 0)
            if peak > limit:
                reason = f"it took {peak:.0f} MB, over the limit of {limit:.0f} MB; {Status.OUT_OF_MEMORY.advice}"
                return _killed(worker, failure(Status.OUT_OF_MEMORY, reason, peak_memory_mb=peak, **known)), False
            if isinstance(message, Outcome):
                message.row["peak_memory_mb"] = peak
                return message, message.row["status"] != Status.OUT_OF_MEMORY
            if monotonic() > deadline:
                return _killed(worker, _overdue(activity.phase, cell, known | {"peak_memory_mb": peak})), False
        return failure(Status.CRASHED, "the run was interrupted"), False


def _can_serve(worker: WorkerProcess, cell: Cell, limit: float) -> bool:
    """Tell whether a used `worker` can run the `cell`. The memory and the code of earlier cells must not affect it."""
    is_alive = worker.process.poll() is None
    is_current = worker.threads == cell.settings.threads and not has_changed(worker.helpers)
    return is_alive and is_current and worker.megabytes() <= limit / 2


def _killed(worker: WorkerProcess, outcome: Outcome) -> Outcome:
    """End the `worker`, and add to the `outcome` what its journal has: the trace so far, and where it was."""
    if worker.process.poll() is None:
        worker.journal.ask_for_stack(worker.process.pid)
    worker.kill()
    traced, trace = worker.journal.last_run()
    is_trace_later = traced.get("iterations", 0) > outcome.row.get("iterations", 0)
    row = outcome.row | traced if is_trace_later else traced | outcome.row
    frames = worker.journal.frames()
    message = ": ".join(filter(None, [place_of(frames), row["message"]]))
    return Outcome(row | {"message": message, "traceback": stack_text(frames)}, trace)


def _overdue(phase: str, cell: Cell, known: dict[str, Any]) -> Outcome:
    if phase == "start":
        return failure(Status.CRASHED, f"the worker did not start within {START_SECONDS:g} s")
    if phase == "solve":
        reason = f"it did not yield within max_seconds = {cell.stop.seconds:g} and was killed; look for an endless loop"
        return failure(Status.TIMEOUT, reason, seconds=cell.stop.seconds, **known)
    doing = "building the instance" if phase == "build" else "checking the answer"
    return failure(Status.TIMEOUT, f"{doing} took over max_build_seconds = {cell.stop.build_seconds:g}", **known)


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
