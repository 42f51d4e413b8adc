"""An exception as its author needs to see it: at their own lines, without the frames of the harness."""

import traceback
from collections.abc import Iterable, Iterator
from pathlib import Path
from traceback import FrameSummary, StackSummary, TracebackException

from benchmarks import PACKAGES, ROOT
from benchmarks.installed import is_installed

LONGEST_MESSAGE = 1000  # characters of an exception's text
LONGEST_TRACEBACK = 10_000  # characters, counted from its end
_NOT_THE_USERS = (
    *(f"{ROOT / package}/" for package in PACKAGES),
    str(ROOT / "splitbench.py"),
    str(Path(traceback.__file__).parent),
    "<frozen",
    "<string",
)


def users_frames(frames: Iterable[FrameSummary]) -> list[FrameSummary]:
    """Return the `frames` that are neither ours, nor Python's, nor those of an installed package."""
    return [
        frame
        for frame in frames
        if not frame.filename.startswith(_NOT_THE_USERS)
        and not is_installed(frame.filename)
        and not frame.filename.endswith(".pyx")
    ]


def place_of(frames: Iterable[FrameSummary]) -> str:
    """Return the user's last line among the `frames`, as in "mine.py, line 3", or an empty string."""
    own = users_frames(frames)
    return f"{Path(own[-1].filename).name}, line {own[-1].lineno}" if own else ""


def _is_explained(error: BaseException) -> bool:
    """Tell whether the `error` is one of ours, whose message names the cause."""
    return type(error).__module__.partition(".")[0] in PACKAGES


def describe(error: BaseException) -> str:
    """Describe the error in one line, placed at the user's last line in the traceback if there is one."""
    if isinstance(error, SyntaxError):
        return f"{Path(error.filename or '').name}, line {error.lineno}: SyntaxError: {error.msg}"
    kind = "" if _is_explained(error) else type(error).__name__
    text = " ".join(str(error).split())[:LONGEST_MESSAGE]
    return ": ".join(filter(None, [place_of(traceback.extract_tb(error.__traceback__)), kind, text]))


def _shortened(text: str) -> str:
    """Write the paths relative to the working folder, and keep the end of a very long traceback."""
    text = text.replace(f'File "{Path.cwd()}/', 'File "').rstrip()
    return text if len(text) <= LONGEST_TRACEBACK else "…" + text[-LONGEST_TRACEBACK:]


def _chain(summary: TracebackException | None) -> Iterator[TracebackException]:
    """Yield an exception and those that Python shows above it."""
    while summary is not None:
        yield summary
        summary = summary.__cause__ or (None if summary.__suppress_context__ else summary.__context__)


def traceback_of(error: BaseException) -> str:
    """Return the traceback of the `error` with the user's frames alone.

    Where there are none, an error of ours has no traceback, and any other keeps all its frames.
    """
    chain = list(_chain(TracebackException.from_exception(error)))
    if isinstance(error, SyntaxError) or any(users_frames(one.stack) for one in chain):
        for one in chain:
            one.stack = StackSummary.from_list(users_frames(one.stack))
    elif _is_explained(error):
        return ""
    return _shortened("".join(chain[0].format()))


def stack_text(frames: Iterable[FrameSummary]) -> str:
    """Return the user's `frames` of a run that was killed, laid out like a traceback, or an empty string."""
    lines = traceback.format_list(users_frames(frames))
    return _shortened("".join(["Where it was (most recent call last):\n", *lines])) if lines else ""
