"""The value of a parameter that is annotated `Path`."""

import tempfile
from dataclasses import dataclass, field
from functools import cache
from pathlib import Path
from typing import Any

from benchmarks.hashing import digest, sha256
from benchmarks.study.inputs import BaseFolder
from problems.data.fetching import file_bytes
from problems.data.files import File


@cache
def _copies() -> "tempfile.TemporaryDirectory[str]":
    """Return the folder for this process's copies of files that it does not have."""
    return tempfile.TemporaryDirectory(prefix="splitbench-")


@dataclass(frozen=True)
class PathFile(File):
    """A file or a folder that a plug-in opens itself. `place` is where it lies on the machine that read the config."""

    place: str = field(default="", repr=False)

    def read(self) -> Path:
        """Return the file's own path if the hashed bytes are there, and otherwise that of a copy with its name."""
        path = Path(self.place)
        if self.origin != "file" or (path.is_file() and path.read_bytes() == self.content):
            return path
        copy = Path(_copies().name, self.sha256, path.name)
        copy.parent.mkdir(exist_ok=True)
        copy.write_bytes(self.content)
        return copy


def path_value(value: Any, base: BaseFolder) -> Any:
    """Return a path, or a list of them, as what cells hash and workers get.

    A path is relative to the config's folder, or to the working folder if only that has it. A folder is known by the
    sizes and times of its files, and is not sent. A path that does not exist may be meant for output, and has no hash.
    """
    if isinstance(value, list | tuple):
        return type(value)(path_value(item, base) for item in value)
    if not isinstance(value, str | Path):
        return value
    given = Path(value).expanduser()
    beside = base.path(value)
    path = next((one for one in (beside, given) if one.exists()), beside).absolute()
    base.inputs.note(path)
    base.inputs.path_parameters.add(path)
    if path.is_file():
        content = file_bytes(path)
        file = PathFile(str(value), "file", sha256(content), content, str(path))
        base.note_data(value, path, file.sha256, content)
        return file
    if path.is_dir():
        stats = {str(one.relative_to(path)): one.stat() for one in path.rglob("*") if one.is_file()}
        listing = sorted((name, stat.st_size, stat.st_mtime_ns) for name, stat in stats.items())
        base.note_data(value, path)
        return PathFile(str(value), "folder", digest(listing), b"", str(path))
    return value if isinstance(value, str) else path
