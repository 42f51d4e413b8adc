"""A plug-in's modules, as they were when they were hashed, and as they are when they have just been loaded."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager
from importlib.abc import Loader, MetaPathFinder
from importlib.machinery import ModuleSpec
from pathlib import Path
from types import ModuleType
from typing import Any

import cloudpickle

from benchmarks.study.plugins.frameworks import without_numbas_cache
from benchmarks.study.plugins.imports import SourceFile
from benchmarks.study.plugins.randomness import position
from benchmarks.study.plugins.reads import recording
from benchmarks.study.plugins.state import is_compiled, state_of, variables

_NO_FOLDER = "<plug-in>"


class _PathEntry(str):
    """An entry of sys.path. multiprocessing pickles those for a new process, which then serves the same `files`."""

    files: dict[str, SourceFile]

    def __reduce__(self) -> tuple[Any, ...]:
        return _serve, (self.files,)


def _serve(files: dict[str, SourceFile]) -> str:
    sys.meta_path.insert(0, Snapshot(files))
    return _NO_FOLDER


class Snapshot(MetaPathFinder, Loader):
    """Serves a plug-in and its helpers from the bytes that were hashed, apart from other plug-ins' helpers.

    Attributes:
        modules: Those that are loaded. A function that came from Python stands among them, as a module of its own.
        reads: The stamps of what they read while they were loaded.
    """

    def __init__(self, files: dict[str, SourceFile]) -> None:
        self.files = files
        self.modules: dict[str, ModuleType] = {}
        self.reads: dict[str, str] = {}
        self._earlier: dict[str, ModuleType] = {}
        self._states: list[tuple[list[str], int | None]] | None = None  # of the modules of each import, once refreshed
        self._is_loading = False

    def find_spec(self, name: str, path: object = None, target: object = None) -> ModuleSpec | None:
        file = self.files.get(name)
        if file is None:
            return None
        spec = ModuleSpec(name, self, origin=file.path)
        if file.is_package:  # its compiled parts, and those that no import names, still come from the disk
            spec.submodule_search_locations = [str(Path(file.path).parent)]
        return spec

    def exec_module(self, module: ModuleType) -> None:
        file = self.files[module.__name__]
        module.__file__ = file.path
        compiled = compile(file.content, file.path, "exec")
        file.remember_lines()
        cloudpickle.register_pickle_by_value(module)
        with self.loading(), without_numbas_cache():
            exec(compiled, vars(module))
            self._keep_compiled(module)
            self.modules[module.__name__] = module

    def _keep_compiled(self, module: ModuleType) -> None:
        """Take over the last load's compiled functions where they read the same values, so that they stay warm."""
        for name, old in variables(self._earlier.pop(module.__name__, module)).items():
            new = vars(module).get(name)
            if new is not old and is_compiled(old) and (state := state_of(old)) is not None and state == state_of(new):
                setattr(module, name, old)

    @contextmanager
    def loading(self) -> Iterator[None]:
        """Note the state of the modules that the block adds. If it draws random numbers, they depend on the seed."""
        if self._is_loading or self._states is None:
            yield
            return
        before = set(self.modules), position()
        self._is_loading = True
        try:
            with recording(self.reads.update):
                yield
        finally:
            self._is_loading = False
            names = sorted(self.modules.keys() - before[0])
            self._states.append((names, self.state(names) if position() == before[1] else None))

    def state(self, names: Any = None, *others: Any) -> int | None:
        """Hash the modules with these `names`, or all of them, and some `others`. They must be installed."""
        chosen = sorted(self.modules) if names is None else names
        return state_of([variables(self.modules[name]) for name in chosen], others)

    def refresh(self) -> None:
        """Forget the modules, unless they are known to be as they were when they were loaded."""
        with self.installed():
            is_fresh = self._states and all(
                known is not None and known == self.state(names) for names, known in self._states
            )
        if not is_fresh:
            self._earlier |= self.modules
            self.modules = {}
            self.reads = {}
            self._states = []

    @contextmanager
    def installed(self) -> Iterator[None]:
        """Let the modules be imported, also by the processes of a pool that they start.

        joblib keeps its processes from one run to the next, so it sends them the functions themselves.
        """
        hidden = {name: sys.modules.pop(name) for name in self.files if name in sys.modules}
        by_value = cloudpickle.list_registry_pickle_by_value()
        for name in self.modules.keys() & self.files.keys():
            sys.modules[name] = self.modules[name]
            cloudpickle.register_pickle_by_value(self.modules[name])
            self.files[name].remember_lines()  # another version of the file may have run in between
        entry = _PathEntry(_NO_FOLDER)
        entry.files = self.files
        sys.meta_path.insert(0, self)
        sys.path.append(entry)
        try:
            yield
        finally:
            sys.meta_path.remove(self)
            sys.path[:] = [other for other in sys.path if other is not entry]
            for name in (cloudpickle.list_registry_pickle_by_value() - by_value) & self.files.keys():
                cloudpickle.unregister_pickle_by_value(ModuleType(name))
            for name in self.files:
                sys.modules.pop(name, None)
            sys.modules.update(hidden)
