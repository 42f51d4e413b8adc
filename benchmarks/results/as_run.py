"""as_run/, the copy of a run's config and code, and as_run.json, which says how they were run.

Data files and Python objects are only named, unless the user asks to keep them.
"""

import contextlib
import os
import pickle
import sys
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from benchmarks import CONFIGS, FORMAT
from benchmarks.hashing import digest, sha256
from benchmarks.results.folder import Folder, json_text
from benchmarks.results.names import COPIES, MANIFEST, Purpose
from benchmarks.results.paths import token_for, without_paths
from benchmarks.study.code import Code, python_code
from benchmarks.study.inputs import Inputs, UsedData
from benchmarks.study.nodes import Node, from_python
from benchmarks.study.plugins.frameworks import double_precision
from benchmarks.study.plugins.imports import SourceFile
from problems.data.fetching import file_bytes
from problems.data.text import decode

OBJECT = "$object"  # the key that stands for an object from Python, which JSON cannot hold
PYTHON = f"{sys.version_info.major}.{sys.version_info.minor}"  # a pickled function loads only in the same version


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


def _top_names(sources: set[Path]) -> dict[Path, str]:
    """Name the topmost folders that hold one of the `sources`. Those above them would spell out a path."""
    folders = {path.parent for path in sources}
    tops = sorted(folder for folder in folders if folders.isdisjoint(folder.parents))
    names: dict[Path, str] = {}
    for top in tops:
        name = "home" if top == Path.home().resolve() or top in Path.cwd().parents else top.name
        names[top] = "" if len(tops) == 1 else f"{name}_{len(names)}" if name in names.values() else name
    return names


class _Copies:
    """Collects the files of as_run/ by their names there."""

    def __init__(self, folder: Folder, inputs: Inputs, keeps_data: bool) -> None:
        self._root = folder.path.resolve()
        self._inputs = inputs
        self._keeps_data = keeps_data
        self._late = _late_helpers(inputs)
        codes = [*inputs.plugins.values(), *(inputs.objects.values() if keeps_data else ())]
        files = [file for code in codes for file in code.files.values()]
        files += [*inputs.attachments.values(), *self._late.values()]
        if inputs.config and Path(inputs.config.path).parent != CONFIGS:
            files.append(inputs.config)
        self.sources = {Path(file.path).resolve() for file in files}
        self._tops = _top_names(self.sources)
        self.contents: dict[str, bytes] = {}

    def add(self, file: SourceFile) -> str:
        path = Path(file.path).resolve()
        top = next((top for top in self._tops if top in path.parents and path in self.sources), None)
        name = Path(self._tops[top], path.relative_to(top)).as_posix() if top else path.name
        self.contents[name] = file.content
        return name

    def config(self, value: Any) -> str:
        """Add the config, which is this `value` unless it has a file."""
        file = self._inputs.config
        if file is None:
            self.contents["config.json"] = json_text(value).encode()
            return "config.json"
        text = decode(file.content, file.path)
        is_read_here = Path(file.path).resolve().is_relative_to(self._root / COPIES)
        return self.add(
            file if is_read_here or without_paths(text) == text else file._replace(content=without_paths(text).encode())
        )

    def helpers(self, code: Code) -> dict[str, str]:
        return {name: self.add(file) for name, file in (self._late | code.files).items() if name != code.module}

    def data(self, reference: str, used: UsedData) -> dict[str, str]:
        """Return what finds a data file again: its copy, or else where this machine had it."""
        if not self._keeps_data:
            near = os.path.relpath(used.path or "")
            places = {"token": token_for(str(used.path)), "near": "" if near.startswith("..") else near}
            return {"sha256": used.sha256, **places}
        name = f"data/{digest(without_paths(reference))[:8]}/{used.path.name if used.path else 'set'}"
        if used.sha256:
            self.contents[name] = used.content
        elif used.path:  # a folder, which may hold this run's own output
            is_copy = used.path.is_relative_to(self._root / COPIES)
            files = [
                path for path in used.path.rglob("*") if path.is_file() and (is_copy or self._root not in path.parents)
            ]
            self.contents |= {f"{name}/{path.relative_to(used.path).as_posix()}": file_bytes(path) for path in files}
        return {"sha256": used.sha256, "copy": name}

    def _object(self, value: Any) -> dict[str, Any]:
        code = self._inputs.objects.get(id(value))
        absent = {OBJECT: None, "name": code.name if code else getattr(value, "__name__", type(value).__name__)}
        if not self._keeps_data:
            return absent
        try:
            code = code or (python_code(value) if callable(value) else None)  # of a scale that was not run
            content = code.pickled if code else pickle.dumps(value)
        except Exception:
            return absent
        name = f"objects/{digest(content)}.pickle"
        self.contents[name] = content
        return absent | {OBJECT: name} | ({"is_built": code.is_built, "helpers": self.helpers(code)} if code else {})

    def plain(self, node: Node) -> Any:
        """Return a value as JSON can hold it."""
        value = node.value
        if isinstance(value, dict):
            return {key: self.plain(item) for key, item in value.items()}
        if isinstance(value, list):
            return list(map(self.plain, value))
        if isinstance(value, os.PathLike):
            return os.fspath(value)
        return value if isinstance(value, str | int | float | None) else self._object(value)


def as_run_files(folder: Folder, command: str, arguments: Mapping[str, Any], inputs: Inputs) -> dict[str, bytes]:
    """Return what a rerun needs of the `command`, which had these `arguments` and read these `inputs`."""
    keeps_data = bool(arguments["keep_data"])
    copies = _Copies(folder, inputs, keeps_data)
    options = {key: copies.plain(from_python(value, "")) for key, value in arguments.items()}
    manifest = {
        "format": FORMAT,
        "python": PYTHON,
        "command": command,
        "config": copies.config(options.pop("config")) if "config" in options else None,
        "is_from_python": inputs.config is None,
        "options": options,
        "with_fallbacks": inputs.with_fallbacks,
        "double_precision": double_precision(),
        "plugins": {
            reference: {"file": copies.add(code.files[code.module]), "helpers": copies.helpers(code)}
            for reference, code in inputs.plugins.items()
        },
        "attachments": {reference: copies.add(file) for reference, file in inputs.attachments.items()},
        "data": {key: copies.data(key, used) for key, used in inputs.data.items() if used.path or keeps_data},
        "files": {name: sha256(content) for name, content in copies.contents.items()},
    }
    files = {f"{COPIES}/{name}": content for name, content in copies.contents.items()}
    return files | {MANIFEST: json_text(manifest).encode()}


def write_as_run(folder: Folder, command: str, arguments: Mapping[str, Any], inputs: Inputs) -> None:
    """Replace the copies of the last run. Those that this run has read as its own inputs stay."""
    root = folder.path.resolve()
    read = [path for path in map(Path.resolve, inputs.stamps) if root / COPIES in path.parents]
    keep = {path.relative_to(root).as_posix() for one in read for path in (one, *one.rglob("*"))}
    folder.replace(Purpose.AS_RUN, as_run_files(folder, command, arguments, inputs), keep)
