"""g_i(x) = ½xᵀQ_i x + l_iᵀx − r_i for sparse Q_i, and weighted sums of their gradients.

Q_i is held as a signed sum of squares of short rows, R_iᵀ diag(±1) R_i. The rows are grouped by length, so that each
group runs in an unrolled loop with no row index: an entry costs ten bytes, one gather and at most one scatter.
"""

from collections.abc import Sequence
from typing import Any

import numba
import numpy as np
import scipy.sparse as sp

from problems.linalg import cholesky_factor, kernel, largest_eigenvalue
from problems.smooth import index_type
from problems.types import Matrix, Vector

# Where each constraint's groups begin; each group's row length, begin, end and sign bit; columns; values.
Packed = tuple[Matrix, Matrix, Matrix, Vector]


class SparseForms:
    def __init__(self, matrices: Sequence[Matrix], linear: Vector, limits: Vector, factored: bool) -> None:
        self.linear, self.limits, self.quadratic_count = linear, limits, len(matrices)
        self._matrices, self._factored = [sp.csr_array(matrix, dtype=float) for matrix in matrices], factored
        count, size = linear.shape
        first, groups, position = [0], [], 0
        columns: list[Matrix] = [np.zeros(0, index_type(size))]
        values = [np.zeros(0)]
        for matrix in self._matrices:
            for negative, rows in enumerate([matrix] if factored else _signed_factors(matrix)):
                lengths = np.diff(rows.indptr)
                for length in np.unique(lengths[lengths > 0]):
                    chosen = (rows.indptr[:-1][lengths == length, None] + np.arange(length)).ravel()
                    columns.append(rows.indices[chosen].astype(index_type(size)))
                    values.append(rows.data[chosen])
                    groups.append((length, position, position + chosen.size, negative))
                    position += chosen.size
            first.append(len(groups))
        first += (count - len(matrices)) * [len(groups)]
        table = np.array(groups, np.uint64).reshape(-1, 4)
        self.packed: Packed = np.array(first), table, np.concatenate(columns), np.concatenate(values)
        self.cost = 2 * (linear.size + position)

    def terms(self, x: Vector, y: Vector, penalty: Vector, floor: Vector) -> tuple[Vector, Vector, Vector]:
        """g(x), w = max(y + penalty·g(x), floor), and Σ w_i∇g_i(x)."""
        return _terms(self.packed, self.linear, self.limits, x, y, penalty, floor)

    def terms_with_norms(self, x: Vector, y: Vector) -> tuple[Vector, Vector, Vector]:
        """g(x), ‖∇g_i(x)‖², and Σ y_i∇g_i(x)."""
        return _terms_with_norms(self.packed, self.linear, self.limits, x, y)

    def gradients(self, x: Vector) -> Vector:
        result = self.linear.copy()
        for i in range(self.quadratic_count):
            _form(self.packed, i, x, 1.0, result[i])
        return result

    def matrix(self, i: int) -> Matrix:
        matrix = self._matrices[i]
        matrix = matrix.T @ matrix if self._factored else matrix.copy()
        matrix.resize(2 * self.linear.shape[1:])
        return matrix

    def factor(self, i: int) -> Matrix:
        return self._matrices[i].copy() if self._factored else cholesky_factor(self._matrices[i])

    def norm(self, i: int) -> float:
        def apply(x: Vector) -> Vector:
            result = np.zeros(x.size)
            _form(self.packed, i, x, 1.0, result)
            return result

        return largest_eigenvalue(apply, self.linear.shape[1])


def _signed_factors(matrix: Matrix) -> tuple[Matrix, Matrix]:
    """R₊ and R₋ with Q = R₊ᵀR₊ − R₋ᵀR₋: a row of two for each entry above the diagonal, and of one for the rest."""
    upper = sp.triu(matrix, 1, format="coo")
    roots, ends = np.sqrt(np.abs(upper.data)), np.concatenate([upper.row, upper.col])
    entries = np.concatenate([roots, roots * np.sign(upper.data)]), (np.tile(np.arange(upper.nnz), 2), ends)
    pairs = sp.csr_array(entries, shape=(upper.nnz, matrix.shape[1]))
    rest = matrix.diagonal() - np.bincount(ends, np.tile(np.abs(upper.data), 2), matrix.shape[1])
    above, below = (sp.diags_array(np.sqrt(np.maximum(sign * rest, 0)), format="csr") for sign in (1, -1))
    return sp.vstack([pairs, above], format="csr"), below


