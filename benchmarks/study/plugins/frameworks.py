"""What JAX, PyTorch and numba keep for a whole process, set so that a plug-in runs alike in any process."""

import contextlib
import os
import sys
from collections.abc import Callable, Collection, Iterator
from functools import partial
from importlib import import_module
from typing import Any

from benchmarks.study.plugins.imports import is_own_source

THREAD_VARIABLES = (
    "OMP_NUM_THREADS",
    "OPENBLAS_NUM_THREADS",
    "MKL_NUM_THREADS",
    "VECLIB_MAXIMUM_THREADS",
    "NUMBA_NUM_THREADS",
    "RAYON_NUM_THREADS",
    "BLIS_NUM_THREADS",
    "NUMEXPR_NUM_THREADS",
    "LOKY_MAX_CPU_COUNT",  # joblib
    "PJRT_NPROC",  # JAX
    "NPROC",  # its earlier releases
)


def double_precision() -> tuple[str, ...]:
    """Name the libraries that have been switched from single to double precision in this process."""
    jax, torch = sys.modules.get("jax"), sys.modules.get("torch")
    is_preset = os.environ.get("JAX_ENABLE_X64", "").lower() in ("1", "true", "t", "yes", "y", "on")
    switches = {
        "jax": jax.config.jax_enable_x64 if jax else is_preset,
        "torch": torch and torch.get_default_dtype() == torch.float64,
    }
    return tuple(name for name, is_double in switches.items() if is_double)


def set_double_precision(names: Collection[str]) -> None:
    """Switch the libraries with these `names` to double precision, and the others back."""
    for name in set(double_precision()).symmetric_difference(names):
        with contextlib.suppress(ImportError):  # a plug-in that needs it will say so
            if name == "jax":
                import_module("jax").config.update("jax_enable_x64", name in names)
            elif name == "torch":
                torch = import_module("torch")
                torch.set_default_dtype(torch.float64 if name in names else torch.float32)


def tensor_by_value(item: Any) -> tuple[Any, ...] | None:
    """Return how to pickle a tensor by its numbers. PyTorch's own pickle holds an address, so no two would be equal."""
    if (torch := sys.modules.get("torch")) and type(item) is getattr(torch, "Tensor", None):
        with contextlib.suppress(TypeError, RuntimeError):  # NumPy has no such array
            return partial(torch.tensor, requires_grad=item.requires_grad), (item.detach().numpy(),)
    return None


@contextlib.contextmanager
def torch_threads(threads: int) -> Iterator[None]:
    """Hold PyTorch to these `threads`. It is the one library with which a file can overrule the worker's variables."""
    with contextlib.ExitStack() as stack:
        if (torch := sys.modules.get("torch")) and torch.get_num_threads() > threads:
            stack.callback(torch.set_num_threads, torch.get_num_threads())
            torch.set_num_threads(threads)
        yield


@contextlib.contextmanager
def _unless_own(owner: type, name: str, path_of: Callable[[Any], str]) -> Iterator[None]:
    method = getattr(owner, name)
    setattr(owner, name, lambda self, *rest: None if is_own_source(path_of(self)) else method(self, *rest))
    try:
        yield
    finally:
        setattr(owner, name, method)


@contextlib.contextmanager
def without_numbas_cache() -> Iterator[None]:
    """Compile the user's kernels afresh, and write nothing beside them.

    numba's cache sees no edit of a helper, no change of a global value, and no new name of the folder.
    """
    from numba.core.caching import Cache, _CacheLocator

    with (
        _unless_own(Cache, "load_overload", lambda cache: cache._py_func.__code__.co_filename),
        _unless_own(Cache, "save_overload", lambda cache: cache._py_func.__code__.co_filename),
        _unless_own(_CacheLocator, "ensure_cache_path", lambda locator: locator._py_file),
    ):
        yield
