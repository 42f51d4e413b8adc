"""The source files that a module imports, found without running it."""

import ast
import hashlib
import sys
import sysconfig
from collections.abc import Callable, Iterator
from functools import cache
from importlib.util import resolve_name
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

from benchmarks import PACKAGES

_INSTALLED = tuple(sysconfig.get_path(name) for name in ("stdlib", "platstdlib", "purelib", "platlib"))


class File(NamedTuple):
    """A source file."""

    path: str
    content: bytes

    @property
    def is_package(self) -> bool:
        return self.path.endswith("__init__.py")


def _statements(node: ast.AST) -> Iterator[ast.AST]:
    """Walk the statements under `node`. The expressions are skipped, since they are most of a file."""
    yield node
    for field in ("body", "orelse", "finalbody", "handlers", "cases"):
        for child in getattr(node, field, ()):
            yield from _statements(child)


@cache
def _imported_names(module: str, file: File) -> list[str]:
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


def local_imports(
    module: str, file: File, folder: Path, is_wanted: Callable[[str], bool] = lambda _: True
) -> dict[str, File]:
    """Return a module and all that it imports from a folder, directly or not, by their names.

    Args:
        module: The name of the module.
        file: Its source.
        folder: Where its imports are looked for.
        is_wanted: Says whether to take the module of this name, and to follow its imports.
    """
    found = {module: file}
    waiting = [module]
    while waiting:
        current = waiting.pop()
        for name in _imported_names(current, found[current]):
            parts = name.split(".")
            if parts[0] in sys.stdlib_module_names:
                continue
            for depth in range(1, len(parts) + 1):
                prefix = ".".join(parts[:depth])
                if prefix in found or not is_wanted(prefix):
                    continue
                base = folder.joinpath(*parts[:depth])
                path = next((p for p in (base / "__init__.py", base.with_suffix(".py")) if p.is_file()), None)
                if path:
                    found[prefix] = File(str(path), path.read_bytes())
                    waiting.append(prefix)
                    for parent in range(1, depth):  # folders without __init__.py are packages too
                        empty = File(str(folder.joinpath(*parts[:parent], "__init__.py")), b"")
                        found.setdefault(".".join(parts[:parent]), empty)
    return found


def digest(*parts: object) -> str:
    """Return a short hash of the `parts`, as they are written."""
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:20]


def fingerprint(files: dict[str, File]) -> str:
    """Return a short hash of the names and the contents of the `files`."""
    return digest(sorted((name, file.content) for name, file in files.items()))


@cache
def is_users(module: str, path: str) -> bool:
    """Return whether the `module` at `path` is neither installed nor ours, so that a worker may lack it."""
    return (
        Path(path).is_absolute()
        and "-packages" not in path
        and not path.startswith(_INSTALLED)
        and module.partition(".")[0] not in (*PACKAGES, "splitbench", "__main__")
    )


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
