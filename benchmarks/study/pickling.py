"""A function from a script or a notebook, packed by value with the user's helpers that it needs."""

import copy
import dis
import io
from collections.abc import Callable, Iterator
from types import CodeType, FunctionType
from typing import Any

import cloudpickle

from benchmarks.study.imports import File, local_imports, user_modules, users_folder
from problems.constants import CONSTANT_PREFIX


def _instructions(code: CodeType) -> Iterator[dis.Instruction]:
    yield from dis.get_instructions(code)
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _instructions(inner)


class _Pickler(cloudpickle.Pickler):  # type: ignore[misc]
    """Notes the imports inside the functions that it packs. They run only once those are called."""

    def __init__(self, file: io.BytesIO) -> None:
        super().__init__(file)
        self.imports: set[str] = set()

    def reducer_override(self, item: Any) -> Any:
        # The constants that an earlier solve left behind would change the problem's identity.
        if not isinstance(item, type) and any(key.startswith(CONSTANT_PREFIX) for key in getattr(item, "__dict__", ())):
            bare = copy.copy(item)
            for key in [key for key in vars(bare) if key.startswith(CONSTANT_PREFIX)]:
                del vars(bare)[key]
            return bare.__reduce_ex__(cloudpickle.DEFAULT_PROTOCOL)
        reduced = super().reducer_override(item)
        if isinstance(item, FunctionType) and reduced is not NotImplemented:
            module = ""
            for step in _instructions(item.__code__):
                if step.opname == "IMPORT_NAME":
                    module = step.argval
                    self.imports.add(module)
                elif step.opname == "IMPORT_FROM":
                    self.imports.add(f"{module}.{step.argval}")
        return reduced


def _helper_files(name: str) -> dict[str, File]:
    """Return the user's files that `import name` would run."""
    files = local_imports("", File("", f"import {name}".encode()), users_folder) if name[:1] not in ("", ".") else {}
    return {module: file for module, file in files.items() if module}


def pack(function: Callable[..., Any]) -> tuple[bytes, dict[str, File]]:
    """Return the pickle of the function with its global names, and the helpers that it imports when it runs."""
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
    finally:
        for module in modules:
            cloudpickle.unregister_pickle_by_value(module)
    files = {module: file for name in sorted(pickler.imports) for module, file in _helper_files(name).items()}
    return packed.getvalue(), files
