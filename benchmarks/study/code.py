"""A solver's or a problem's function, in a form that can be hashed and sent to a worker on any machine."""

import importlib
import sys
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field, replace
from functools import partial
from pathlib import Path
from types import ModuleType
from typing import Any

from benchmarks import PACKAGES, ROOT
from benchmarks.hashing import digest
from benchmarks.measuring.tracebacks import describe
from benchmarks.study.fingerprints import own_fingerprint
from benchmarks.study.nodes import nearest
from benchmarks.study.plugins.import_limit import limited_import
from benchmarks.study.plugins.imports import SourceFile, fingerprint, local_imports, user_modules, users_folder
from benchmarks.study.plugins.pickling import pack, unpack
from benchmarks.study.plugins.snapshot import Snapshot
from problems.declaration import Declaration
from problems.errors import InputError

_SNAPSHOTS: dict[str, Snapshot] = {}
_UNPICKLED = "<unpickled>"  # the name of the module that holds a function which came from Python


@dataclass(frozen=True)
class Code:
    name: str  # as the results show it
    function: str
    fingerprint: str
    module: str = ""
    files: dict[str, SourceFile] = field(default_factory=dict, repr=False)
    pickled: bytes = field(default=b"", repr=False)
    is_built: bool = False  # whether it returns a problem that was built beforehand, whatever the seed
    origins: bytes = field(default=b"", repr=False, compare=False)  # where the pickled functions were written

    @property
    def is_bundled(self) -> bool:
        return not (self.files or self.pickled)

    @property
    def declaration(self) -> Declaration:
        """What a bundled function declares about itself. A plug-in's declaration is empty."""
        function = getattr(importlib.import_module(self.module), self.function) if self.is_bundled else None
        return function.declaration if function else Declaration()

    @property
    def snapshot(self) -> Snapshot:
        """Its modules in this process. The functions of one file share them."""
        return _SNAPSHOTS.setdefault(self.module + self.fingerprint, Snapshot(self.files))

    @contextmanager
    def loaded(self) -> Iterator[Any]:
        """Provide the function. Its helpers can be imported while the context lasts."""
        if self.pickled:
            snapshot = self.snapshot
            if _UNPICKLED not in snapshot.modules:
                with snapshot.loading():
                    holder = ModuleType(_UNPICKLED)
                    vars(holder)["function"] = unpack(self.pickled, self.origins)
                    snapshot.modules[_UNPICKLED] = holder
            with snapshot.installed():
                yield snapshot.modules[_UNPICKLED].function
        elif self.files:
            with self.snapshot.installed():
                names = vars(importlib.import_module(self.module))
                if not callable(names.get(self.function)):
                    defined = [key for key, item in names.items() if getattr(item, "__module__", "") == self.module]
                    path = self.files[self.module].path
                    raise InputError(f"{path} has no function `{self.function}`. {nearest(self.function, defined)}")
                yield names[self.function]
        elif own_fingerprint(self.module) != self.fingerprint:
            raise InputError(f"the worker's source of `{self.name}` differs; install the same splitbench everywhere")
        else:
            yield getattr(importlib.import_module(self.module), self.function)


def bundled_code(name: str, module: str) -> Code:
    return Code(name, name, own_fingerprint(module), module)


def _sources(module: str, file: SourceFile, has_run: bool) -> dict[str, SourceFile]:
    """Return a plug-in and the helpers that it names, from its own folder.

    Once it `has_run`, and may have added to sys.path, those from the user's other folders are included.
    """
    folder = Path(file.path).parent

    def locate(name: str) -> Path | None:
        if folder == ROOT and name in (*PACKAGES, "splitbench"):
            return None
        is_beside = (folder / f"{name}.py").is_file() or (folder / name / "__init__.py").is_file()
        return (users_folder(name) if has_run and not is_beside else None) or folder

    files = local_imports(module, file, locate)
    if shadowing := set(files) & set(PACKAGES):
        name = min(shadowing)
        raise InputError(
            f"{Path(file.path).name} imports {files[name].path}, which shadows splitbench's `{name}`; rename it"
        )
    return files


def _loaded_beside(module: str, files: dict[str, SourceFile]) -> dict[str, SourceFile]:
    """Run a plug-in, and return the user's modules that it loaded from the disk. No import statement need name those.

    They are unloaded even if it fails, so that the next try sees their next version.
    """
    before = set(user_modules())
    try:
        with Snapshot(files).installed():
            importlib.import_module(module)
    finally:
        loaded = {name: str(sys.modules.pop(name).__file__) for name in user_modules().keys() - before}
    return {name: SourceFile(path, Path(path).read_bytes()) for name, path in loaded.items()}


def file_code(reference: str, path: Path, kept: dict[str, SourceFile]) -> Code:
    """Return the code of `file.py:function`, with its helpers. The file is run here, to find mistakes early.

    Args:
        reference: The file and the function, as the user wrote them.
        path: Where the file is.
        kept: Helpers that take the place of any others with the same names.
    """
    function = reference.rpartition(":")[2]
    path = path.resolve()
    if not path.is_file():
        raise InputError(
            f"there is no file {path}; write file.py:function, relative to the config or, in an option, to the "
            "working folder"
        )
    module = f"splitbench_plugin_{digest(str(path))}"
    importlib.invalidate_caches()
    try:
        file = SourceFile(str(path), path.read_bytes())
        with limited_import(reference):
            files = _loaded_beside(module, _sources(module, file, has_run=False) | kept)
        files |= _sources(module, file, has_run=True) | kept
        helpers = {name: helper for name, helper in files.items() if name != module}
        code = Code(reference, function, digest(file.content, fingerprint(helpers)), module, files)
        with limited_import(reference), code.loaded():
            return code
    except InputError:
        raise
    except (Exception, SystemExit) as error:
        raise InputError(f"{reference} cannot be loaded: {describe(error)}") from None


def pickled_code(name: str, pickled: bytes, helpers: dict[str, SourceFile], origins: bytes = b"") -> Code:
    identity = digest(pickled, fingerprint(helpers)) if helpers else digest(pickled)
    return Code(name, name, identity, files=helpers, pickled=pickled, origins=origins)


def python_code(function: Callable[..., Any]) -> Code:
    name = getattr(getattr(function, "func", function), "__name__", type(function).__name__)
    try:
        pickled, origins, helpers = pack(function)
    except Exception as error:
        raise InputError(
            f"`{name}` cannot be sent to a worker ({error}); put it in a file, and name it file.py:{name}"
        ) from None
    return pickled_code(name, pickled, helpers, origins)


def _given(problem: Any) -> Any:
    """Stored pickles name this function with its module, so neither may be renamed."""
    return problem


def built_code(problem: Any) -> Code:
    code = python_code(partial(_given, problem))
    name = f"problem {code.fingerprint[:6]}"
    return replace(code, name=name, function=name, is_built=True)
