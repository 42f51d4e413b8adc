"""The solver's own time."""

from collections.abc import Callable
from time import perf_counter, process_time
from typing import Any, TypeVar

from numba.core import event

from problems.constants import LEDGER

T = TypeVar("T")


class _Compilation(event.Listener):  # type: ignore[misc]
    """Sets aside the time that numba spends compiling, also in a late branch that a warm-up does not reach."""

    _depth, _began = 0, 0.0

    def on_start(self, _: Any) -> None:
        if self._depth == 0:
            self._began = perf_counter() - LEDGER.computing
        self._depth += 1

    def on_end(self, _: Any) -> None:
        self._depth -= 1
        if self._depth == 0:
            LEDGER.computing = perf_counter() - self._began


event.register("numba:compiler_lock", _Compilation())


class Clock:
    """Runs only inside `timed`, and leaves out compilation and the computing of constants."""

    def __init__(self) -> None:
        self.seconds = self.cpu_seconds = 0.0

    def timed(self, action: Callable[[], T]) -> T:
        aside, cpu, wall = LEDGER.computing, process_time(), perf_counter()
        try:
            return action()
        finally:
            wall, cpu, aside = perf_counter() - wall, process_time() - cpu, LEDGER.computing - aside
            self.seconds += max(wall - aside, 0.0)
            self.cpu_seconds += max(cpu - aside, 0.0)
