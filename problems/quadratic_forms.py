"""The kernels behind a QCQP: g_i(x) = ½xᵀQ_i x + l_iᵀx − r_i for all i, and weighted sums of their gradients."""

from collections.abc import Sequence

import numpy as np
import scipy.sparse as sp
from scipy.linalg.blas import dsymv

from problems.linalg import dense, kernel, largest_eigenvalue
from problems.smooth import index_type
from problems.types import Matrix, Vector


class SparseForms:
    """Diagonals stored densely, and the strict upper triangles as one flat list of entries with short indices.

    A value then needs only gathers, and a constraint whose multiplier is zero is never scattered.
    """

    def __init__(self, matrices: Sequence[Matrix], linear: Vector, limits: Vector) -> None:
        count, size = linear.shape
        self.linear, self.limits, self.quadratic_count = linear, limits, len(matrices)
        self.diagonal = np.zeros((count, size))
        index = index_type(size)
        rows: list[Matrix] = [np.zeros(0, index)]
        columns: list[Matrix] = [np.zeros(0, index)]
        values, lengths = [np.zeros(0)], np.zeros(count + 1, np.uint64)
        for i, matrix in enumerate(matrices):
            whole = sp.coo_array(matrix)
            self.diagonal[i, : whole.shape[0]] = whole.diagonal()
            upper = np.flatnonzero(whole.row < whole.col)
            rows.append(whole.row[upper].astype(index))
            columns.append(whole.col[upper].astype(index))
            values.append(whole.data[upper].astype(float))
            lengths[i + 1] = upper.size
        self.starts = np.cumsum(lengths)
        self.rows, self.columns, self.values = np.concatenate(rows), np.concatenate(columns), np.concatenate(values)
        self.arrays = self.diagonal, linear, limits, self.starts, self.rows, self.columns, self.values
        self.cost = 3 * linear.size + 2 * self.values.size

    def terms(self, x: Vector, y: Vector, penalty: Vector, floor: Vector) -> tuple[Vector, Vector, Vector]:
        """g(x), w = max(y + penalty·g(x), floor), and Σ w_i∇g_i(x)."""
        return _sparse_terms(*self.arrays, x, y, penalty, floor)

    def terms_with_norms(self, x: Vector, y: Vector) -> tuple[Vector, Vector, Vector]:
        """g(x), ‖∇g_i(x)‖², and Σ y_i∇g_i(x)."""
        return _sparse_terms_with_norms(*self.arrays, x, y)

    def gradients(self, x: Vector) -> Vector:
        result = self.linear + self.diagonal * x
        for i in range(self.quadratic_count):
            _scatter(self.rows, self.columns, self.values, self.starts[i], self.starts[i + 1], x, 1.0, result[i])
        return result

    def matrix(self, i: int) -> Matrix:
        span, size = slice(self.starts[i], self.starts[i + 1]), self.linear.shape[1]
        upper = sp.coo_array((self.values[span], (self.rows[span], self.columns[span])), shape=(size, size))
        return sp.csr_array(upper + upper.T + sp.diags_array(self.diagonal[i]))

    def norm(self, i: int) -> float:
        def apply(x: Vector) -> Vector:
            result: Vector = self.diagonal[i] * x
            _scatter(self.rows, self.columns, self.values, self.starts[i], self.starts[i + 1], x, 1.0, result)
            return result

        return largest_eigenvalue(apply, self.linear.shape[1])


class DenseForms:
    """Dense Q_i, which may cover only the leading variables. Symmetric BLAS reads one triangle of each."""

    def __init__(self, matrices: Sequence[Matrix], linear: Vector, limits: Vector) -> None:
        self.linear, self.limits, self.quadratic_count = linear, limits, len(matrices)
        self.blocks = [dense(matrix).T for matrix in matrices]  # column-major, so that BLAS makes no copy
        self.cost = 2 * linear.size + sum(block.size for block in self.blocks)

    def gradients(self, x: Vector) -> Vector:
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

    def matrix(self, i: int) -> Matrix:
        return np.pad(self.blocks[i], (0, self.linear.shape[1] - len(self.blocks[i])))

    def norm(self, i: int) -> float:
        return largest_eigenvalue(lambda x: dsymv(1.0, self.blocks[i], x, lower=True), len(self.blocks[i]))


