"""A function from a script or a notebook, packed by value with the user's helpers that it needs."""

import copy
import dis
import io
import linecache
import pickle
from collections.abc import Callable, Iterator
from types import CodeType, FunctionType
from typing import Any, NamedTuple

import cloudpickle

from benchmarks.study.plugins.frameworks import tensor_by_value
from benchmarks.study.plugins.imports import SourceFile, local_imports, user_modules, users_folder
from problems.constants import CONSTANT_PREFIX


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _instructions(inner)


class Packed(NamedTuple):
    """A function on its way to a worker.

    Attributes:
        pickled: The function with its global names. It does not depend on where the function was written.
        origins: A sequel to that pickle, which gives the file and its text for each function in it.
        helpers: The user's modules that it imports when it runs.
    """

    pickled: bytes
    origins: bytes
    helpers: dict[str, SourceFile]


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """Notes the functions that it packs, and the imports inside them, which run only once those are called."""

    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        self.imports: set[str] = set()
        self.functions: list[FunctionType] = []

    def reducer_override(self, item: Any) -> Any:
        # The constants that an earlier solve left behind would change the problem's identity.
        if not isinstance(item, type) and any(key.startswith(CONSTANT_PREFIX) for key in getattr(item, "__dict__", ())):
            bare = copy.copy(item)
            for key in [key for key in vars(bare) if key.startswith(CONSTANT_PREFIX)]:
                del vars(bare)[key]
            return bare.__reduce_ex__(cloudpickle.DEFAULT_PROTOCOL)
        reduced = tensor_by_value(item) or super().reducer_override(item)
        if isinstance(item, FunctionType) and reduced is not NotImplemented:
            self.functions.append(item)
            module = ""
            for step in _instructions(item.__code__):
                if step.opname == "IMPORT_NAME":
                    module = step.argval
                    self.imports.add(module)
                elif step.opname == "IMPORT_FROM":
                    self.imports.add(f"{module}.{step.argval}")
        return reduced


def _helper_files(name: str) -> dict[str, SourceFile]:
    """Return the user's files that `import name` would run."""
    files = (
        local_imports("", SourceFile("", f"import {name}".encode()), users_folder) if name[:1] not in ("", ".") else {}
    )
    return {module: file for module, file in files.items() if module}


def pack(function: Callable[..., Any]) -> Packed:
    modules = [m for n, m in user_modules().items() if n not in cloudpickle.list_registry_pickle_by_value()]
    scope = getattr(function, "__globals__", {})
    packed = io.BytesIO()
    # cloudpickle overlooks the names that are read by the body of a class inside a function.
    names = [step.argval for step in _instructions(function.__code__) if step.opname == "LOAD_NAME"] if scope else []
    pickler = _Pickler(packed)
    try:
        for module in modules:
            cloudpickle.register_pickle_by_value(module)
        pickler.dump((function, {key: scope[key] for key in names if key in scope}))
        length = packed.tell()
        paths = {one.__code__.co_filename for one in pickler.functions}
        texts = {path: "".join(linecache.getlines(path)).encode() for path in paths}
        pickler.dump(([(one, one.__code__.co_filename) for one in pickler.functions], texts))
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)
    files = {module: file for name in sorted(pickler.imports) for module, file in _helper_files(name).items()}
    content = packed.getvalue()
    return Packed(content[:length], content[length:], files)


def _placed(code: CodeType, path: str) -> CodeType:
    constants = tuple(_placed(one, path) if isinstance(one, CodeType) else one for one in code.co_consts)
    return code.replace(co_filename=path, co_consts=constants)


def unpack(pickled: bytes, origins: bytes) -> Callable[..., Any]:
    """Return the function. With its `origins`, a traceback or a debugger shows its file and its lines."""
    unpickler = pickle.Unpickler(io.BytesIO(pickled + origins))
    loaded: tuple[Callable[..., Any], dict[str, Any]] = unpickler.load()
    function, names = loaded
    getattr(function, "__globals__", {}).update(names)
    paths, texts = unpickler.load() if origins else ([], {})
    for one, path in paths:
        one.__code__ = _placed(one.__code__, path)
    for path, text in texts.items():
        SourceFile(path, text).remember_lines()
    return function
