"""Compiling is off the solver's clock, so the watchdog waits for it too."""

from time import perf_counter
from typing import Any

from numba.core import event

from benchmarks.measuring.outcome import Heartbeat, Message, Watch


class CompileAwareWatch(event.Listener):  # type: ignore[misc]
    """Passes heartbeats on, but lifts the deadline while numba compiles, and then restores the time that was left."""

    def __init__(self, watch: Watch, compile_seconds: float) -> None:
        self._watch = watch
        self._compile_seconds = compile_seconds
        self._last = Heartbeat("build", compile_seconds, {})
        self._sent = perf_counter()
        self._depth = 0

    def __call__(self, message: Message) -> None:
        if isinstance(message, Heartbeat):
            self._last = message
            self._sent = perf_counter()
        self._watch(message)

    def on_start(self, _: Any) -> None:
        if self._depth == 0 and self._last.phase == "solve":
            self._last = self._last._replace(seconds=self._last.seconds - (perf_counter() - self._sent))
            self._watch(Heartbeat("build", self._compile_seconds, {}))
        self._depth += 1

    def on_end(self, _: Any) -> None:
        self._depth -= 1
        if self._depth == 0 and self._last.phase == "solve":
            self(self._last)