@kernel
def _combine(
    gradients: Vector, linear: Vector, limits: Vector, x: Vector, y: Vector, penalty: Vector, floor: Vector
) -> tuple[Vector, Vector, Vector, Vector]:
    constraints, multipliers, squares = np.empty(y.size), np.empty(y.size), np.empty(y.size)
    weighted = np.zeros(x.size)
    for i in range(y.size):
        twice = square = 0.0
        for j in range(x.size):
            twice += (gradients[i, j] + linear[i, j]) * x[j]
            square += gradients[i, j] * gradients[i, j]
        constraints[i], squares[i] = twice / 2 - limits[i], square
        multipliers[i] = weight = max(y[i] + penalty[i] * constraints[i], floor[i])
        for j in range(x.size):
            weighted[j] += weight * gradients[i, j]
    return constraints, multipliers, squares, weighted


@kernel
def _scatter(
    rows: Matrix, columns: Matrix, values: Vector, begin: int, end: int, x: Vector, weight: float, out: Vector
) -> float:
    """Add weight·(U + Uᵀ)x to out, and return weight·xᵀUx."""
    total = 0.0
    for k in range(begin, end):
        row, column, value = rows[k], columns[k], weight * values[k]
        at_row, term = x[row], value * x[column]
        out[row] += term
        out[column] += value * at_row
        total += term * at_row
    return total


@kernel
def _gather(rows: Matrix, columns: Matrix, values: Vector, begin: int, end: int, x: Vector) -> float:
    total = 0.0
    for k in range(begin, end):
        total += values[k] * x[rows[k]] * x[columns[k]]
    return total


@kernel
def _sparse_terms(
    diagonal: Vector, linear: Vector, limits: Vector, starts: Matrix, rows: Matrix, columns: Matrix, values: Vector,
    x: Vector, y: Vector, penalty: Vector, floor: Vector,
) -> tuple[Vector, Vector, Vector]:  # fmt: skip
    constraints, multipliers, weighted = np.empty(y.size), np.empty(y.size), np.zeros(x.size)
    for i in range(y.size):
        value = -limits[i]
        for j in range(x.size):
            value += (0.5 * diagonal[i, j] * x[j] + linear[i, j]) * x[j]
        value += _gather(rows, columns, values, starts[i], starts[i + 1], x)
        constraints[i] = value
        multipliers[i] = weight = max(y[i] + penalty[i] * value, floor[i])
        if weight != 0:
            for j in range(x.size):
                weighted[j] += weight * (diagonal[i, j] * x[j] + linear[i, j])
            _scatter(rows, columns, values, starts[i], starts[i + 1], x, weight, weighted)
    return constraints, multipliers, weighted


@kernel
def _sparse_terms_with_norms(
    diagonal: Vector, linear: Vector, limits: Vector, starts: Matrix, rows: Matrix, columns: Matrix, values: Vector,
    x: Vector, y: Vector,
) -> tuple[Vector, Vector, Vector]:  # fmt: skip
    constraints, squares, weighted, gradient = np.empty(y.size), np.empty(y.size), np.zeros(x.size), np.empty(x.size)
    for i in range(y.size):
        value, square, weight = -limits[i], 0.0, y[i]
        for j in range(x.size):
            term = diagonal[i, j] * x[j]
            gradient[j] = term + linear[i, j]
            value += (0.5 * term + linear[i, j]) * x[j]
        value += _scatter(rows, columns, values, starts[i], starts[i + 1], x, 1.0, gradient)
        for j in range(x.size):
            square += gradient[j] * gradient[j]
            weighted[j] += weight * gradient[j]
        constraints[i], squares[i] = value, square
    return constraints, squares, weighted
