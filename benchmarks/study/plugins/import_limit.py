"""A time limit on loading a plug-in. That happens in the command's own process, which no supervisor watches."""

import contextlib
import faulthandler
import os
import signal
import sys
import threading
import traceback
from collections.abc import Iterator
from time import monotonic
from types import FrameType

from benchmarks.measuring.tracebacks import place_of
from problems.errors import InputError

DEFAULT_SECONDS = 30.0
VARIABLE = "SPLITBENCH_IMPORT_SECONDS"
NOTICE_SECONDS = 5.0  # after which the user is told what the command is waiting for
_TICK_SECONDS = 0.25
_STANDARD_ERROR = 2


class _Overdue(BaseException):
    """It is no `Exception`, so that the plug-in's own handlers let it through."""


def _allowed_seconds() -> float:
    text = os.environ.get(VARIABLE) or str(DEFAULT_SECONDS)
    with contextlib.suppress(ValueError):
        if 0 < float(text) < threading.TIMEOUT_MAX / 2:
            return float(text)
    raise InputError(f"{VARIABLE} is {text!r}; give a positive number of seconds, such as 300")


class _Alarm:
    """Looks at the loading several times a second. Importing a large library, or a debugger's pause, is no hang."""

    def __init__(self, name: str, seconds: float) -> None:
        self._name = name
        self._seconds = seconds
        self._modules = len(sys.modules)
        self._since = monotonic()
        self._has_told = False

    def rearm(self) -> None:
        """Have Python print the stack if the next look never comes, as in compiled code, which no signal interrupts."""
        with contextlib.suppress(OSError):
            faulthandler.dump_traceback_later(self._seconds + 2 * _TICK_SECONDS, file=_STANDARD_ERROR)

    def __call__(self, _: int, frame: FrameType | None) -> None:
        self.rearm()
        is_paused = any(one.f_globals.get("__name__") == "bdb" for one, _ in traceback.walk_stack(frame))
        if is_paused or len(sys.modules) != self._modules:
            self._modules = len(sys.modules)
            self._since = monotonic()
        waited = monotonic() - self._since
        if waited > self._seconds:
            raise _Overdue(place_of(traceback.extract_stack(frame)))
        if waited > NOTICE_SECONDS and not self._has_told:
            self._has_told = True
            print(f"Still loading {self._name}, at {place_of(traceback.extract_stack(frame))}", file=sys.stderr)


@contextlib.contextmanager
def _ticking(alarm: _Alarm) -> Iterator[None]:
    """Call the `alarm` regularly. Only the main thread of a POSIX system can, and the caller's own timer is left."""
    can_tick = hasattr(signal, "setitimer") and threading.current_thread() is threading.main_thread()
    if not can_tick or signal.getitimer(signal.ITIMER_REAL)[0]:
        yield
        return
    before = signal.signal(signal.SIGALRM, alarm)
    signal.setitimer(signal.ITIMER_REAL, _TICK_SECONDS, _TICK_SECONDS)
    try:
        yield
    finally:
        signal.setitimer(signal.ITIMER_REAL, 0)
        signal.signal(signal.SIGALRM, before or signal.SIG_DFL)


@contextlib.contextmanager
def limited_import(name: str) -> Iterator[None]:
    """Refuse the plug-in `name` if the block, which loads it, goes on for too long."""
    seconds = _allowed_seconds()
    alarm = _Alarm(name, seconds)
    try:
        alarm.rearm()
        with _ticking(alarm):
            yield
    except _Overdue as overdue:
        raise InputError(
            f"{name} was still loading after {seconds:g} s, at {overdue}. Move that work into a function, or under "
            f'`if __name__ == "__main__":`. If it needs longer, set {VARIABLE}'
        ) from None
    finally:
        faulthandler.cancel_dump_traceback_later()
