"""Reads as_run.json and as_run/ back, for a rerun. Nothing else reads them, since that loads the folder's code."""

import json
import os
import pickle
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.hashing import sha256
from benchmarks.results.as_run import OBJECT, PYTHON
from benchmarks.results.files import reading
from benchmarks.results.folder import Folder
from benchmarks.results.names import COPIES, MANIFEST
from benchmarks.results.paths import path_of
from benchmarks.study.code import Code, pickled_code
from benchmarks.study.inputs import Inputs
from benchmarks.study.plugins.frameworks import double_precision, set_double_precision
from benchmarks.study.plugins.imports import SourceFile
from problems.data.fetching import file_bytes, hashed
from problems.errors import InputError

SHOWN_DIGITS = 16  # of a hash


class StoredJob(NamedTuple):
    """A `command` with its `arguments`. The `inputs` lead to the copies, of which some may have been `edited`."""

    command: str
    arguments: dict[str, Any]
    inputs: Inputs
    edited: list[str]


def _copy_path(folder: Path, name: str) -> Path:
    """Return the path of the copy with this stored `name`, which must not lead out of as_run/."""
    root = (folder / COPIES).resolve()
    path = (root / name).resolve()
    if root not in path.parents:
        raise InputError(f"{folder / MANIFEST} names {name}, which is outside {COPIES}/")
    return path


def _places_for(folder: Path, reference: str, known: dict[str, str]) -> Iterator[Path]:
    """Yield the paths at which a data file may be, from the most likely."""
    given = Path(os.path.expanduser(reference))
    if "copy" in known:
        yield _copy_path(folder, known["copy"])
    if "from_results" in known:  # as an earlier release stored it
        yield folder.resolve() / known["from_results"]
    ends = [Path(known.get("near") or given.name), Path(*(part for part in given.parts if part != ".."))]
    yield from (place / end for place in (folder.resolve(), *folder.resolve().parents) for end in ends)
    if original := path_of(known.get("token", "")):
        yield Path(original)
    for place in (Path.cwd(), folder, folder.resolve().parent):
        yield from (place / given, place / given.name)
    root = os.environ.get("SPLITBENCH_DATA")
    for parent, folders, files in os.walk(Path(root).expanduser()) if root else ():
        if given.name in (*folders, *files):
            yield Path(parent, given.name)


def _has_hash(path: Path, known: str) -> bool:
    """Tell whether the file has this hash, as it is or decompressed. A folder has none."""
    if not (known and os.path.isfile(path)):
        return not known and os.path.isdir(path)
    content = file_bytes(path)
    return sha256(content) == known or hashed(path.name, "", content).sha256 == known


class _Reader:
    def __init__(self, folder: Path, manifest: dict[str, Any]) -> None:
        self._folder = folder
        self._manifest = manifest
        self._lacking_data: list[str] = []
        self._lacking_objects: dict[str, None] = {}

    def file(self, name: str) -> SourceFile:
        path = _copy_path(self._folder, name)
        if not path.is_file():
            raise InputError(f"{self._folder} lacks {COPIES}/{name}, which the run used; copy the whole folder")
        return SourceFile(str(path), file_bytes(path))

    def helpers(self, names: dict[str, str]) -> dict[str, SourceFile]:
        return {module: self.file(name) for module, name in names.items()}

    def _data(self, reference: str, known: dict[str, str]) -> Path:
        places = [Path(os.path.abspath(path)) for path in _places_for(self._folder, reference, known)]
        if found := next((path for path in places if _has_hash(path, known["sha256"])), None):
            return found
        other = next((f" ({path} holds other data)" for path in places if os.path.isfile(path)), "")
        mark = f", whose SHA-256 begins with {known['sha256'][:SHOWN_DIGITS]}" if known["sha256"] else ""
        self._lacking_data.append(f"{reference}{mark}{other}")
        return Path(reference)

    def _require_whole(self) -> None:
        """Name all that the run used and that cannot be found."""
        lines = [f"  the data {one}" for one in self._lacking_data]
        lines += [f"  `{name}`, which came from Python" for name in self._lacking_objects]
        if not lines:
            return
        if self._lacking_data:
            lines.append("Put the data in that folder, in the working folder, or under SPLITBENCH_DATA.")
        advice = "Its author can make a folder that has everything with --keep-data, or keep_data=True in Python"
        raise InputError("\n".join([f"{self._folder} lacks what its run used:", *lines, advice]))

    def _object(self, stored: dict[str, Any]) -> Any:
        name = str(stored["name"])
        if stored[OBJECT] is None:
            return self._lacking_objects.setdefault(name)
        content = self.file(stored[OBJECT]).content
        if "helpers" not in stored:
            return pickle.loads(content)
        if (python := self._manifest["python"]) != PYTHON:
            raise InputError(f"`{name}` was stored by Python {python}, and only that version can load it")
        code: Code = pickled_code(name, content, self.helpers(stored["helpers"]))
        return replace(code, is_built=bool(stored["is_built"]))

    def from_json(self, value: Any) -> Any:
        if isinstance(value, dict):
            return (
                self._object(value) if OBJECT in value else {key: self.from_json(item) for key, item in value.items()}
            )
        return list(map(self.from_json, value)) if isinstance(value, list) else value

    def inputs(self) -> Inputs:
        manifest = self._manifest
        inputs = Inputs(with_fallbacks=bool(manifest["with_fallbacks"]))
        for reference, plugin in manifest["plugins"].items():
            inputs.moved[reference] = Path(self.file(plugin["file"]).path)
            inputs.moved_helpers[reference] = self.helpers(plugin["helpers"])
        inputs.moved |= {reference: Path(self.file(name).path) for reference, name in manifest["attachments"].items()}
        inputs.moved |= {reference: self._data(reference, known) for reference, known in manifest["data"].items()}
        return inputs

    def job(self) -> StoredJob:
        manifest = self._manifest
        edited = [name for name, known in manifest["files"].items() if sha256(self.file(name).content) != known]
        inputs = self.inputs()
        set_double_precision([*double_precision(), *manifest.get("double_precision", ())])  # as its script did
        arguments = dict(self.from_json(manifest["options"]))
        if manifest["config"]:
            config = self.file(manifest["config"])
            arguments["config"] = (
                self.from_json(json.loads(config.content)) if manifest["is_from_python"] else config.path
            )
        self._require_whole()
        return StoredJob(str(manifest["command"]), arguments, inputs, edited)


def load_job(folder: Folder) -> StoredJob:
    """Return what was run in the `folder`. Its data must be on this machine."""
    try:
        with reading(folder.path / MANIFEST):
            return _Reader(folder.path, folder.read_json(MANIFEST)).job()
    except (ImportError, pickle.UnpicklingError) as error:
        raise InputError(f"a Python object in {folder.path / COPIES} cannot be loaded ({error})") from None
