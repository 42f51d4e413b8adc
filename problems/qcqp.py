"""The general convex quadratically constrained quadratic program."""

import math
from collections.abc import Sequence

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import LinearOperator, cg

from problems.constants import constant
from problems.dense_forms import DenseForms
from problems.errors import InputError
from problems.linalg import dense
from problems.program import NonlinearProgram
from problems.smooth import QuadraticTerm
from problems.sparse_forms import SparseForms
from problems.structures import Coefficients, Growth, Lagrangian
from problems.types import Matrix, Vector


class QCQP(NonlinearProgram):
    """Minimise ½xᵀQ₀x + bᵀx subject to ½xᵀQ_i x + l_iᵀx ≤ r_i, Ex = e and lower ≤ x ≤ upper.

    Every Q is symmetric positive semidefinite, dense or sparse; definiteness is assumed, not checked. Rows of
    `linear` beyond the last matrix are linear inequalities. `start` is x, or x followed by all multipliers.
    With `factored`, `matrices` holds R_i with Q_i = R_iᵀR_i, which is faster where they are sparse.
    """

    smooth: QuadraticTerm

    def __init__(
        self,
        objective_matrix: Matrix,
        objective_vector: Vector,
        matrices: Sequence[Matrix],
        linear: Matrix,
        limits: Vector,
        *,
        equalities: tuple[Matrix, Vector] | None = None,
        lower: Vector | float = -math.inf,
        upper: Vector | float = math.inf,
        start: Vector | None = None,
        factored: bool = False,
    ) -> None:
        vector, linear, limits = dense(objective_vector), dense(linear), dense(limits)
        size, inequalities = vector.size, limits.size
        _check_shapes(size, objective_matrix, matrices, linear, limits, factored)
        if equalities is not None:
            linear = np.vstack([linear, dense(equalities[0])])
            limits = np.concatenate([limits, dense(equalities[1])])
        self._forms: SparseForms | DenseForms
        if all(sp.issparse(matrix) and 8 * matrix.nnz < size * size for matrix in matrices):
            self._forms = SparseForms(matrices, linear, limits, factored)
        else:
            self._forms = DenseForms([m.T @ m if factored else m for m in matrices], linear, limits)
        self._no_floor = np.full(limits.size, -np.inf)
        point = np.zeros(size + limits.size)
        if start is not None:
            point[: len(start)] = start
        super().__init__(QuadraticTerm(objective_matrix, vector), point[:size], point[size:], self._forms.cost)
        self._set_bounds(lower, upper, inequalities)

    def _constraint_terms(self, x: Vector, y: Vector, penalty: Vector | None) -> tuple[Vector, Vector, Vector]:
        if penalty is None:
            return self._forms.terms(x, y, self._no_penalty, self._no_floor)
        return self._forms.terms(x, y, penalty, self._floor)

    @constant
    def _curvatures(self) -> Vector:
        result = np.zeros(self._floor.size)
        result[: self._forms.quadratic_count] = [self._forms.norm(i) for i in range(self._forms.quadratic_count)]
        return result

    def forward_with_growth(self, z: Vector) -> tuple[Vector, Growth]:
        x, y = z[: self.primal_size], z[self.primal_size :]
        constraints, squared_norms, weighted = self._forms.terms_with_norms(x, y)
        forward = np.concatenate([weighted + self.smooth.gradient(x), -constraints])
        return forward, self._growth(y, squared_norms, self._curvatures)

    def constraint_norms(self, x: Vector) -> Vector:
        return np.sqrt(self._forms.terms_with_norms(x, self._no_penalty)[1])

    def jacobian(self, x: Vector) -> Matrix:
        return self._forms.gradients(x)

    def constraint_hessian(self, x: Vector, y: Vector) -> Matrix:
        y = y.copy()
        shift = y @ self._forms.linear
        return LinearOperator(
            (x.size, x.size), lambda v: self._constraint_terms(dense(v).ravel(), y, None)[2] - shift, dtype=float
        )

    def coefficients(self, factored: bool) -> Coefficients:
        forms = self._forms
        matrices = [forms.factor(i) if factored else forms.matrix(i) for i in range(forms.quadratic_count)]
        objective = self.smooth.matrix.copy(), self.smooth.vector.copy()
        return Coefficients(*objective, matrices, forms.linear.copy(), forms.limits.copy())

    def _dual_value(self, x: Vector, at: Lagrangian) -> float:
        """The Lagrangian is quadratic: its minimum is L − ½rᵀH⁻¹r, once active bounds have absorbed their part of r."""
        held = ((x <= self.lower) & (at.gradient > 0)) | ((x >= self.upper) & (at.gradient < 0))
        rest, curved = np.where(held, 0.0, at.gradient), self.constraint_hessian(x, at.multipliers)

        def apply(v: Vector) -> Matrix:
            length = np.linalg.norm(v) or 1.0  # a unit vector is not lost beside the linear terms
            return self.smooth.matrix @ v + length * (curved @ (v / length))

        newton, failed = cg(LinearOperator(curved.shape, apply, dtype=float), rest, rtol=1e-6, maxiter=1000)
        if failed:
            return -math.inf
        return at.value + float(at.multipliers.dot(at.constraints) - rest.dot(newton) / 2)


def _check_shapes(
    size: int, objective: Matrix, matrices: Sequence[Matrix], linear: Vector, limits: Vector, factored: bool
) -> None:
    if objective.shape != (size, size):
        raise InputError(f"objective_matrix is {objective.shape}, but objective_vector has {size} entries")
    if linear.shape != (limits.size, size) or len(matrices) > limits.size:
        raise InputError(f"linear must have {size} columns and a row for each limit and matrix; it is {linear.shape}")
    probe = np.random.default_rng(0).standard_normal(size)
    if factored and any(matrix.shape[1] != size for matrix in matrices):
        raise InputError(f"every factor R_i must have {size} columns")
    for i, matrix in enumerate([objective] if factored else [objective, *matrices]):
        v = probe[: matrix.shape[0]]
        if matrix.shape != (v.size, v.size) or not np.allclose(matrix @ v, v @ matrix):
            raise InputError(f"Q_{i} must be symmetric and at most {size} by {size}")
