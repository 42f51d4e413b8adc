"""How a loop is compiled, and how it guards its indices."""

from typing import cast

import numba
import numpy as np
import scipy.sparse as sp

from problems.errors import InputError
from problems.types import Function, Matrix, Vector


def _compiled(function: Function, liberties: set[str]) -> Function:
    options = {"fastmath": liberties, "error_model": "numpy", "nogil": True}
    try:
        return cast(Function, numba.njit(cache=True, **options)(function))
    except RuntimeError:  # no folder for the cache can be written
        return cast(Function, numba.njit(**options)(function))


def kernel(function: Function) -> Function:
    """Compile a loop. Sums may be reordered, so that they vectorise, but NaN and infinity keep their meaning."""
    return _compiled(function, {"reassoc", "contract"})


def ordered_kernel(function: Function) -> Function:
    """Compile a loop as it is written. Reordering can move a row's division into the loop over its entries."""
    return _compiled(function, {"contract"})


@kernel
def require_size(vector: Vector, size: int) -> None:
    """Raise an error unless the vector has this size. Compiled loops do not check their indices, so they call this."""
    if vector.size != size:
        raise InputError("a vector of the wrong length was passed; x has primal_size entries, and z those of start")


def unsigned_csr(matrix: Matrix) -> tuple[Matrix, Matrix, Vector]:
    """Return the row starts, columns and values. Unsigned indices spare compiled loops the test for negative ones."""
    matrix = sp.csr_array(matrix, dtype=float)
    return matrix.indptr.astype(np.uint64), matrix.indices.astype(index_type(matrix.shape[1])), matrix.data


def index_type(size: int) -> type:
    return np.uint16 if size <= 2**16 else np.uint32
