"""Convex differentiable terms f. Each offers value, gradient, both at once, and the Lipschitz constant of ∇f."""

import math
from abc import ABC, abstractmethod

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import aslinearoperator

from problems.constants import constant
from problems.linalg import by_rows, entries, kernel, largest_eigenvalue, product, spectral_norm
from problems.types import Matrix, Vector


class Smooth(ABC):
    cost: float  # multiply-adds in one gradient
    value_share = 1.0  # the cost of a value, as a share of that

    @abstractmethod
    def value_and_gradient(self, x: Vector) -> tuple[float, Vector]: ...

    @abstractmethod
    def curvature(self) -> float:
        """Compute the Lipschitz constant of the gradient."""

    @constant
    def smoothness(self) -> float:
        return self.curvature()

    def value(self, x: Vector) -> float:
        return self.value_and_gradient(x)[0]

    def gradient(self, x: Vector) -> Vector:
        return self.value_and_gradient(x)[1]


class Zero(Smooth):
    cost = 0.0

    def value_and_gradient(self, x: Vector) -> tuple[float, Vector]:
        return 0.0, np.zeros(x.size)

    def curvature(self) -> float:
        return 0.0


class QuadraticTerm(Smooth):
    """½xᵀQx + bᵀx."""

    def __init__(self, matrix: Matrix, vector: Vector) -> None:
        self.matrix, self.vector = by_rows(matrix), vector
        self.cost = entries(self.matrix) + vector.size

    def value_and_gradient(self, x: Vector) -> tuple[float, Vector]:
        gradient = self.gradient(x)
        return float(x.dot(gradient) + x.dot(self.vector)) / 2, gradient

    def gradient(self, x: Vector) -> Vector:
        return product(self.matrix, x) + self.vector

    def curvature(self) -> float:
        return largest_eigenvalue(self.matrix.dot, self.vector.size)

    def hessian(self) -> Matrix:
        return self.matrix.copy()


class LeastSquares(Smooth):
    """½‖Ax − b‖² + cᵀx. The gradient reads A once: each row is used twice while it is in cache."""

    value_share = 0.5

    def __init__(self, matrix: Matrix, target: Vector, vector: Vector | None = None) -> None:
        self.matrix, self.target = by_rows(matrix), target
        self.vector = np.zeros(matrix.shape[1]) if vector is None else vector
        self.cost = 2 * entries(self.matrix)
        self._csr = unsigned_csr(self.matrix) if sp.issparse(self.matrix) else None

    def value(self, x: Vector) -> float:
        residual = self.matrix @ x - self.target
        return float(residual.dot(residual) / 2 + self.vector.dot(x))

    def value_and_gradient(self, x: Vector) -> tuple[float, Vector]:
        gradient = self.vector.copy()
        if self._csr:
            squares = _sparse_least_squares(*self._csr, self.target, x, gradient)
        else:
            squares = _dense_least_squares(self.matrix, self.target, x, gradient)
        return squares / 2 + float(self.vector.dot(x)), gradient

    def curvature(self) -> float:
        return math.pow(spectral_norm(self.matrix), 2)

    @constant
    def gram(self) -> Matrix:
        return self.matrix.T @ self.matrix

    def hessian(self) -> Matrix:
        """AᵀA, left as a product where A is much wider than tall."""
        if self.matrix.shape[1] > 4 * self.matrix.shape[0]:
            return aslinearoperator(self.matrix.T) @ aslinearoperator(self.matrix)
        return self.gram.copy()


def unsigned_csr(matrix: Matrix) -> tuple[Matrix, Matrix, Vector]:
    """Row starts, columns and values. Unsigned indices spare compiled loops the test for negative ones."""
    matrix = sp.csr_array(matrix, dtype=float)
    return matrix.indptr.astype(np.uint64), matrix.indices.astype(index_type(matrix.shape[1])), matrix.data


def index_type(size: int) -> type:
    return np.uint16 if size <= 2**16 else np.uint32


@kernel
def _dense_least_squares(matrix: Matrix, target: Vector, x: Vector, gradient: Vector) -> float:
    squares = 0.0
    grouped = target.size - target.size % 4
    for i in range(0, grouped, 4):  # four rows share each load of x and each store of the gradient
        a, b, c, d = matrix[i], matrix[i + 1], matrix[i + 2], matrix[i + 3]
        p, q, r, s = -target[i], -target[i + 1], -target[i + 2], -target[i + 3]
        for j in range(x.size):
            p += a[j] * x[j]
            q += b[j] * x[j]
            r += c[j] * x[j]
            s += d[j] * x[j]
        for j in range(x.size):
            gradient[j] += p * a[j] + q * b[j] + r * c[j] + s * d[j]
        squares += p * p + q * q + r * r + s * s
    for i in range(grouped, target.size):
        p = (matrix[i] * x).sum() - target[i]
        gradient += p * matrix[i]
        squares += p * p
    return squares


@kernel
def _sparse_least_squares(
    starts: Matrix, columns: Matrix, values: Vector, target: Vector, x: Vector, gradient: Vector
) -> float:
    squares = 0.0
    for i in range(target.size):
        residual = -target[i]
        for k in range(starts[i], starts[i + 1]):
            residual += values[k] * x[columns[k]]
        for k in range(starts[i], starts[i + 1]):
            gradient[columns[k]] += residual * values[k]
        squares += residual * residual
    return squares
