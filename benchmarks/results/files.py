"""Atomic writes, and the errors of a stored file."""

import contextlib
import os
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path

from benchmarks import FORMAT
from problems.errors import InputError


def write_file(path: Path, content: bytes) -> None:
    """Write a file atomically: whatever happens, it is whole or as it was before."""
    partial = path.with_name(f".{path.name}.{os.getpid()}.partial")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        partial.write_bytes(content)
        partial.replace(path)
    finally:
        with contextlib.suppress(OSError):
            partial.unlink()


def check_format(version: object, path: Path) -> None:
    if version != FORMAT:
        raise InputError(f"{path} has format version {version}, and this splitbench reads {FORMAT}; upgrade it")


@contextmanager
def reading(path: Path) -> Iterator[None]:
    """Name the file at `path` as damaged if the block, which interprets it, fails."""
    try:
        yield
    except InputError:
        raise
    except (OSError, EOFError, ValueError, LookupError, TypeError, AttributeError) as error:
        raise InputError(f"{path} is damaged ({error}); move it away, and run its command again") from None
