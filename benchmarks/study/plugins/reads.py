"""What a plug-in reads by itself: files, folders, programs, environment variables and installed packages.

Each is known by a key, such as "file b.txt", and has a stamp that changes when it does.
"""

import contextlib
import os
import shlex
import shutil
import sys
import threading
import time
from collections.abc import Callable, Iterator, Mapping
from functools import cache
from importlib.util import find_spec
from pathlib import Path
from typing import Any

from benchmarks.hashing import digest
from benchmarks.installed import package_of
from benchmarks.study.plugins.frameworks import THREAD_VARIABLES
from benchmarks.study.plugins.imports import NUMERICAL, OUR_FOLDERS, is_own_source
from problems.ledger import now, set_aside

LARGEST_HASHED = 2**22  # bytes; a larger file is known by its size and its time, and a larger package by its sizes
CLOCK_TICK = 0.02  # seconds by which a file's time may lag
REWRITTEN = "rewritten"  # the stamp of a file that a cell has read and then written, which no file has
_NO_INPUTS = ("/proc/", "/sys/", "/dev/", *OUR_FOLDERS)
_CACHES = (".pyc", ".nbi", ".nbc")
_IN_THE_KEY = (*NUMERICAL, "llvmlite", "benchmarks", "problems", "solvers", "splitbench")
_SET_FOR_WORKERS = (*THREAD_VARIABLES, "PYTHONPATH", "PYTHONHASHSEED")


def stamp(path: Path, pattern: str = "*.py") -> str:
    """Return what tells one state of a file from another. That of a folder lists the files with this `pattern`."""
    try:
        if path.is_dir():
            return digest(sorted(one.name for one in path.glob(pattern)))
        status = path.stat()
        is_small = path.is_file() and status.st_size <= LARGEST_HASHED
        return digest(path.read_bytes()) if is_small else digest(status.st_size, status.st_mtime_ns)
    except (OSError, ValueError):
        return ""


def _package_stamp(name: str) -> str:
    """Hash the files of an installed package, since one may be installed anew under the same version."""
    with contextlib.suppress(ImportError, ValueError, OSError):
        if spec := find_spec(name):
            paths = [] if spec.submodule_search_locations else [spec.origin or ""]
            for root in spec.submodule_search_locations or ():
                for folder, inner, files in os.walk(root):
                    inner[:] = sorted(set(inner) - {"__pycache__", "tests"})
                    paths += [f"{folder}/{file}" for file in sorted(files)]
            sizes = list(map(os.path.getsize, paths))
            return digest(sizes, [Path(path).read_bytes() for path in paths] if sum(sizes) <= LARGEST_HASHED else [])
    return ""


def stamp_of(key: str, variables: Mapping[str, str] = os.environ) -> str:
    kind, _, name = key.partition(" ")
    if kind == "package":
        return _package_stamp(name)
    if kind == "variable":
        return digest(variables.get(name))
    path = shutil.which(name) if kind == "program" else name
    return stamp(Path(path), "*") if path else ""


def is_outdated(reads: Mapping[str, str], stamps: Callable[[str], str] = stamp_of) -> bool:
    return any(stamps(key) != known for key, known in reads.items())


def files_among(reads: Mapping[str, str]) -> dict[Path, str]:
    """Return the stamps of the files and the programs among the `reads` that are still there, by their paths."""
    found = {}
    for key, known in reads.items():
        kind, _, name = key.partition(" ")
        path = shutil.which(name) if kind == "program" else name if kind == "file" else None
        if path and known != REWRITTEN and os.path.isfile(path):
            found[Path(path).absolute()] = known
    return found


Listener = Callable[[dict[str, str]], None]


