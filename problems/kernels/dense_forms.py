"""g_i(x) = ½xᵀQ_i x + l_iᵀx − r_i for dense Q_i, and weighted sums of their gradients."""

from collections.abc import Sequence

import numpy as np
from scipy.linalg.blas import dsymv

from problems.kernels.compiling import kernel, require_size
from problems.linalg import cholesky_factor, dense, largest_eigenvalue
from problems.types import Matrix, Vector


class DenseForms:
    """Dense Q_i, which may cover only the leading variables. Symmetric BLAS reads one triangle of each."""

    def __init__(self, matrices: Sequence[Matrix], linear: Vector, limits: Vector) -> None:
        self.linear = linear
        self.limits = limits
        self.quadratic_count = len(matrices)
        self.blocks = [dense(matrix).T for matrix in matrices]  # column-major, so that BLAS makes no copy
        self.cost = 2 * linear.size + sum(block.size for block in self.blocks)

    def gradients(self, x: Vector) -> Vector:
        require_size(x, self.linear.shape[1])
        result = self.linear.copy()
        for row, block in zip(result, self.blocks, strict=False):
            dsymv(1.0, block, x, 1.0, row, overwrite_y=True, lower=True)
        return result

    def terms(self, x: Vector, y: Vector, penalty: Vector, floor: Vector) -> tuple[Vector, Vector, Vector]:
        constraints, multipliers, _, weighted = _combine(
            self.gradients(x), self.linear, self.limits, x, y, penalty, floor
        )
        return constraints, multipliers, weighted

    def terms_with_norms(self, x: Vector, y: Vector) -> tuple[Vector, Vector, Vector]:
        constraints, _, squares, weighted = _combine(
            self.gradients(x), self.linear, self.limits, x, y, np.zeros(y.size), y
        )
        return constraints, squares, weighted

    def absolute_product(self, i: int, x: Vector) -> Vector:
        """Return |Q_i|x, where the absolute value is taken entry by entry."""
        block = self.blocks[i]
        return np.pad(np.abs(block) @ x[: len(block)], (0, x.size - len(block)))

    def matrix(self, i: int) -> Matrix:
        return np.pad(self.blocks[i], (0, self.linear.shape[1] - len(self.blocks[i])))

    def factor(self, i: int) -> Matrix:
        return cholesky_factor(self.matrix(i))

    def norm(self, i: int) -> float:
        return largest_eigenvalue(lambda x: dsymv(1.0, self.blocks[i], x, lower=True), len(self.blocks[i]))


@kernel
def _combine(
    gradients: Vector, linear: Vector, limits: Vector, x: Vector, y: Vector, penalty: Vector, floor: Vector
) -> tuple[Vector, Vector, Vector, Vector]:
    require_size(y, limits.size)
    require_size(penalty, limits.size)
    constraints = np.empty(y.size)
    multipliers = np.empty(y.size)
    squares = np.empty(y.size)
    weighted = np.zeros(x.size)
    for i in range(y.size):
        twice = square = 0.0
        for j in range(x.size):
            twice += (gradients[i, j] + linear[i, j]) * x[j]
            square += gradients[i, j] * gradients[i, j]
        constraints[i] = twice / 2 - limits[i]
        squares[i] = square
        multipliers[i] = weight = max(y[i] + penalty[i] * constraints[i], floor[i])
        for j in range(x.size):
            weighted[j] += weight * gradients[i, j]
    return constraints, multipliers, squares, weighted
