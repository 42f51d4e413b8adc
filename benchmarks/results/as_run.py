"""Writes as_run/, the copy of a run's config and code, and as_run.json, which says how they were run.

The copies keep their names and their places relative to each other. Data files are not copied, but named by hash.
"""

import contextlib
import hashlib
import json
import os
import pickle
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from benchmarks import CONFIGS, FORMAT
from benchmarks.hashing import digest
from benchmarks.results.store import update_file
from benchmarks.study.code import Code, python_code
from benchmarks.study.inputs import Inputs
from benchmarks.study.nodes import Node, from_python
from benchmarks.study.plugins.imports import SourceFile
from problems.errors import InputError

COPIES = "as_run"
MANIFEST = "as_run.json"
OBJECT = "$object"  # the key that stands for an object from Python, which JSON cannot hold
LARGEST_OBJECT = 10 * 2**20  # bytes; a larger one is mostly data
PYTHON = f"{sys.version_info.major}.{sys.version_info.minor}"  # a pickled function loads only in the same version


def sha256(content: bytes) -> str:
    return hashlib.sha256(content).hexdigest()


def copy_path(folder: Path, name: str) -> Path:
    """Return the path of the copy with this stored `name`, which must not lead out of as_run/."""
    root = (folder / COPIES).resolve()
    path = (root / name).resolve()
    if root not in path.parents:
        raise InputError(f"{folder / MANIFEST} names {name}, which is outside {COPIES}/")
    return path


def _module_name(path: Path) -> str:
    parts = [] if path.stem == "__init__" else [path.stem]
    while (path.parent / "__init__.py").is_file() and path.parent.name:
        path = path.parent
        parts.insert(0, path.name)
    return ".".join(parts)


def _late_helpers(inputs: Inputs) -> dict[str, SourceFile]:
    """Return the modules that showed only at run time, unless they have been edited since."""
    files = {}
    for path, known in inputs.late_helpers.items():
        with contextlib.suppress(OSError):
            if digest(content := Path(path).read_bytes()) == known:
                files[_module_name(Path(path))] = SourceFile(path, content)
    return files


class _Copies:
    """Collects the files of as_run/ by their names there."""

    def __init__(self, inputs: Inputs) -> None:
        self._inputs = inputs
        self._late = _late_helpers(inputs)
        codes = [*inputs.plugins.values(), *inputs.objects.values()]
        files = [file for code in codes for file in code.files.values()]
        files += [*inputs.attachments.values(), *self._late.values()]
        if inputs.config and Path(inputs.config.path).parent != CONFIGS:
            files.append(inputs.config)
        self.sources = {Path(file.path).resolve() for file in files}
        self.root = Path(os.path.commonpath([path.parent for path in self.sources] or [Path.cwd()]))
        self.contents: dict[str, bytes] = {}

    def add(self, file: SourceFile) -> str:
        path = Path(file.path).resolve()
        name = path.relative_to(self.root).as_posix() if path in self.sources else path.name
        self.contents[name] = file.content
        return name

    def helpers(self, code: Code) -> dict[str, str]:
        return {name: self.add(file) for name, file in (self._late | code.files).items() if name != code.module}

    def _pickle(self, content: bytes) -> str | None:
        if len(content) > LARGEST_OBJECT:
            return None
        name = f"objects/{digest(content)}.pickle"
        self.contents[name] = content
        return name

    def _object(self, value: Any) -> dict[str, Any]:
        code = self._inputs.objects.get(id(value))
        try:
            code = code or (python_code(value) if callable(value) else None)  # of a scale that was not run
            content = code.pickled if code else pickle.dumps(value)
        except Exception:
            return {OBJECT: None, "name": type(value).__name__}
        if code is None:
            return {OBJECT: self._pickle(content), "name": type(value).__name__}
        return {
            OBJECT: self._pickle(content),
            "name": code.name,
            "is_built": code.is_built,
            "helpers": self.helpers(code),
        }

    def as_json(self, node: Node) -> Any:
        value = node.value
        if isinstance(value, dict):
            return {key: self.as_json(item) for key, item in value.items()}
        if isinstance(value, list):
            return list(map(self.as_json, value))
        if isinstance(value, os.PathLike):
            return os.fspath(value)
        return value if isinstance(value, str | int | float | None) else self._object(value)


def _remove_stale(folder: Path, copies: _Copies) -> None:
    """Remove the copies that the last run made and this one does not, unless they have been edited."""
    with contextlib.suppress(OSError, ValueError, KeyError, TypeError, AttributeError):
        for name, known in json.loads((folder / MANIFEST).read_bytes())["files"].items():
            path = copy_path(folder, name)
            is_ours = path.is_file() and path not in copies.sources and sha256(path.read_bytes()) == known
            if is_ours and name not in copies.contents:
                path.unlink()


def write_as_run(folder: Path, command: str, arguments: Mapping[str, Any], inputs: Inputs) -> None:
    """Store what a rerun needs of the `command`, which had these `arguments` and read these `inputs`."""
    copies = _Copies(inputs)
    options = {key: copies.as_json(from_python(value, "")) for key, value in arguments.items()}
    config = options.pop("config", None)
    if inputs.config and config is not None:
        config = copies.add(inputs.config)
    elif config is not None:
        copies.contents["config.json"] = (json.dumps(config, indent=2) + "\n").encode()
        config = "config.json"
    manifest = {
        "format": FORMAT,
        "python": PYTHON,
        "command": command,
        "config": config,
        "is_from_python": inputs.config is None,
        "options": options,
        "with_fallbacks": inputs.with_fallbacks,
        "plugins": {
            reference: {"file": copies.add(code.files[code.module]), "helpers": copies.helpers(code)}
            for reference, code in inputs.plugins.items()
        },
        "attachments": {reference: copies.add(file) for reference, file in inputs.attachments.items()},
        "data": {
            reference: {
                "sha256": known,
                "from_code": os.path.relpath(path, copies.root),
                "from_results": os.path.relpath(path, folder.resolve()),
            }
            for reference, (path, known) in inputs.data.items()
        },
        "files": {name: sha256(content) for name, content in copies.contents.items()},
    }
    _remove_stale(folder, copies)
    for name, content in copies.contents.items():
        path = folder / COPIES / name
        if path.resolve() not in copies.sources:
            update_file(path, content)
    update_file(folder / MANIFEST, json.dumps(manifest, indent=2) + "\n")
