"""Linear algebra shared by the problems, for dense and sparse matrices alike."""

import math
from collections.abc import Callable
from typing import cast

import numba
import numpy as np
import scipy.sparse as sp
from scipy.linalg.lapack import dpstrf
from scipy.sparse.linalg import LinearOperator, eigsh

from problems.types import Function, Matrix, Vector


def kernel(function: Function) -> Function:
    """Compile a loop. Sums may be reordered, so that they vectorise, but NaN and infinity keep their meaning."""
    return cast(Function, numba.njit(cache=True, fastmath={"reassoc", "contract"}, error_model="numpy")(function))


def norm(x: Vector) -> float:
    return math.sqrt(x.dot(x))


def reciprocal(number: float) -> float:
    return 1 / number if number else math.inf


def product(matrix: Matrix, x: Vector) -> Vector:
    result: Vector = matrix @ x
    return result


def dense(matrix: Matrix) -> Vector:
    return np.ascontiguousarray(matrix.toarray() if sp.issparse(matrix) else matrix, dtype=float)


def entries(matrix: Matrix) -> int:
    """How many numbers a product reads."""
    return int(matrix.nnz if sp.issparse(matrix) else matrix.size)


def by_rows(matrix: Matrix) -> Matrix:
    """Row-major storage: CSR, or a plain array where that is the smaller."""
    if sp.issparse(matrix) and 12 * matrix.nnz < 8 * math.prod(matrix.shape):
        return sp.csr_array(matrix, dtype=float)
    return dense(matrix)


def with_ones(matrix: Matrix) -> Matrix:
    """[X, 1], which gives a linear model its bias."""
    ones = np.ones((matrix.shape[0], 1))
    return by_rows(sp.hstack([matrix, ones]) if sp.issparse(matrix) else np.hstack([matrix, ones]))


def largest_eigenvalue(apply: Callable[[Vector], Vector], size: int) -> float:
    """Of a positive semidefinite operator, by Lanczos from a fixed start, so that runs repeat exactly."""
    if size <= 32:
        return float(np.linalg.eigvalsh(np.array([apply(column) for column in np.eye(size)]))[-1])
    start = np.random.default_rng(0).uniform(0.5, 1.5, size)
    if not apply(start).any():
        return 0.0
    operator = LinearOperator((size, size), matvec=apply, dtype=float)
    return float(eigsh(operator, k=1, which="LA", v0=start, tol=1e-8, return_eigenvectors=False)[0])


def cholesky_factor(matrix: Matrix) -> Matrix:
    """R with RᵀR = Q and as few rows as its rank, by Cholesky with pivoting."""
    triangle, pivots, rank, _ = dpstrf(dense(matrix))
    return sp.csr_array(np.triu(triangle)[:rank, np.argsort(pivots)])


def frobenius_norm(matrix: Matrix) -> float:
    return math.sqrt((matrix**2).sum())


def spectral_norm(matrix: Matrix) -> float:
    tall = matrix if matrix.shape[0] >= matrix.shape[1] else matrix.T
    wide = tall.T
    return math.sqrt(max(largest_eigenvalue(lambda x: wide @ (tall @ x), tall.shape[1]), 0.0))
