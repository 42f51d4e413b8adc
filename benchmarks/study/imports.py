"""The source files that a module imports, found without running it."""

import ast
import hashlib
import sys
import sysconfig
from collections.abc import Iterator
from functools import cache
from importlib.util import resolve_name
from pathlib import Path
from types import ModuleType
from typing import NamedTuple

from benchmarks import PACKAGES, ROOT

_INSTALLED = tuple(sysconfig.get_path(name) for name in ("stdlib", "platstdlib", "purelib", "platlib"))


class File(NamedTuple):
    path: str
    content: bytes

    @property
    def is_package(self) -> bool:
        return self.path.endswith("__init__.py")


def _statements(node: ast.AST) -> Iterator[ast.AST]:
    """Like ast.walk, but it spares the expressions, which are most of a file and hold no import."""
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


def local_imports(module: str, file: File, folder: Path, within: tuple[str, ...] = ()) -> dict[str, File]:
    """The module and all that it imports from `folder`, directly or not; only from the packages `within`, if given."""
    found, waiting = {module: file}, [module]
    while waiting:
        current = waiting.pop()
        for name in _imported_names(current, found[current]):
            parts = name.split(".")
            if parts[0] in sys.stdlib_module_names or (within and parts[0] not in within):
                continue
            for depth in range(1, len(parts) + 1):
                prefix, base = ".".join(parts[:depth]), folder.joinpath(*parts[:depth])
                path = next((p for p in (base / "__init__.py", base.with_suffix(".py")) if p.is_file()), None)
                if path and prefix not in found:
                    found[prefix] = File(str(path), path.read_bytes())
                    waiting.append(prefix)
                    for parent in range(1, depth):  # folders without __init__.py are packages too
                        empty = File(str(folder.joinpath(*parts[:parent], "__init__.py")), b"")
                        found.setdefault(".".join(parts[:parent]), empty)
    return found


def digest(*parts: object) -> str:
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:20]


def fingerprint(files: dict[str, File]) -> str:
    return digest(sorted((name, file.content) for name, file in files.items()))


@cache
def own_fingerprint(module: str, within: tuple[str, ...] = PACKAGES) -> str:
    """Of one of our modules and those it imports. The packages' lists of names do not count."""
    path = ROOT.joinpath(*module.split(".")).with_suffix(".py")
    files = local_imports(module, File(str(path), path.read_bytes()), ROOT, within)
    return fingerprint({name: file for name, file in files.items() if not file.is_package})


@cache
def is_users(module: str, path: str) -> bool:
    """Whether a module is neither installed nor ours, and so may be missing where a worker runs."""
    return (
        Path(path).is_absolute()
        and "-packages" not in path
        and not path.startswith(_INSTALLED)
        and module.partition(".")[0] not in (*PACKAGES, "splitbench", "__main__")
    )


def user_modules() -> dict[str, ModuleType]:
    """The user's modules that are loaded."""
    return {
        name: module
        for name, module in list(sys.modules.items())
        if isinstance(module, ModuleType)
        and isinstance(path := vars(module).get("__file__"), str)
        and path.endswith(".py")
        and name == module.__name__
        and is_users(name, path)
    }