class _Recorder:
    """Hears of each file that Python opens and of each program that it starts, through an audit hook."""

    def __init__(self) -> None:
        self.listeners: list[tuple[Listener, set[str]]] = []  # each with the keys that it has been told of
        self.began = 0.0
        self.has_run_a_program = False
        self._variables = dict(os.environ)
        self._folder = os.getcwd()
        self._process = os.getpid()
        self._written: set[str] = set()
        self._busy = threading.RLock()
        self._is_stamping = False
        self._handlers: dict[str, Callable[..., None]] = {
            "open": self._opened,
            "subprocess.Popen": lambda program, words, folder, _: self._started([program, *words], folder),
            "os.posix_spawn": lambda program, words, _: self._started([program, *words]),
            "os.system": lambda line: self._started([line]),
            "ctypes.dlopen": lambda name: self._file(name) if "/" in str(name) else None,
            "sqlite3.connect": self._file,
            "os.listdir": self._listed,
            "os.scandir": self._listed,
        }
        sys.addaudithook(self._hear)
        note = self._variable

        class Watched(type(os.environ)):  # type: ignore[misc]
            def __getitem__(self, name: str) -> Any:
                note(name)
                return super().__getitem__(name)

        os.environ.__class__ = Watched

    def _hear(self, event: str, arguments: tuple[Any, ...]) -> None:
        if event in self._handlers and self.listeners and os.getpid() == self._process:
            with contextlib.suppress(TypeError, ValueError, OSError):  # the call itself reports a bad argument
                self._handlers[event](*arguments)

    def _note(self, key: str) -> None:
        with self._busy:
            waiting = [(tell, told) for tell, told in self.listeners if key not in told]
            if self._is_stamping or not waiting:
                return
            self._is_stamping = True
            began = now()
            try:
                known = stamp_of(key, self._variables)
                for tell, told in waiting:
                    told.add(key)
                    tell({key: known})
            finally:
                self._is_stamping = False
                set_aside(began)

    def _file(self, given: Any) -> None:
        name = os.fsdecode(given)
        path = os.path.abspath(name)
        if path.startswith(_NO_INPUTS) or path.endswith(_CACHES) or not is_own_source(path) or path in self._written:
            return
        is_output = self.has_run_a_program and os.path.exists(path) and os.path.getmtime(path) > self.began - CLOCK_TICK
        if not is_output:
            self._note(f"file {name if os.getcwd() == self._folder else path}")

    def _opened(self, name: Any, _: Any, flags: int) -> None:
        if flags & (os.O_WRONLY | os.O_TRUNC | os.O_EXCL):
            self._written.add(os.path.abspath(os.fsdecode(name)))
            for tell, told in self.listeners:
                if (key := f"file {os.fsdecode(name)}") in told:
                    tell({key: REWRITTEN})
        elif not os.path.isdir(name) and _caller() not in ("importlib", "linecache", "tokenize"):
            self._file(name)

    def _listed(self, name: Any) -> None:
        if _caller() not in ("importlib", "shutil"):
            self._file("." if name is None else name)

    def _started(self, words: list[Any], folder: Any = None) -> None:
        """Note a program, and whatever its arguments name: a script, its input, or more programs for a shell."""
        given = list(map(os.fsdecode, words))
        with contextlib.suppress(ValueError):
            given += [part for word in given if " " in word for part in shlex.split(word)]
        for word in given:
            path = os.path.join(os.fsdecode(folder or ""), word)
            if os.path.isfile(path) and not os.access(path, os.X_OK):
                self._file(path)
            elif shutil.which(program := path if "/" in word else word):
                self._note(f"program {program}")
            elif os.path.isfile(path):
                self._file(path)
        self.has_run_a_program = True

    def _variable(self, name: Any) -> None:
        if self.listeners and os.getpid() == self._process and name not in _SET_FOR_WORKERS:
            caller = _caller()
            if caller not in sys.stdlib_module_names and caller not in _IN_THE_KEY:
                self._note(f"variable {name}")


def _caller() -> str:
    """Return the package that asked for the present file or variable, perhaps through `os`."""
    frame: Any = sys._getframe(1)
    while frame.f_back and frame.f_globals.get("__name__") in (__name__, "os", "collections.abc"):
        frame = frame.f_back
    name = str(frame.f_globals.get("__name__")).partition(".")[0]
    return "importlib" if name.startswith("_frozen_importlib") else name


_RECORDERS: list[_Recorder] = []


def start_recording() -> None:
    """Let `recording` work in this process. That cannot be undone, so only a worker calls this."""
    if not _RECORDERS:
        _RECORDERS.append(_Recorder())


@contextlib.contextmanager
def recording(tell: Listener) -> Iterator[None]:
    """Pass the stamp of each thing that the block reads to `tell`."""
    with contextlib.ExitStack() as stack:
        for recorder in _RECORDERS:
            if not recorder.listeners:
                recorder.began = time.time()
                recorder.has_run_a_program = False
            recorder.listeners.append((tell, set()))
            stack.callback(recorder.listeners.pop)
        yield


_loaded_stamp = cache(stamp_of)  # a process keeps the version that it has loaded


@cache
def _packages_among(count: int) -> dict[str, str]:
    """Look through the loaded modules, of which there are so many."""
    keys = set()
    for module in list(sys.modules.values()):
        path = str(getattr(module, "__dict__", {}).get("__file__") or "<frozen>")
        if package := package_of(path):
            keys |= set() if package in _IN_THE_KEY else {f"package {package}"}
        elif is_own_source(path) and not path.endswith(".py"):  # a compiled helper
            keys.add(f"file {path}")
    return {key: known for key in sorted(keys) if (known := _loaded_stamp(key))}


def loaded_packages() -> dict[str, str]:
    """Return the stamps of the installed packages that a worker has loaded, apart from those in every cell's key."""
    return _packages_among(len(sys.modules)) if _RECORDERS else {}
