"""Linear algebra shared by the problems, for dense and sparse matrices alike."""

import math
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from scipy.linalg import eigvalsh_tridiagonal
from scipy.linalg.lapack import dpstrf
from scipy.sparse.linalg import LinearOperator, eigsh

from problems.types import Matrix, Vector

EPSILON = float(np.finfo(float).eps)
TINY = 1e-300  # stands in for 0 where a number must be positive
EXACT_UP_TO = 3000  # the size up to which eigenvalues are computed in full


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
    """R with RᵀR = Q and as few rows as its rank, by Cholesky with pivoting on the rows that are in use."""
    used = np.arange(matrix.shape[0])
    size = matrix.shape[0]
    if sp.issparse(matrix):
        matrix = sp.coo_array(matrix)
        used, places = np.unique(np.concatenate(matrix.coords), return_inverse=True)
        if np.array_equal(*matrix.coords):
            roots = np.sqrt(np.maximum(matrix.data, 0))
            return sp.csr_array((roots, (np.arange(roots.size), matrix.coords[1])), (roots.size, size))
        matrix = sp.coo_array((matrix.data, tuple(np.split(places, 2))), (used.size, used.size))
    triangle, pivots, rank, _ = dpstrf(dense(matrix))
    factor = sp.csr_array(np.triu(triangle)[:rank, np.argsort(pivots)])
    return sp.csr_array((factor.data, used[factor.indices], factor.indptr), (rank, size))


def frobenius_norm(matrix: Matrix) -> float:
    return math.sqrt((matrix**2).sum())


def _lanczos(apply: Callable[[Vector], Vector], size: int) -> Iterator[float]:
    """Rising estimates of the largest eigenvalue, ten products apart. It holds three vectors."""
    before = np.zeros(size)
    now = np.random.default_rng(0).standard_normal(size)
    now /= norm(now)
    diagonal = []
    beside = [0.0]
    while True:
        image = apply(now) - beside[-1] * before
        diagonal.append(float(image.dot(now)))
        image -= diagonal[-1] * now
        beside.append(norm(image))
        is_exhausted = beside[-1] <= 1e-12 * max(diagonal)
        if is_exhausted or len(diagonal) % 10 == 0:
            yield float(eigvalsh_tridiagonal(diagonal, beside[1:-1])[-1])
        if is_exhausted:
            return
        before, now = now, image / beside[-1]


def eigenvalue_bound(apply: Callable[[Vector], Vector], size: int, ceiling: float = math.inf) -> float:
    """The largest eigenvalue, or a little more where those of a large operator cluster, as for differences.

    Then it is a known `ceiling` within 1%, or else 0.5% above what 150 Lanczos steps find.
    """
    if size <= EXACT_UP_TO:
        return largest_eigenvalue(apply, size)
    last = 0.0
    for count, estimate in enumerate(_lanczos(apply, size), 1):
        if estimate - last <= 1e-11 * estimate:
            return estimate
        if count >= 3 and ceiling <= 1.01 * estimate:
            return ceiling
        if count == 15:
            return min(1.005 * estimate, ceiling)
        last = estimate
    return last


def spectral_norm(matrix: Matrix) -> float:
    tall = matrix if matrix.shape[0] >= matrix.shape[1] else matrix.T
    wide = tall.T
    ceiling = math.inf
    if sp.issparse(tall) and tall.shape[1] > EXACT_UP_TO:
        ceiling = float(abs(tall).sum(axis=0).max() * abs(tall).sum(axis=1).max())
    return math.sqrt(max(eigenvalue_bound(lambda x: wide @ (tall @ x), tall.shape[1], ceiling), 0.0))


def smallest_eigenvalue(matrix: Matrix) -> float:
    """A lower bound for a positive semidefinite matrix: by Gershgorin's discs, if it is too large to factor."""
    if matrix.shape[0] > EXACT_UP_TO:
        return max(float((2 * matrix.diagonal() - abs(matrix).sum(axis=1)).min()), 0.0)
    values = np.linalg.eigvalsh(dense(matrix))
    return max(float(values[0] - 1e-12 * values[-1]), 0.0)


class Equilibrated(NamedTuple):
    matrix: Matrix  # diag(rows)·A·diag(columns)
    rows: Vector
    columns: Vector


def equilibrate(matrix: Matrix, rounds: int = 20) -> Equilibrated:
    """Ruiz's scaling, which brings the largest entry of every row and column near 1."""
    matrix = sp.coo_array(matrix)
    i, j = matrix.coords
    rows = np.ones(matrix.shape[0])
    columns = np.ones(matrix.shape[1])
    for _ in range(rounds):
        sizes = np.abs(matrix.data) * rows[i] * columns[j]
        for scales, index in ((rows, i), (columns, j)):
            largest = np.zeros(scales.size)
            np.maximum.at(largest, index, sizes)
            scales /= np.sqrt(np.where(largest > 0, largest, 1.0))
    return Equilibrated(sp.csr_array((matrix.data * rows[i] * columns[j], (i, j)), matrix.shape), rows, columns)
