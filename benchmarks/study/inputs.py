"""The files and objects that a config names: where they are found, and a record of those that were."""

from dataclasses import dataclass, field
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.hashing import digest
from benchmarks.study.code import Code, file_code
from benchmarks.study.plugins.imports import SourceFile
from benchmarks.study.plugins.reads import LARGEST_HASHED, stamp


class UsedData(NamedTuple):
    """A data file as it was read. A folder has no hash, and a set that was found by its name has no path."""

    path: Path | None
    sha256: str
    content: bytes


@dataclass
class Inputs:
    """What one command reads. A reference is a path as the config or an option writes it.

    Attributes:
        moved: Where a reference leads, if not to the path that it names. A rerun sets this, and the next two.
        moved_helpers: The helpers of each plug-in, under its reference, by the names of their modules.
        with_fallbacks: Whether the problems marked `fallback` run. It becomes true if some data are unavailable.
        config: The config's file, if it has one.
        plugins: The code of each plug-in, under the reference to its file.
        objects: The code of each function or built problem that came from Python, under the object's id.
        attachments: The files that belong to the config, such as its published values, by their references.
        data: The data files, by their references.
        path_parameters: The paths that plug-ins are given, to read or to write.
        late_helpers: The hashes of the user's modules that showed only while cells ran, by their paths.
        opened: The stamps of the files and the programs that the cells opened by themselves.
        stamps: The state of each path when it was read, or looked for in vain.
    """

    moved: dict[str, Path] = field(default_factory=dict)
    moved_helpers: dict[str, dict[str, SourceFile]] = field(default_factory=dict)
    with_fallbacks: bool = False
    config: SourceFile | None = None
    plugins: dict[str, Code] = field(default_factory=dict)
    objects: dict[int, Code] = field(default_factory=dict)
    attachments: dict[str, SourceFile] = field(default_factory=dict)
    data: dict[str, UsedData] = field(default_factory=dict)
    path_parameters: set[Path] = field(default_factory=set)
    late_helpers: dict[str, str] = field(default_factory=dict)
    opened: dict[Path, str] = field(default_factory=dict)
    stamps: dict[Path, str] = field(default_factory=dict)

    def moved_to(self, reference: str) -> Path | None:
        """Return where a `reference` leads in a rerun. An absolute one was stored short, so its end decides."""
        if reference in self.moved or not Path(reference).is_absolute():
            return self.moved.get(reference)
        path = Path(reference)
        for end in (Path(*path.parts[start:]) for start in range(1, len(path.parts))):
            if keys := [key for key in self.moved if Path(key).parts[-len(end.parts) :] == end.parts]:
                return self.moved[keys[0]]
        return None

    def note(self, path: Path) -> None:
        """Remember the state of a `path` that is about to be read."""
        if path.absolute() not in self.stamps:
            self.stamps[path.absolute()] = stamp(path)


@dataclass(frozen=True)
class BaseFolder:
    """The `folder` that some references are relative to, which is the config's or the working folder."""

    folder: Path = field(default_factory=Path.cwd)
    inputs: Inputs = field(default_factory=Inputs)
    typed: frozenset[str] = frozenset()  # references from the command line, which are relative to the working folder

    def folder_of(self, reference: Any) -> Path:
        return Path.cwd() if str(reference) in self.typed else self.folder

    def path(self, reference: Any) -> Path:
        path = self.inputs.moved_to(str(reference)) or self.folder_of(reference) / Path(reference).expanduser()
        self.inputs.note(path)
        return path

    def note_data(self, reference: Any, path: Path | None, sha256: str = "", content: bytes = b"") -> None:
        self.inputs.data[str(reference)] = UsedData(path and path.resolve(), sha256, content)

    def code(self, reference: str) -> Code:
        """Load `file.py:function`."""
        location = reference.rpartition(":")[0]
        code = file_code(reference, self.path(location), self.inputs.moved_helpers.get(location, {}))
        self.inputs.plugins[location] = code
        for file in code.files.values():
            is_read = file.content and len(file.content) <= LARGEST_HASHED  # an empty __init__.py may be made up
            self.inputs.stamps.setdefault(Path(file.path), digest(file.content) if is_read else stamp(Path(file.path)))
        return code
