"""Reads as_run.json and as_run/ back, for a rerun. Nothing else reads them, since that loads the folder's code."""

import json
import os
import pickle
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.results.as_run import COPIES, MANIFEST, OBJECT, PYTHON, copy_path, sha256
from benchmarks.results.store import check_format
from benchmarks.study.code import Code, pickled_code
from benchmarks.study.inputs import Inputs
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


def _places_for(folder: Path, reference: str, known: dict[str, str]) -> Iterator[Path]:
    """Yield the paths at which a data file may be, from the most likely."""
    given = Path(reference).expanduser()
    yield folder.resolve() / known["from_results"]
    yield folder / COPIES / known["from_code"]
    for place in (Path.cwd(), folder, folder.resolve().parent):
        yield from (place / given, place / given.name)
    root = os.environ.get("SPLITBENCH_DATA")
    for parent, folders, files in os.walk(Path(root).expanduser()) if root else ():
        if given.name in (*folders, *files):
            yield Path(parent, given.name)


def _has_hash(path: Path, known: str) -> bool:
    """Tell whether the file has this hash, as it is or decompressed. A folder has none."""
    if not (known and path.is_file()):
        return not known and path.is_dir()
    content = file_bytes(path)
    return sha256(content) == known or hashed(path.name, "", content).sha256 == known


def _find_data(folder: Path, reference: str, known: dict[str, str]) -> Path:
    places = [Path(os.path.abspath(path)) for path in _places_for(folder, reference, known)]
    if found := next((path for path in places if _has_hash(path, known["sha256"])), None):
        return found
    other = next((f" {path} holds other data." for path in places if path.is_file()), "")
    mark = f", whose SHA-256 begins with {known['sha256'][:SHOWN_DIGITS]}" if known["sha256"] else ""
    raise InputError(
        f"the run used {reference}{mark}, and a results folder holds no data.{other} Put it in the folder {folder}, "
        "in the working folder, or in the one that SPLITBENCH_DATA names"
    )


class _Reader:
    def __init__(self, folder: Path, manifest: dict[str, Any]) -> None:
        self._folder = folder
        self._manifest = manifest

    def file(self, name: str) -> SourceFile:
        path = copy_path(self._folder, name)
        if not path.is_file():
            raise InputError(f"{self._folder} lacks {COPIES}/{name}, which the run used; copy the whole folder")
        return SourceFile(str(path), file_bytes(path))

    def helpers(self, names: dict[str, str]) -> dict[str, SourceFile]:
        return {module: self.file(name) for module, name in names.items()}

    def _object(self, stored: dict[str, Any]) -> Any:
        name = str(stored["name"])
        advice = "To share it, build it in a function in a file, and name that as file.py:function"
        if stored[OBJECT] is None:
            raise InputError(f"{self._folder} lacks `{name}`, which came from Python and was too large. {advice}")
        content = self.file(stored[OBJECT]).content
        if "helpers" not in stored:
            return pickle.loads(content)
        if (python := self._manifest["python"]) != PYTHON:
            raise InputError(f"`{name}` was stored by Python {python}, and only that version can load it. {advice}")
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
        for reference, known in manifest["data"].items():
            # A plug-in may name the file by its own place, which is now in as_run/.
            beside_copy = os.path.normpath((self._folder / COPIES).resolve() / known["from_code"])
            inputs.moved |= dict.fromkeys((reference, beside_copy), _find_data(self._folder, reference, known))
        return inputs

    def job(self) -> StoredJob:
        manifest = self._manifest
        edited = [name for name, known in manifest["files"].items() if sha256(self.file(name).content) != known]
        inputs = self.inputs()
        arguments = dict(self.from_json(manifest["options"]))
        if manifest["config"]:
            config = self.file(manifest["config"])
            arguments["config"] = (
                self.from_json(json.loads(config.content)) if manifest["is_from_python"] else config.path
            )
        return StoredJob(str(manifest["command"]), arguments, inputs, edited)


def load_job(folder: Path) -> StoredJob:
    """Return what was run in the `folder`. Its data must be on this machine."""
    path = folder / MANIFEST
    try:
        manifest = json.loads(path.read_bytes())
        check_format(manifest["format"], path)
        return _Reader(folder, manifest).job()
    except InputError:
        raise
    except (
        OSError,
        ValueError,
        KeyError,
        TypeError,
        AttributeError,
        ImportError,
        EOFError,
        pickle.UnpicklingError,
    ) as error:
        raise InputError(f"{path} or a file in {COPIES}/ is damaged ({type(error).__name__}: {error})") from None
