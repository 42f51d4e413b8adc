"""Hands the cells to workers, local or remote, so that the solvers of one instance share its construction."""

import queue
import threading
from collections import deque
from collections.abc import Callable, Generator
from time import monotonic
from typing import Protocol

from benchmarks.measuring.outcome import Outcome, failure
from benchmarks.measuring.status import Status
from benchmarks.running.supervisor import Activity, Supervisor
from benchmarks.study.cell import Cell

LOOK_SECONDS = 1  # between two looks for new slots
IDLE_SECONDS = 0.2  # how long a slot waits before it asks for a cell again
POLL_SECONDS = 0.2  # how long the main thread waits for an outcome


class SlotLost(Exception):
    """The machine behind a slot has gone."""


class Pool(Protocol):
    jobs: int
    wait_seconds: float  # how many seconds to wait while there is no slot

    def new_slots(self) -> list[Callable[[Cell], Outcome]]:
        """Return the slots that have appeared since the last call. Each runs one cell at a time."""

    def rewind(self) -> None:
        """Let `new_slots` return all the slots again, for another list of cells. Their workers stay warm."""

    def activities(self) -> list[Activity]:
        """Return how far the running cells have come, where that is known."""

    def close(self) -> None: ...


class LocalPool:
    wait_seconds = 0.0

    def __init__(self, jobs: int) -> None:
        self.jobs = jobs
        self._supervisors = [Supervisor(jobs) for _ in range(jobs)]
        self._are_taken = False

    def new_slots(self) -> list[Callable[[Cell], Outcome]]:
        if self._are_taken:
            return []
        self._are_taken = True
        return [supervisor.run for supervisor in self._supervisors]

    def rewind(self) -> None:
        self._are_taken = False

    def activities(self) -> list[Activity]:
        return [activity for supervisor in self._supervisors if (activity := supervisor.activity)]

    def close(self) -> None:
        for supervisor in self._supervisors:
            supervisor.close()


class _Backlog:
    def __init__(self, cells: list[Cell]) -> None:
        self._lock = threading.Lock()
        self._untouched = deque[str]()
        self._groups: dict[str, deque[Cell]] = {}
        for cell in cells:
            self.add(cell)

    def add(self, cell: Cell) -> None:
        with self._lock:
            if cell.instance_id not in self._groups:
                self._untouched.append(cell.instance_id)
            self._groups.setdefault(cell.instance_id, deque()).append(cell)

    def take(self, instance_id: str) -> Cell | None:
        """Take a cell of this instance, or else of one that nobody has built, or else of the one with most
        cells left.
        """
        with self._lock:
            if not self._groups:
                return None
            while instance_id not in self._groups:
                waiting = self._untouched
                instance_id = waiting.popleft() if waiting else max(self._groups, key=lambda i: len(self._groups[i]))
            cell = self._groups[instance_id].popleft()
            if not self._groups[instance_id]:
                del self._groups[instance_id]
            return cell


def run_cells(
    cells: list[Cell], pool: Pool, meanwhile: Callable[[], None]
) -> Generator[tuple[Cell, Outcome], None, None]:
    """Yield each cell as it finishes. A cell whose machine is lost is tried once more on another.

    The function `meanwhile` is called several times a second, in this thread.
    """
    pool.rewind()
    backlog = _Backlog(cells)
    finished = queue.SimpleQueue[tuple[Cell, Outcome]]()
    done = threading.Event()
    lost_once: set[str] = set()

    def work(slot: Callable[[Cell], Outcome]) -> None:
        instance_id = ""
        while not done.is_set():
            cell = backlog.take(instance_id)
            if cell is None:
                done.wait(IDLE_SECONDS)
                continue
            instance_id = cell.instance_id
            try:
                finished.put((cell, slot(cell)))
            except SlotLost as error:
                if cell.run in lost_once:
                    finished.put((cell, failure(Status.CRASHED, f"two workers were lost while running it ({error})")))
                else:
                    lost_once.add(cell.run)
                    backlog.add(cell)
                return
            except Exception as error:
                finished.put(
                    (cell, failure(Status.CRASHED, f"no worker could run it: {type(error).__name__}: {error}"))
                )

    threads: list[threading.Thread] = []
    left = len(cells)
    looked = -1.0
    staffed = monotonic()
    try:
        while left:
            meanwhile()
            if monotonic() - looked > LOOK_SECONDS:
                for slot in pool.new_slots():
                    threads.append(threading.Thread(target=work, args=(slot,), daemon=True))
                    threads[-1].start()
                looked = monotonic()
                if any(thread.is_alive() for thread in threads):
                    staffed = looked
                while looked - staffed > pool.wait_seconds and (cell := backlog.take("")):
                    message = f"no worker came within {pool.wait_seconds:g} s; start one and run again"
                    finished.put((cell, failure(Status.CRASHED, message)))
            try:
                item = finished.get(timeout=POLL_SECONDS)
            except queue.Empty:
                continue
            left -= 1
            yield item
    finally:
        done.set()
