"""Cells on a Dask distributed cluster. Each task hands its cell to a supervised process, as a local run does.

Cells are submitted whether or not there is a worker, since an adaptive cluster grows only for tasks that wait.
"""

import contextlib
import math
import os
import pickle
import threading
import time
import uuid
import warnings
from collections import deque
from collections.abc import Callable, Generator
from typing import Any, NamedTuple

from benchmarks.measuring.outcome import Outcome, failure
from benchmarks.measuring.status import Status
from benchmarks.running.supervisor import Activity, Supervisor
from benchmarks.study.cell import Cell
from problems.errors import InputError

CONNECT_SECONDS = 10
POLL_SECONDS = 0.1
# The scheduler holds this many cells, and this many bytes of their data, unless the workers need more to stay busy.
MOST_SUBMITTED = 1000
MOST_BYTES = 2**28
_SUPERVISORS: dict[tuple[str, int], Supervisor] = {}  # on a Dask worker, for each pool and each thread


def _run_on_worker(packed: bytes, token: str) -> Outcome:
    from distributed import get_worker

    key = token, threading.get_ident()
    if key not in _SUPERVISORS:
        worker = get_worker()
        _SUPERVISORS[key] = Supervisor(worker.state.nthreads, worker.memory_manager.memory_limit or math.inf)
    return _SUPERVISORS[key].run(pickle.loads(packed))


def _close_on_worker(token: str) -> None:
    for key in [key for key in list(_SUPERVISORS) if key[0] == token]:
        _SUPERVISORS.pop(key).close()


class _Task(NamedTuple):
    cell: Cell
    size: int  # in bytes
    is_retry: bool


def _was_cut_off(outcome: Outcome) -> bool:
    """Tell whether the cluster ended a cell. A batch system sends SIGTERM to all processes of a job that it ends."""
    causes = "SIGTERM", "KilledWorker"
    return outcome.row["status"] == Status.CRASHED and any(cause in outcome.row["message"] for cause in causes)


class DaskPool:
    def __init__(self, address: str) -> None:
        try:
            from distributed import Client
        except ImportError:
            raise InputError("--scheduler needs Dask; install splitbench with its `dask` extra") from None
        try:
            self._client = Client(address, timeout=CONNECT_SECONDS, set_as_default=False)
        except (OSError, ValueError) as error:
            raise InputError(
                f"no Dask scheduler answers at {address} ({error}); start `dask scheduler` there"
            ) from None
        self.jobs = 1
        self.waited = 0.0
        self._patience = float(os.environ.get("SPLITBENCH_CLUSTER_SECONDS") or math.inf)
        self._token = uuid.uuid4().hex
        self._workers: dict[str, int] = {}  # their threads, by their addresses
        self._homes: dict[str, str] = {}  # the worker that is to build each instance
        self._submitted = 0
        warnings.filterwarnings("ignore", "Sending large graph")  # a cell carries its data file

    def activities(self) -> list[Activity]:
        return []  # the heartbeats stay on the workers' machines

    def _submit(self, cell: Cell, is_retry: bool = False) -> dict[Any, _Task]:
        """Submit a cell. Those of one instance go to one worker, from which an idle one may take them."""
        if self._workers and self._homes.get(cell.instance_id) not in self._workers:
            self._homes[cell.instance_id] = list(self._workers)[len(self._homes) % len(self._workers)]
        has_home = self._workers and not is_retry
        place = {"workers": [self._homes[cell.instance_id]], "allow_other_workers": True} if has_home else {}
        packed = pickle.dumps(cell)
        self._submitted += 1
        future = self._client.submit(
            _run_on_worker, packed, self._token, pure=False, priority=-self._submitted, **place
        )
        return {future: _Task(cell, len(packed), is_retry)}

    def _top_up(self, backlog: deque[Cell], tasks: dict[Any, _Task]) -> None:
        """Look at the workers, and move cells from the `backlog` to the `tasks` of the scheduler."""
        self._workers = dict(self._client.nthreads())
        threads = sum(self._workers.values())
        self.jobs = max(self.jobs, threads)
        size = sum(task.size for task in tasks.values())
        while backlog and (len(tasks) <= 2 * threads or (len(tasks) < MOST_SUBMITTED and size < MOST_BYTES)):
            new = self._submit(backlog[0])
            size += sum(task.size for task in new.values())
            tasks |= new
            backlog.popleft()

    def _finished(self, tasks: dict[Any, _Task]) -> list[tuple[Cell, Outcome]]:
        """Take the finished cells out of the `tasks`. One that the cluster cut off is submitted once more."""
        finished = []
        for future in [future for future in tasks if future.done()]:
            try:
                outcome: Outcome = future.result(timeout=CONNECT_SECONDS)
            except TimeoutError:  # its worker has left meanwhile, so it runs again
                continue
            except Exception as error:
                outcome = failure(Status.CRASHED, f"no worker could run it: {type(error).__name__}: {error}")
            if _was_cut_off(outcome) and not tasks[future].is_retry:
                tasks |= self._submit(tasks[future].cell, is_retry=True)
            else:
                finished.append((tasks[future].cell, outcome))
            del tasks[future]
            future.release()
        return finished

    def run(self, cells: list[Cell], meanwhile: Callable[[], None]) -> Generator[tuple[Cell, Outcome], None, None]:
        backlog = deque(cells)
        tasks: dict[Any, _Task] = {}
        staffed = time.monotonic()
        cause = f"no worker came within SPLITBENCH_CLUSTER_SECONDS = {self._patience:g}; start one and run again"
        self.waited = 0.0
        try:
            while (backlog or tasks) and self.waited <= self._patience:
                try:
                    self._top_up(backlog, tasks)
                except Exception as error:
                    cause = f"the scheduler has gone ({type(error).__name__}); start it and run again"
                    break
                staffed = time.monotonic() if self._workers else staffed
                self.waited = 0.0 if self._workers else time.monotonic() - staffed
                meanwhile()
                yield from self._finished(tasks)
                time.sleep(POLL_SECONDS)
            for cell in (*(task.cell for task in tasks.values()), *backlog):
                yield cell, failure(Status.CRASHED, cause)
        finally:
            for future in tasks:
                future.release()

    def close(self) -> None:
        with contextlib.suppress(Exception):  # the cluster may have gone first
            self._client.run(_close_on_worker, self._token, on_error="ignore")
        with contextlib.suppress(Exception):
            self._client.close()
        _close_on_worker(self._token)  # for workers that were threads of this process, and have retired
