"""A hash of all that the user's code could remember from one run to the next."""

import pickle
import sys
import zlib
from collections.abc import Iterator
from functools import cached_property
from types import CodeType, FunctionType, ModuleType
from typing import Any

import numpy as np
import scipy.sparse as sp

from benchmarks.study.plugins.imports import is_own_source
from problems.constants import CONSTANT_PREFIX

_COMPILERS = ("numba", "jax", "jaxlib")


def is_compiled(item: Any) -> bool:
    """Tell whether `item` is a function that is compiled when it is first called."""
    return str(type(item).__module__).partition(".")[0] in _COMPILERS and hasattr(item, "__wrapped__")


def _names(code: CodeType) -> Iterator[str]:
    yield from code.co_names
    for inner in code.co_consts:
        if isinstance(inner, CodeType):
            yield from _names(inner)


def variables(owner: Any) -> dict[str, Any]:
    """Return what a module or a class holds, without Python's own bookkeeping."""
    return {
        name: value
        for name, value in vars(owner).items()
        if not name.startswith(("__", "_abc_")) or (isinstance(value, FunctionType) and "annotate" not in name)
    }


def _of_function(function: FunctionType) -> list[Any]:
    closure = [cell.cell_contents for cell in function.__closure__ or ()]
    if not is_own_source(function.__code__.co_filename):
        return [function.__qualname__, closure]
    scope = function.__globals__
    used = {name: scope[name] for name in _names(function.__code__) if name in scope}
    return [function.__qualname__, closure, used, function.__defaults__, function.__kwdefaults__, vars(function)]


def _of_class(kind: type) -> list[Any]:
    path = getattr(sys.modules.get(kind.__module__), "__file__", "<frozen>") or "<frozen>"
    is_own = kind.__module__ == "__main__" or kind.__module__ not in sys.modules or is_own_source(path)
    return [kind.__qualname__, *([variables(kind), kind.__bases__] if is_own else [])]


def _contents(item: Any) -> list[Any] | None:
    """Return what stands for the `item` in the hash, or None if its pickle does."""
    kind = type(item)
    if isinstance(item, np.ndarray) and not item.dtype.hasobject:
        return [item.shape, zlib.crc32(item.tobytes("A")) if item.flags.writeable else 0]
    if isinstance(item, FunctionType):
        return _of_function(item)
    if isinstance(item, type):
        return _of_class(item)
    if isinstance(item, ModuleType):
        return [item.__name__, None if sys.modules.get(item.__name__) is item else variables(item)]
    if hasattr(kind, "cache_info"):
        return [item.cache_info().currsize, item.__wrapped__]
    if is_compiled(item) or kind in (staticmethod, classmethod):
        return [item.__wrapped__]
    if kind in (property, cached_property):
        return [item.fget if kind is property else item.func]
    if sp.issparse(item) and item.format in ("csr", "csc"):  # its other attributes are filled in as they are needed
        return [item.data, item.indices, item.indptr]
    state = getattr(item, "__dict__", {})
    is_ours = str(kind.__module__).startswith("problems.") and not isinstance(item, tuple)
    if not (is_ours or any(name.startswith(CONSTANT_PREFIX) for name in state)):
        return None
    return [kind] + [
        value
        for name, value in (item.__getstate__() or {} if is_ours else state).items()
        if not (name.startswith(CONSTANT_PREFIX) or (is_ours and (isinstance(value, np.ndarray) or sp.issparse(value))))
    ]


class _Hasher(pickle.Pickler):
    """Its pickles are never loaded. Our own terms keep no state, so their data are passed over."""

    def __init__(self) -> None:
        self.checksum = 0
        super().__init__(self)

    def write(self, data: Any) -> None:
        self.checksum = zlib.crc32(data, self.checksum)

    def reducer_override(self, item: Any) -> Any:
        contents = None if item is object else _contents(item)
        return NotImplemented if contents is None else (object, (), contents)


def state_of(*items: Any) -> int | None:
    """Return a hash of all that can be reached from the `items`, or None if some of it cannot be looked into."""
    hasher = _Hasher()
    try:
        hasher.dump(items)
    except Exception:
        return None
    return hasher.checksum
