"""Copies that their holder may write into, and the test of whether it did."""

import copy
from typing import Any

import numpy as np
import scipy.sparse as sp


def private_copy(value: Any) -> Any:
    """Return a copy of `value` that shares no array with it. An object that cannot be copied raises its own error."""
    if sp.issparse(value):
        return value.copy()
    return copy.deepcopy(value)


def is_unchanged(given: Any, original: Any) -> bool:
    """Tell whether the arrays in `given`, which began as a copy of `original`, still hold the same numbers."""
    if sp.issparse(original):
        return bool(given.shape == original.shape and not (given != original).nnz)
    if isinstance(original, np.ndarray):
        return np.array_equal(given, original, equal_nan=original.dtype.kind == "f")
    if isinstance(original, list | tuple):
        return len(given) == len(original) and all(map(is_unchanged, given, original))
    return True
