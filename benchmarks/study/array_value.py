"""An array as the value of a parameter."""

import hashlib
from typing import Any

import numpy as np
import scipy.sparse as sp

from problems.arrays import as_array


def is_array(value: Any) -> bool:
    return sp.issparse(value) or (hasattr(value, "tolist") and np.ndim(value) > 0)


class ArrayValue:
    """An array that ids and labels know by a hash of its contents. NumPy's own repr leaves out a long one's middle."""

    def __init__(self, array: Any) -> None:
        self._array = array.copy() if sp.issparse(array) else as_array("it", array).copy()
        rows = sp.coo_array(array) if sp.issparse(array) else None
        parts = [self._array] if rows is None else [rows.data, *rows.coords]
        digest = hashlib.sha256(repr((self._array.shape, self._array.dtype)).encode())
        for part in parts:
            digest.update(repr(part.tolist()).encode() if part.dtype.kind == "O" else part.tobytes())
        self._name = f"array[{'×'.join(map(str, self._array.shape))}]#{digest.hexdigest()[:12]}"

    def __repr__(self) -> str:
        return self._name

    def read(self) -> Any:
        return self._array.copy()
