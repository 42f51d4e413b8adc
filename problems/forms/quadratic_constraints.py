"""The constraint functions of a QCQP, and the oracles that only quadratic functions allow."""

import math

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import LinearOperator

from problems.constants import constant
from problems.forms.constraints import ConstraintFunctions, program_growth
from problems.forms.qcqp_input import Constraints
from problems.kernels.dense_forms import DenseForms
from problems.kernels.fill import factorisation_cost
from problems.kernels.scattered_forms import ScatteredForms
from problems.kernels.sparse_forms import SparseForms
from problems.linalg import dense
from problems.structures import Coefficients, Growth
from problems.terms.smooth import QuadraticTerm
from problems.types import Matrix, Vector

LARGEST_DENSITY = 1 / 8  # with a larger share of its entries filled, a matrix is quicker to use as a dense one


def _kernel(rows: Constraints, factored: bool) -> ScatteredForms | SparseForms | DenseForms:
    """Choose the kernel that suits the sparsity of the constraints."""
    size = rows.linear.shape[1]
    if sp.issparse(rows.linear):
        return ScatteredForms(rows.matrices, rows.linear, rows.limits, factored)
    if all(sp.issparse(matrix) and matrix.nnz < LARGEST_DENSITY * size * size for matrix in rows.matrices):
        return SparseForms(rows.matrices, rows.linear, rows.limits, factored)
    return DenseForms([matrix.T @ matrix if factored else matrix for matrix in rows.matrices], rows.linear, rows.limits)


class QuadraticConstraints(ConstraintFunctions):
    """g_i(x) = ½xᵀQ_i x + l_iᵀx − r_i, from these `rows`. If they are `factored`, they hold R_i with Q_i = R_iᵀR_i."""

    def __init__(self, rows: Constraints, factored: bool) -> None:
        self.kernel = _kernel(rows, factored)
        self.two_sided = rows.two_sided
        super().__init__(rows.limits.size, rows.inequalities, self.kernel.cost)
        self._no_floor = np.full(rows.limits.size, -np.inf)

    def terms(self, x: Vector, y: Vector, penalty: Vector | None) -> tuple[Vector, Vector, Vector]:
        if penalty is None:
            return self.kernel.terms(x, y, self.zeros, self._no_floor)
        return self.kernel.terms(x, y, penalty, self.floor)

    def norms(self, x: Vector) -> Vector:
        return np.sqrt(self.kernel.terms_with_norms(x, self.zeros)[1])

    def jacobian(self, x: Vector) -> Matrix:
        return self.kernel.gradients(x)

    def hessian(self, x: Vector, y: Vector) -> Matrix:
        if not self.kernel.quadratic_count:
            return sp.csr_array((x.size, x.size))
        y = y.copy()
        shift = y @ self.kernel.linear
        return LinearOperator((x.size, x.size), lambda v: self.terms(dense(v).ravel(), y, None)[2] - shift, dtype=float)

    @constant
    def curvatures(self) -> Vector:
        """Return ‖Q_i‖ for each i."""
        count = self.kernel.quadratic_count
        result = np.zeros(self.floor.size)
        result[:count] = [self.kernel.norm(i) for i in range(count)]
        return result


class QuadraticOracles:
    """Offers `Quadratic` and `GrowthBounded`, for the objective `f` and the constraint `functions`."""

    def __init__(self, f: QuadraticTerm, functions: QuadraticConstraints) -> None:
        self._f = f
        self._functions = functions

    def forward_with_growth(self, z: Vector) -> tuple[Vector, Growth]:
        x = z[: self._f.size]
        y = z[self._f.size :]
        values, squared_norms, weighted = self._functions.kernel.terms_with_norms(x, y)
        forward = np.concatenate([weighted + self._f.gradient(x), -values])
        return forward, program_growth(self._f.smoothness, y, squared_norms, self._functions.curvatures)

    def coefficients(self, factored: bool) -> Coefficients:
        kernel = self._functions.kernel
        matrices = [kernel.factor(i) if factored else kernel.matrix(i) for i in range(kernel.quadratic_count)]
        return Coefficients(*self._f.expanded(), matrices, kernel.linear.copy(), kernel.limits.copy())


class SparseNewton:
    """Offers `factorisation_work`, for the objective `f` and the sparse constraints of the `kernel`."""

    def __init__(self, f: QuadraticTerm, kernel: ScatteredForms) -> None:
        self._f = f
        self._kernel = kernel

    @constant
    def factorisation_work(self) -> float:
        patterns = self._kernel.patterns()
        if patterns is None:
            return math.inf
        curvature, jacobian = patterns
        return factorisation_cost(abs(self._f.matrix) + curvature, jacobian) / max(self._f.cost + self._kernel.cost, 1)
