"""The solver's own time."""

import threading
from time import perf_counter, process_time
from typing import Any

from numba.core import event

from problems.ledger import Ledger, now, set_aside


class _Compilation(event.Listener, threading.local):  # type: ignore[misc]
    """Sets aside the time that numba spends compiling, also in a late branch that a warm-up does not reach."""

    _depth = 0  # one function's compilation may start that of another
    _began = 0.0, 0.0

    def on_start(self, _: Any) -> None:
        if self._depth == 0:
            self._began = now()
        self._depth += 1

    def on_end(self, _: Any) -> None:
        self._depth -= 1
        if self._depth == 0:
            set_aside(self._began)


event.register("numba:compiler_lock", _Compilation())


class Clock:
    """A stopwatch that leaves out whatever its `ledger` sets aside. It goes inside a `with` block."""

    def __init__(self, ledger: Ledger) -> None:
        self.seconds = 0.0
        self.cpu_seconds = 0.0
        self._ledger = ledger
        self._is_going = False

    def reading(self) -> float:
        """Return the seconds so far, with those since `start` if the clock is going."""
        if not self._is_going:
            return self.seconds
        return self.seconds + perf_counter() - self._began - (self._ledger.set_aside - self._aside_before)

    def start(self) -> None:
        """Open the ledger, and let the time run."""
        self._ledger.__enter__()
        self._aside_before = self._ledger.set_aside
        self._cpu_aside_before = self._ledger.cpu_set_aside
        self._is_going = True
        self._cpu_began = process_time()
        self._began = perf_counter()

    def stop(self) -> None:
        """Add the time since `start`, and close the ledger."""
        wall = perf_counter() - self._began
        cpu = process_time() - self._cpu_began
        aside = self._ledger.set_aside - self._aside_before
        self._is_going = False
        self._ledger.__exit__()
        self.seconds += max(wall - aside, 0.0)
        self.cpu_seconds += max(cpu - (self._ledger.cpu_set_aside - self._cpu_aside_before), 0.0)

    __enter__ = start

    def __exit__(self, *_: object) -> None:
        self.stop()
