"""What a sparse factorisation will cost, predicted from the pattern of the matrix alone."""

import math

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import spilu

from problems.kernels.compiling import kernel
from problems.linalg import entries
from problems.types import Matrix

DENSE_ROW = 10  # a row with more entries than this times √n comes last, as in the AMD ordering
MOST_ENTRIES = 3e8  # a factor with more would take over 7 GB with its copy, so the count ends there


@kernel
def _multiply_adds(starts: Matrix, indices: Matrix, order: Matrix) -> float:
    """Count the entries in each column of the factor, by walking up the elimination tree from those of each row."""
    places = np.empty_like(order)
    places[order] = np.arange(order.size)
    parents = np.full(order.size, -1)
    visited = np.full(order.size, -1)
    lengths = np.zeros(order.size)
    total = 0
    for j, row in enumerate(order):
        for k in range(starts[row], starts[row + 1]):
            i = places[indices[k]]
            while i < j and visited[i] != j:
                if parents[i] < 0:
                    parents[i] = j
                visited[i] = j
                lengths[i] += 1
                total += 1
                i = parents[i]
        if total > MOST_ENTRIES:
            return math.inf
    return float((lengths * (lengths + 3)).sum()) / 2


def _minimum_degree(pattern: Matrix) -> Matrix:
    """Return the order of elimination. SciPy gives it only with a factorisation, so this one drops every entry."""
    size = pattern.shape[0]
    is_dense = np.diff(pattern.indptr) > DENSE_ROW * math.sqrt(size)
    kept = np.flatnonzero(~is_dense)
    if not kept.size:
        return np.arange(size)
    rest = pattern[kept][:, kept] if is_dense.any() else pattern
    factors = spilu(
        rest,
        drop_tol=1,
        fill_factor=1,
        permc_spec="MMD_AT_PLUS_A",
        diag_pivot_thresh=0,
        relax=1,
        panel_size=1,
        options={"SymmetricMode": True},
    )
    return np.concatenate([kept[np.argsort(factors.perm_c)], np.flatnonzero(is_dense)])


def dense_factorisation_cost(core: int, size: int) -> float:
    """Return the multiply-adds for a matrix of this `size`, which is diagonal but for `core` dense rows and columns."""
    return core**3 / 6 + (size - core) * core**2 / 2


def factorisation_cost(curvature: Matrix, rows: Matrix) -> float:
    """Return the multiply-adds of a factorisation of [P, Aᵀ; A, 0] plus a diagonal.

    Args:
        curvature: A symmetric matrix with the pattern of P.
        rows: A matrix with the pattern of A.
    """
    count, size = rows.shape
    if not sp.issparse(max(curvature, rows, key=entries)):
        return dense_factorisation_cost(min(size, count) if sp.issparse(curvature) else size, size + count)
    i, j = sp.coo_array(curvature).nonzero()
    row, column = sp.coo_array(rows).nonzero()
    diagonal = np.arange(size + count)
    places = np.concatenate([i, row + size, column, diagonal]), np.concatenate([j, column, row + size, diagonal])
    values = np.ones(places[0].size)
    values[-diagonal.size :] = 2 * diagonal.size  # the diagonal dominates, so that no row is exchanged
    pattern = sp.csc_array((values, tuple(place.astype(np.int32) for place in places)))
    return _multiply_adds(pattern.indptr, pattern.indices, _minimum_degree(pattern)) + int(pattern.nnz)
