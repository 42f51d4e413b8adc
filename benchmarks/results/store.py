"""A run's folder: one file for each finished cell, written atomically, and a lock against a second writer."""

import errno
import json
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager
from pathlib import Path

from benchmarks import FORMAT
from benchmarks.measuring.outcome import Outcome
from benchmarks.measuring.status import RETRIED, Status
from benchmarks.study.cell import Cell
from benchmarks.study.plugins.imports import has_changed
from problems.errors import InputError

TUNING = "tuning"  # the folder of the trials
_NO_LOCKS = (errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP, errno.ENOTSUP)


def _encoded(content: str | bytes) -> bytes:
    return content.encode(errors="backslashreplace") if isinstance(content, str) else content


def write_file(path: Path, content: str | bytes) -> None:
    """Write a file atomically: whatever happens, it is whole or as it was before."""
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        partial.write_bytes(_encoded(content))
        partial.replace(path)
    except OSError as error:
        if partial.exists():
            partial.unlink()
        raise InputError(
            f"cannot write {path}: {error.strerror}. Finished cells are kept; mend that and run again"
        ) from None


def update_file(path: Path, content: str | bytes) -> None:
    """Write a file only if its content differs, so that its age tells whether a report is out of date."""
    if not path.is_file() or path.read_bytes() != _encoded(content):
        write_file(path, content)


def damaged(path: Path, error: Exception) -> InputError:
    return InputError(f"{path} is damaged ({error}); run its config again to rewrite it")


def check_format(version: object, path: Path) -> None:
    if version != FORMAT:
        raise InputError(f"{path} has format version {version}, and this splitbench reads {FORMAT}; upgrade it")


@contextmanager
def locked(folder: Path) -> Iterator[None]:
    """Keep other commands out of the folder. Some network file systems have no locks, and then the run goes on."""
    import fcntl  # reports are drawn on Windows too, which lacks it

    with ExitStack() as stack:
        try:
            folder.mkdir(parents=True, exist_ok=True)
            lock = stack.enter_context((folder / ".lock").open("a"))
            fcntl.flock(lock, fcntl.LOCK_EX | fcntl.LOCK_NB)
            stack.callback(fcntl.flock, lock, fcntl.LOCK_UN)  # a forked child may still hold the file open
        except BlockingIOError:
            raise InputError(f"another command is writing to {folder}; wait for it, or choose another --out") from None
        except OSError as error:
            if error.errno not in _NO_LOCKS:
                raise InputError(f"cannot write to {folder}: {error.strerror}; choose another --out") from None
        yield


def cell_path(folder: Path, key: str) -> Path:
    return folder / "cells" / f"{key}.json"


def save(folder: Path, cell: Cell, outcome: Outcome) -> None:
    write_file(cell_path(folder, cell.key), json.dumps({"format": FORMAT, **vars(outcome)}))


def stored(path: Path) -> Outcome | None:
    """Return the outcome in a cell's file, or None if that is missing or damaged."""
    try:
        content = json.loads(path.read_bytes())
        version = content.pop("format")
        outcome = Outcome(**content) if version == FORMAT else None
        if outcome and not (outcome.row["status"] in set(Status) and isinstance(outcome.helpers, dict)):
            return None
    except (OSError, ValueError, KeyError, TypeError, AttributeError):
        return None
    check_format(version, path)
    return outcome


def reusable(folder: Path, cell: Cell) -> Outcome | None:
    """Return the cell's stored outcome, or None if there is none, or if it is of a kind that is tried again."""
    outcome = stored(cell_path(folder, cell.key))
    return None if not outcome or outcome.row["status"] in RETRIED or has_changed(outcome.helpers) else outcome
