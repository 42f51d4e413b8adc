"""g_i(x) = ½xᵀQ_i x + l_iᵀx − r_i where the l_i are sparse too, so that time and memory follow the nonzeros."""

from collections.abc import Sequence

import numpy as np
import scipy.sparse as sp

from problems.kernels.compiling import require_size
from problems.linalg import MOST_FORMED_ENTRIES, cholesky_factor, largest_eigenvalue
from problems.types import Matrix, Vector


class ScatteredForms:
    """Q_i = U_iᵀV_i without its empty rows. The U_i are stacked in one matrix, and the V_i in another."""

    def __init__(self, matrices: Sequence[Matrix], linear: Matrix, limits: Vector, factored: bool) -> None:
        self.linear = sp.csr_array(linear)
        self.limits = limits
        self.quadratic_count = len(matrices)
        self._transpose = self.linear.T
        self._factored = factored
        size = linear.shape[1]
        blocks = [sp.csr_array((0, size))]
        variables = [np.zeros(0, int)]
        for matrix in map(sp.coo_array, matrices):
            used, places = np.unique(matrix.coords[0], return_inverse=True)
            blocks.append(sp.csr_array((matrix.data, (places, matrix.coords[1])), (used.size, size)))
            variables.append(used)
        self._begins = np.cumsum([used.size for used in variables])
        self._owners = np.repeat(np.arange(len(matrices)), np.diff(self._begins))
        self._right = sp.vstack(blocks, format="csr")
        height = self._owners.size
        selection = np.ones(height), np.concatenate(variables), np.arange(height + 1)
        self._left = self._right if factored else sp.csr_array(selection, (height, size))
        self._pull = self._left.T
        self.cost = 2 * (self.linear.nnz + self._right.nnz)

    def terms(self, x: Vector, y: Vector, penalty: Vector, floor: Vector) -> tuple[Vector, Vector, Vector]:
        """Return g(x), w = max(y + penalty·g(x), floor), and Σ w_i∇g_i(x)."""
        require_size(x, self.linear.shape[1])
        require_size(y, self.limits.size)
        constraints = self.linear @ x - self.limits
        if not self._owners.size:
            multipliers = np.maximum(y + penalty * constraints, floor)
            return constraints, multipliers, self._transpose @ multipliers
        image = self._right @ x
        constraints += np.bincount(self._owners, image * (self._left @ x), y.size) / 2
        multipliers = np.maximum(y + penalty * constraints, floor)
        return (
            constraints,
            multipliers,
            self._transpose @ multipliers + self._pull @ (multipliers[self._owners] * image),
        )

    def terms_with_norms(self, x: Vector, y: Vector) -> tuple[Vector, Vector, Vector]:
        """Return g(x), ‖∇g_i(x)‖², and Σ y_i∇g_i(x)."""
        constraints, _, weighted = self.terms(x, y, np.zeros(y.size), y)
        return constraints, (self.gradients(x) ** 2).sum(axis=1), weighted

    def gradients(self, x: Vector) -> Matrix:
        height = self._owners.size
        shares = sp.csr_array((self._right @ x, (self._owners, np.arange(height))), (self.limits.size, height))
        return self.linear + shares @ self._left

    def patterns(self) -> tuple[Matrix, Matrix] | None:
        """Return matrices with the patterns of Σ Q_i and of the Jacobian, or None if they are too large to form."""
        lengths = [np.diff(half.indptr).astype(float) for half in (self._left, self._right)]
        if lengths[0].dot(lengths[1]) > MOST_FORMED_ENTRIES:
            return None
        height = self._owners.size
        owners = sp.csr_array((np.ones(height), (self._owners, np.arange(height))), (self.limits.size, height))
        return abs(self._pull) @ abs(self._right), abs(self.linear) + owners @ abs(self._left)

    def _halves(self, i: int) -> tuple[Matrix, Matrix]:
        rows = slice(self._begins[i], self._begins[i + 1])
        return self._left[rows], self._right[rows]

    def absolute_product(self, i: int, x: Vector) -> Vector:
        """Return |Q_i|x, with the absolute value taken entry by entry, or a bound on it."""
        left, right = self._halves(i)
        image: Vector = abs(left).T @ (abs(right) @ x)
        return image

    def matrix(self, i: int) -> Matrix:
        left, right = self._halves(i)
        return sp.coo_array(left.T @ right)

    def factor(self, i: int) -> Matrix:
        return self._halves(i)[1] if self._factored else cholesky_factor(self.matrix(i))

    def norm(self, i: int) -> float:
        left, right = self._halves(i)
        used = np.unique(right.indices)
        pull = left[:, used].T
        right = right[:, used]
        return largest_eigenvalue(lambda x: pull @ (right @ x), used.size) if used.size else 0.0
