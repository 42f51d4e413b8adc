"""The source files that a module imports, found without running it."""

import ast
import linecache
import sys
import sysconfig
import time
from collections.abc import Callable, Iterator
from functools import cache
from importlib.util import decode_source, find_spec, resolve_name
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

from benchmarks import PACKAGES, ROOT
from benchmarks.hashing import digest
from benchmarks.installed import is_installed

_INSTALLED = tuple(sysconfig.get_path(name) for name in ("stdlib", "platstdlib", "purelib", "platlib"))
NUMERICAL = ("numpy", "scipy", "numba", "qdldl", "clarabel")  # any cell may use these libraries, if only to find f*
OUR_FOLDERS = tuple(f"{ROOT / package}/" for package in PACKAGES)


class SourceFile(NamedTuple):
    """A source file."""

    path: str
    content: bytes

    @property
    def is_package(self) -> bool:
        return self.path.endswith("__init__.py")

    def remember_lines(self) -> None:
        """Let tracebacks and debuggers quote these lines, whatever the disk holds by then."""
        lines = [f"{line}\n" for line in decode_source(self.content).split("\n")]
        linecache.cache[self.path] = len(self.content), None, lines, self.path


def _statements(node: ast.AST) -> Iterator[ast.AST]:
    """Walk the statements under `node`. The expressions are skipped, since they are most of a file."""
    yield node
    for field in ("body", "orelse", "finalbody", "handlers", "cases"):
        for child in getattr(node, field, ()):
            yield from _statements(child)


@cache
def _imported_names(module: str, file: SourceFile) -> list[str]:
    def names() -> Iterator[str]:
        for node in _statements(ast.parse(file.content, file.path)):
            if isinstance(node, ast.Import):
                yield from (alias.name for alias in node.names)
            elif isinstance(node, ast.ImportFrom):
                package = module if file.is_package else module.rpartition(".")[0]
                if package or not node.level:
                    base = resolve_name("." * node.level + (node.module or ""), package)
                    yield from (f"{base}.{alias.name}" for alias in node.names)

    return list(names())


def users_folder(name: str) -> Path | None:
    """Return the folder from which Python would import the top-level module `name`, if that is one of the user's."""
    try:
        spec = find_spec(name)
    except (ImportError, ValueError):
        return None
    places = [*(spec.submodule_search_locations or [spec.origin or ""])] if spec else []
    return Path(places[0]).parent if places and is_users(name, places[0]) else None


def local_imports(
    module: str,
    file: SourceFile,
    locate: Callable[[str], Path | None],
    is_wanted: Callable[[str], bool] = lambda _: True,
) -> dict[str, SourceFile]:
    """Return a module and all that it imports, directly or not, by their names.

    Args:
        module: The name of the module.
        file: Its source.
        locate: Gives the folder in which to look for the top-level module of this name, or None to skip it.
        is_wanted: Says whether to take the module of this name, and to follow its imports.
    """
    found = {module: file}
    waiting = [module]
    while waiting:
        current = waiting.pop()
        for name in _imported_names(current, found[current]):
            parts = name.split(".")
            if parts[0] in sys.stdlib_module_names or not (folder := locate(parts[0])):
                continue
            for depth in range(1, len(parts) + 1):
                prefix = ".".join(parts[:depth])
                if prefix in found or not is_wanted(prefix):
                    continue
                base = folder.joinpath(*parts[:depth])
                path = next((p for p in (base / "__init__.py", base.with_suffix(".py")) if p.is_file()), None)
                if path:
                    found[prefix] = SourceFile(str(path), path.read_bytes())
                    waiting.append(prefix)
                    for parent in range(1, depth):  # folders without __init__.py are packages too
                        empty = SourceFile(str(folder.joinpath(*parts[:parent], "__init__.py")), b"")
                        found.setdefault(".".join(parts[:parent]), empty)
    return found


def fingerprint(files: dict[str, SourceFile]) -> str:
    """Return a short hash of the names and the contents of the `files`."""
    return digest(sorted((name, file.content) for name, file in files.items()))


@cache
def is_users(module: str, path: str) -> bool:
    """Return whether the `module` at `path` is neither installed nor ours, so that a worker may lack it."""
    return (
        Path(path).is_absolute()
        and not is_installed(path)
        and not path.startswith(_INSTALLED)
        and module.partition(".")[0] not in (*PACKAGES, "splitbench", "__main__")
    )


@cache
def is_standard(path: str) -> bool:
    """Return whether the source file at `path` is a part of Python itself."""
    return path.startswith(("<frozen", *_INSTALLED[:2])) and not is_installed(path)


@cache
def is_own_source(path: str) -> bool:
    """Return whether the source file at `path` is the user's. A notebook's cell is, although it has no real path."""
    return not (is_standard(path) or is_installed(path) or path.startswith(OUR_FOLDERS))


def user_modules() -> dict[str, ModuleType]:
    """Return the user's modules that are loaded."""
    return {
        name: module
        for name, module in list(sys.modules.items())
        if isinstance(module, ModuleType)
        and isinstance(path := vars(module).get("__file__"), str)
        and path.endswith(".py")
        and name == module.__name__
        and is_users(name, path)
    }


_FIRST_HASHES: dict[str, str] = {}


def loaded_helpers(since: float) -> dict[str, str]:
    """Return the hash of each of the user's modules that is loaded from the disk, by its path.

    A file is hashed when it is first seen. If it was saved after the time `since`, when it was not loaded yet, its
    loaded version is unknown, and so is its hash.
    """
    paths = [str(module.__file__) for module in user_modules().values()]
    for path in set(paths) - set(_FIRST_HASHES):
        is_known = Path(path).is_file() and not since <= Path(path).stat().st_mtime <= time.time()
        _FIRST_HASHES[path] = digest(Path(path).read_bytes()) if is_known else ""
    return {path: _FIRST_HASHES[path] for path in paths}


def has_changed(helpers: dict[str, str]) -> bool:
    """Return whether a file of these `helpers` has another hash now. One that only a worker has cannot be checked."""
    return any(Path(path).is_file() and digest(Path(path).read_bytes()) != known for path, known in helpers.items())
