"""Hands the cells to this machine's workers, so that the solvers of one instance share its construction."""

import queue
import threading
from collections import deque
from collections.abc import Callable, Generator
from typing import Protocol

from benchmarks.measuring.outcome import Outcome, failure
from benchmarks.measuring.status import Status
from benchmarks.running.supervisor import Activity, Supervisor
from benchmarks.study.cell import Cell

POLL_SECONDS = 0.2  # how long the main thread waits for an outcome


class Pool(Protocol):
    jobs: int
    waited: float  # the seconds for which there has been no worker

    def run(self, cells: list[Cell], meanwhile: Callable[[], None]) -> Generator[tuple[Cell, Outcome], None, None]:
        """Yield each cell as it finishes. `meanwhile` is called several times a second, in this thread."""

    def activities(self) -> list[Activity]:
        """Return how far the running cells have come, where that is known."""

    def close(self) -> None: ...


class _Backlog:
    """The cells in groups, by their instances. A long cell is a group by itself, so that it holds up no other."""

    def __init__(self, cells: list[Cell], is_long: Callable[[Cell], bool]) -> None:
        self._lock = threading.Lock()
        self._groups: dict[str, deque[Cell]] = {}
        for cell in cells:
            self._groups.setdefault(cell.key if is_long(cell) else cell.instance_id, deque()).append(cell)
        self._untouched = deque(self._groups)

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


class LocalPool:
    waited = 0.0

    def __init__(self, jobs: int, is_long: Callable[[Cell], bool] = lambda _: False) -> None:
        self.jobs = jobs
        self._is_long = is_long
        self._supervisors = [Supervisor(jobs) for _ in range(jobs)]

    def run(self, cells: list[Cell], meanwhile: Callable[[], None]) -> Generator[tuple[Cell, Outcome], None, None]:
        backlog = _Backlog(cells, self._is_long)
        finished = queue.SimpleQueue[tuple[Cell, Outcome]]()
        done = threading.Event()

        def work(supervisor: Supervisor) -> None:
            instance_id = ""
            while not done.is_set() and (cell := backlog.take(instance_id)):
                instance_id = cell.instance_id
                try:
                    outcome = supervisor.run(cell)
                except Exception as error:
                    outcome = failure(Status.CRASHED, f"no worker could run it: {type(error).__name__}: {error}")
                finished.put((cell, outcome))

        left = len(cells)
        try:
            first, *others = (threading.Thread(target=work, args=(one,), daemon=True) for one in self._supervisors)
            first.start()
            meanwhile()  # it may draw a page, which then has a core of its own
            for thread in others:
                thread.start()
            while left:
                meanwhile()
                try:
                    item = finished.get(timeout=POLL_SECONDS)
                except queue.Empty:
                    continue
                left -= 1
                yield item
        finally:
            done.set()

    def activities(self) -> list[Activity]:
        return [activity for supervisor in self._supervisors if (activity := supervisor.activity)]

    def close(self) -> None:
        for supervisor in self._supervisors:
            supervisor.close()
