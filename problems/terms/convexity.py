"""Whether a user's symmetric matrix is positive semidefinite."""

import warnings

import numpy as np
import scipy.sparse as sp
from scipy.linalg.lapack import dpotrf
from scipy.sparse.linalg import lobpcg

from problems.errors import InputError
from problems.linalg import dense
from problems.types import Matrix

ROUNDING = 1e-12  # of an eigenvalue in double precision, with the diagonal scaled to 1
TOLERATED = 1e-4  # the same for data that were rounded to single precision, or to the digits of a file
LARGEST_FACTORED = 3000


def _in_use(matrix: Matrix) -> Matrix:
    """Without the variables that it does not touch. One small enough is dense, which is quicker to test."""
    used, places = np.unique(np.concatenate(matrix.coords), return_inverse=True)
    size = max(used.size, 1)
    part = sp.csr_array((matrix.data, tuple(np.split(places, 2))), (size, size))
    return part.toarray() if size <= 50 else part


def _unit_diagonal(matrix: Matrix) -> Matrix:
    """Without its empty rows. The scaling keeps the signs of the eigenvalues, and hides no small one."""
    sums = abs(matrix).sum(axis=1)
    kept = np.flatnonzero(sums)
    matrix = matrix[kept][:, kept] / sums.max() if kept.size else matrix[:0, :0]
    scales = 1 / np.sqrt(np.abs(matrix.diagonal()) + 1e-15 / ROUNDING * (matrix.diagonal() <= 0) + 1e-300)
    return matrix * scales[:, None] * scales


def _is_above(matrix: Matrix, shift: float) -> bool:
    """Whether no eigenvalue is below −shift. For a large matrix, whether a short search finds none."""
    size = matrix.shape[0]
    if (2 * matrix.diagonal() + shift >= abs(matrix).sum(axis=1)).all():
        return True
    if size <= LARGEST_FACTORED:
        return bool(dpotrf(dense(matrix) + shift * np.eye(size), overwrite_a=True)[1] == 0)
    with warnings.catch_warnings():
        warnings.simplefilter("ignore")  # it need not converge: any Rayleigh quotient bounds the smallest eigenvalue
        start = np.random.default_rng(0).standard_normal((size, 1))
        return bool(lobpcg(matrix, start, largest=False, maxiter=300, tol=1e-9)[0][0] >= -shift)


def check_convex(name: str, matrix: Matrix) -> bool:
    """Refuses an indefinite matrix. False for one that is so only slightly, as coarse rounding may leave it."""
    if sp.issparse(matrix):
        matrix = _in_use(sp.coo_array(matrix))
    if matrix.diagonal().min() >= -1e-13 * abs(matrix).max():
        with np.errstate(all="ignore"):
            scaled = _unit_diagonal(matrix)
            if _is_above(scaled, ROUNDING * max(1, scaled.shape[0] / 100)):
                return True
            if _is_above(scaled, TOLERATED):
                return False
    raise InputError(
        f"{name} has a negative eigenvalue, so the program is not convex; it must be positive semidefinite"
    )
