"""Slots on a Dask distributed cluster. Each task hands its cell to a supervised process, as a local run does."""

import contextlib
import os
import pickle
import uuid
import warnings
from collections.abc import Callable
from concurrent.futures import CancelledError
from functools import partial

from benchmarks.measuring.outcome import Outcome
from benchmarks.running.schedule import SlotLost
from benchmarks.running.supervisor import Activity, Supervisor
from benchmarks.study.cell import Cell
from problems.errors import InputError

CONNECT_SECONDS = 10
_SUPERVISORS: dict[tuple[str, str], Supervisor] = {}  # on a Dask worker


def _run_on_worker(packed: bytes, token: str, slot: str, jobs: int) -> Outcome:
    if (token, slot) not in _SUPERVISORS:
        _SUPERVISORS[token, slot] = Supervisor(jobs)
    return _SUPERVISORS[token, slot].run(pickle.loads(packed))


def _close_on_worker(token: str) -> None:
    for key in [key for key in _SUPERVISORS if key[0] == token]:
        _SUPERVISORS.pop(key).close()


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
        self.wait_seconds = float(os.environ.get("SPLITBENCH_CLUSTER_SECONDS", "600"))
        self.jobs = 0
        self._token = uuid.uuid4().hex
        self._taken: set[str] = set()
        self._workers: dict[str, int] = {}
        warnings.filterwarnings("ignore", "Sending large graph")  # a cell carries its data file

    def new_slots(self) -> list[Callable[[Cell], Outcome]]:
        try:
            self._workers = dict(self._client.nthreads())
        except Exception:  # the scheduler is gone, and with it every worker
            self._workers = {}
            self.wait_seconds = 0.0
        self.jobs = max(self.jobs, sum(self._workers.values()))
        known, self._taken = self._taken, set(self._workers)
        return [
            partial(self._run, address, f"{address} {k}", threads)
            for address, threads in self._workers.items()
            if address not in known
            for k in range(threads)
        ]

    def rewind(self) -> None:
        self._taken = set()

    def activities(self) -> list[Activity]:
        return []  # the heartbeats stay on the workers' machines

    def _run(self, address: str, slot: str, threads: int, cell: Cell) -> Outcome:
        if address not in self._workers:
            raise SlotLost(address)
        future = self._client.submit(
            _run_on_worker, pickle.dumps(cell), self._token, slot, threads, workers=[address], pure=False
        )
        while address in self._workers:
            try:
                outcome: Outcome = future.result(timeout=1)
            except TimeoutError:
                continue
            except CancelledError:
                break
            return outcome
        future.release()
        raise SlotLost(address)

    def close(self) -> None:
        with contextlib.suppress(Exception):  # the cluster may have gone first
            if self._workers:
                self._client.run(_close_on_worker, self._token, on_error="ignore")
            self._client.close()
        self._workers = {}