@numba.njit(fastmath={"reassoc", "contract"}, forceinline=True)  # type: ignore[untyped-decorator]
def _rows(
    length: int, begin: Any, end: Any, columns: Matrix, values: Vector, x: Vector, weight: float, out: Vector
) -> float:
    squares = 0.0
    while begin < end:
        inner = 0.0
        for j in range(length):
            inner += values[begin + np.uint64(j)] * x[columns[begin + np.uint64(j)]]
        squares += inner * inner
        if weight != 0:
            inner *= weight
            for j in range(length):
                out[columns[begin + np.uint64(j)]] += inner * values[begin + np.uint64(j)]
        begin += np.uint64(length)
    return squares


@kernel
def _form(packed: Packed, i: int, x: Vector, weight: float, out: Vector) -> float:
    """Add weight·Q_i x to out, and return ½xᵀQ_i x. A literal length lets the compiler unroll each inlined copy."""
    first, groups, columns, values = packed
    total = 0.0
    for group in range(first[i], first[i + 1]):
        length, begin, end = groups[group, 0], groups[group, 1], groups[group, 2]
        sign = -1.0 if groups[group, 3] else 1.0
        if length == 1:
            total += sign * _rows(1, begin, end, columns, values, x, sign * weight, out)
        elif length == 2:
            total += sign * _rows(2, begin, end, columns, values, x, sign * weight, out)
        elif length == 3:
            total += sign * _rows(3, begin, end, columns, values, x, sign * weight, out)
        elif length == 4:
            total += sign * _rows(4, begin, end, columns, values, x, sign * weight, out)
        elif length == 5:
            total += sign * _rows(5, begin, end, columns, values, x, sign * weight, out)
        else:
            total += sign * _rows(length, begin, end, columns, values, x, sign * weight, out)
    return total / 2


@kernel
def _terms(
    packed: Packed, linear: Vector, limits: Vector, x: Vector, y: Vector, penalty: Vector, floor: Vector
) -> tuple[Vector, Vector, Vector]:
    constraints, multipliers, weighted, own = np.empty(y.size), np.empty(y.size), np.zeros(x.size), np.empty(x.size)
    for i in range(y.size):
        # Under a penalty the weight is known only after the value. An active constraint's gradient is then kept
        # aside, and an inactive one's is computed only if it turns out to be violated.
        value, weight = -limits[i], y[i]
        if penalty[i] != 0 and weight != 0:
            for j in range(x.size):
                own[j] = linear[i, j]
                value += linear[i, j] * x[j]
            value += _form(packed, i, x, 1.0, own)
            weight = np.maximum(weight + penalty[i] * value, floor[i])
            for j in range(x.size):
                weighted[j] += weight * own[j]
        else:
            weight = np.maximum(weight, floor[i])
            for j in range(x.size):
                value += linear[i, j] * x[j]
                weighted[j] += weight * linear[i, j]
            value += _form(packed, i, x, weight, weighted)
            if penalty[i] != 0 and penalty[i] * value > floor[i]:
                weight = penalty[i] * value
                for j in range(x.size):
                    weighted[j] += weight * linear[i, j]
                _form(packed, i, x, weight, weighted)
        constraints[i], multipliers[i] = value, weight
    return constraints, multipliers, weighted


@kernel
def _terms_with_norms(
    packed: Packed, linear: Vector, limits: Vector, x: Vector, y: Vector
) -> tuple[Vector, Vector, Vector]:
    constraints, squares, weighted, own = np.empty(y.size), np.empty(y.size), np.zeros(x.size), np.empty(x.size)
    for i in range(y.size):
        value, square, weight = -limits[i], 0.0, y[i]
        for j in range(x.size):
            own[j] = linear[i, j]
            value += linear[i, j] * x[j]
        value += _form(packed, i, x, 1.0, own)
        for j in range(x.size):
            square += own[j] * own[j]
            weighted[j] += weight * own[j]
        constraints[i], squares[i] = value, square
    return constraints, squares, weighted
