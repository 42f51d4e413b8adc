"""g_i(x) = ½xᵀQ_i x + l_iᵀx − r_i for sparse Q_i, and weighted sums of their gradients.

Q_i is held as a signed sum of squares of short rows, R_iᵀ diag(±1) R_i. The rows are grouped by length, so that each
group runs in an unrolled loop with no row index: an entry costs ten bytes, one gather and at most one scatter.
"""

from collections.abc import Callable, Sequence

import numpy as np
import scipy.sparse as sp

from problems.kernels.compiling import index_type, require_size
from problems.kernels.parts import added, in_parts, part_edges
from problems.kernels.sparse_loops import Packed, form, penalised_terms, terms_and_norms
from problems.linalg import cholesky_factor, largest_eigenvalue
from problems.types import Matrix, Vector


class SparseForms:
    def __init__(self, matrices: Sequence[Matrix], linear: Vector, limits: Vector, factored: bool) -> None:
        self.linear = linear
        self.limits = limits
        self.quadratic_count = len(matrices)
        self._matrices = [sp.csr_array(matrix, dtype=float) for matrix in matrices]
        self._factored = factored
        count, size = linear.shape
        first = [0]
        group_lengths = []
        begins = [0]
        signs = []
        columns: list[Matrix] = [np.zeros(0, index_type(size))]
        values = [np.zeros(0)]
        for matrix in self._matrices:
            for sign, rows in zip((1.0, -1.0), [matrix] if factored else _signed_factors(matrix), strict=False):
                lengths = np.diff(rows.indptr)
                for length in np.unique(lengths[lengths > 0]):
                    chosen = (rows.indptr[:-1][lengths == length, None] + np.arange(length)).ravel()
                    columns.append(rows.indices[chosen].astype(index_type(size)))
                    values.append(rows.data[chosen])
                    group_lengths.append(length)
                    begins.append(begins[-1] + chosen.size)
                    signs.append(sign)
            first.append(len(signs))
        first += (count - len(matrices)) * [len(signs)]
        groups = np.array(group_lengths, np.uint64), np.array(begins, np.uint64), np.array(signs)
        self.packed = Packed(np.array(first), *groups, np.concatenate(columns), np.concatenate(values))
        self.cost = 2 * (linear.size + begins[-1])
        self._edges = part_edges(count, self.cost)

    def _run(self, loop: Callable[..., None], x: Vector, y: Vector, *more: Vector) -> tuple[Vector, Vector, Vector]:
        out = np.empty((2, y.size))
        sums = np.empty((self._edges.size - 1, x.size))
        in_parts(loop, self._edges, self.packed, self.linear, self.limits, x, y, *more, out, sums)
        return out[0], out[1], added(sums)

    def terms(self, x: Vector, y: Vector, penalty: Vector, floor: Vector) -> tuple[Vector, Vector, Vector]:
        """Return g(x), w = max(y + penalty·g(x), floor), and Σ w_i∇g_i(x)."""
        return self._run(penalised_terms, x, y, penalty, floor)

    def terms_with_norms(self, x: Vector, y: Vector) -> tuple[Vector, Vector, Vector]:
        """Return g(x), ‖∇g_i(x)‖², and Σ y_i∇g_i(x)."""
        return self._run(terms_and_norms, x, y)

    def gradients(self, x: Vector) -> Vector:
        require_size(x, self.linear.shape[1])
        result = self.linear.copy()
        for i in range(self.quadratic_count):
            form(self.packed, i, x, 1.0, result[i])
        return result

    def absolute_product(self, i: int, x: Vector) -> Vector:
        """Return |Q_i|x, with the absolute value taken entry by entry, or a bound on it."""
        matrix = abs(self._matrices[i])
        image = matrix @ x[: matrix.shape[1]]
        return np.pad(matrix.T @ image if self._factored else image, (0, x.size - matrix.shape[1]))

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
            form(self.packed, i, x, 1.0, result)
            return result

        return largest_eigenvalue(apply, self.linear.shape[1])


def _signed_factors(matrix: Matrix) -> tuple[Matrix, Matrix]:
    """Return R₊ and R₋ with Q = R₊ᵀR₊ − R₋ᵀR₋.

    Each entry above the diagonal gives a row of two entries, and what is left of the diagonal gives rows of one.
    """
    upper = sp.triu(matrix, 1, format="coo")
    roots = np.sqrt(np.abs(upper.data))
    ends = np.concatenate([upper.row, upper.col])
    entries = np.concatenate([roots, roots * np.sign(upper.data)]), (np.tile(np.arange(upper.nnz), 2), ends)
    pairs = sp.csr_array(entries, shape=(upper.nnz, matrix.shape[1]))
    rest = matrix.diagonal() - np.bincount(ends, np.tile(np.abs(upper.data), 2), matrix.shape[1])
    above, below = (sp.diags_array(np.sqrt(np.maximum(sign * rest, 0)), format="csr") for sign in (1, -1))
    return sp.vstack([pairs, above], format="csr"), below
