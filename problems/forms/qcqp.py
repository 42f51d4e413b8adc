"""The general convex quadratically constrained quadratic program."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import LinearOperator, cg

from problems.arrays import as_bounds, as_number
from problems.constants import constant
from problems.forms.program import NonlinearProgram, Sizes
from problems.forms.qcqp_input import Constraints, Rows, read_constraints, read_objective, read_start
from problems.forms.saddle import Saddle, SeparableBilinear
from problems.forms.standard import WithStandardForm
from problems.kernels.dense_forms import DenseForms
from problems.kernels.scattered_forms import ScatteredForms
from problems.kernels.sparse_forms import SparseForms
from problems.linalg import EPSILON, dense
from problems.structures import Coefficients, Growth, Lagrangian
from problems.terms.convexity import check_convex
from problems.terms.linear import LinearMap
from problems.terms.prox import DualBox
from problems.terms.sets import Box
from problems.terms.smooth import QuadraticTerm
from problems.types import Matrix, Vector


def _forms(rows: Constraints, factored: bool) -> ScatteredForms | SparseForms | DenseForms:
    size = rows.linear.shape[1]
    if sp.issparse(rows.linear):
        return ScatteredForms(rows.matrices, rows.linear, rows.limits, factored)
    if all(sp.issparse(one) and 8 * one.nnz < size * size for one in rows.matrices):
        return SparseForms(rows.matrices, rows.linear, rows.limits, factored)
    return DenseForms([m.T @ m if factored else m for m in rows.matrices], rows.linear, rows.limits)


class _ChoosesItsClass:
    """Makes a QCQP without `matrices` a QP. It stands apart, so that help() shows the parameters of `__init__`."""

    def __new__(cls, *given: Any, **named: Any) -> Any:
        matrices = given[2] if len(given) > 2 else named.get("matrices")
        is_linear = isinstance(matrices, list | tuple) and not matrices
        if isinstance(matrices, np.ndarray):
            is_linear = matrices.shape[:1] == (0,)
        return object.__new__(QP if cls is QCQP and is_linear else cls)


class QCQP(_ChoosesItsClass, NonlinearProgram):
    """Minimise ½xᵀQ₀x + bᵀx subject to ½xᵀQ_i x + l_iᵀx ≤ r_i, Ex = e and lower ≤ x ≤ upper.

    Every Q is symmetric positive semidefinite, dense or sparse; `assume_convex` skips the test of that. Rows of
    `linear` beyond the last matrix are linear inequalities. An infinite limit is no constraint, and None is no
    bound. `start` is x, or x followed by all multipliers. With `factored`, `matrices` holds R_i with
    Q_i = R_iᵀR_i, which is faster where they are sparse. `lower_limits` bound the linear rows from below, and
    `constant` is added to the objective. With no `matrices`, it offers `Polyhedral` and `PrimalDual` too.
    """

    smooth: QuadraticTerm
    is_maximised = False  # then `objective` is the negative of what solvers minimise
    published_optimum = math.nan

    def __init__(
        self,
        objective_matrix: Matrix,
        objective_vector: Any,
        matrices: Sequence[Matrix],
        linear: Matrix,
        limits: Any,
        *,
        equalities: tuple[Matrix, Any] | None = None,
        lower: Any = -math.inf,
        upper: Any = math.inf,
        start: Any = None,
        factored: bool = False,
        assume_convex: bool = False,
        lower_limits: Any = None,
        constant: Any = 0.0,
    ) -> None:
        matrix, vector = read_objective(objective_matrix, objective_vector)
        size = vector.size
        rows = read_constraints(size, matrices, Rows(linear, limits, lower_limits, equalities), factored)
        bounds = as_bounds(lower, upper, size, f"objective_vector has {size}")
        point = read_start(start, size, rows.limits.size)
        if not assume_convex:
            self._check_convexity(matrix, [] if factored else rows.matrices)
        self._forms, self._two_sided = _forms(rows, factored), rows.two_sided
        self._no_floor, self._constant = np.full(rows.limits.size, -np.inf), as_number("constant", constant)
        Saddle.__init__(self, QuadraticTerm(matrix, vector), point[:size], point[size:], self._forms.cost)
        self._set_bounds(*bounds, rows.inequalities)

    def objective(self, z: Vector) -> float:
        value = super().objective(z) + self._constant
        return -value if self.is_maximised else value

    def optimum_bounds(self, z: Vector) -> tuple[float, float]:
        lower, upper = super().optimum_bounds(z)
        lower, upper = lower + self._constant, upper + self._constant
        return (-upper, -lower) if self.is_maximised else (lower, upper)

    def _check_convexity(self, objective: Matrix, matrices: list[Matrix]) -> None:
        named = {"objective_matrix": objective} | {f"matrices[{i}]": one for i, one in enumerate(matrices)}
        for name, matrix in named.items():
            if not check_convex(name, matrix):
                self.doubt = f"{name} is slightly indefinite, so no duality gap proves anything"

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

    def _sizes(self, x: Vector, at: Lagrangian) -> Sizes:
        forms, reach = self._forms, np.abs(x)
        ones = np.full(x.size, reach.max())  # every entry of x is taken to be as uncertain as the largest
        of_objective, linear = abs(self.smooth.matrix), abs(forms.linear)
        constraints = linear @ reach + np.abs(forms.limits)
        gradient = of_objective @ ones + np.abs(self.smooth.vector) + np.abs(at.multipliers) @ linear
        for i in np.flatnonzero(at.multipliers[: forms.quadratic_count]).tolist():
            constraints[i] += reach.dot(forms.absolute_product(i, reach)) / 2
            gradient += at.multipliers[i] * forms.absolute_product(i, ones)
        value = reach.dot(of_objective @ reach / 2 + np.abs(self.smooth.vector))
        return Sizes(float(value), constraints, gradient)

    def _dual_value(self, x: Vector, at: Lagrangian, sizes: Sizes) -> float:
        """The Lagrangian is quadratic: its minimum is L − ½rᵀH⁻¹r, once active bounds have absorbed their part of r.

        Where H is singular, a part of r outside its range makes the minimum −∞. So the solve must leave no more of
        any entry of r than its own rounding error.
        """
        held = ((x <= self.lower) & (at.gradient > 0)) | ((x >= self.upper) & (at.gradient < 0))
        rest, curved = np.where(held, 0.0, at.gradient), self.constraint_hessian(x, at.multipliers)

        def apply(v: Vector) -> Matrix:
            length = np.linalg.norm(v) or 1.0  # a unit vector is not lost beside the linear terms
            reach = max(float(np.abs(x).max()), 1.0)
            return self.smooth.matrix @ v + length / reach * (curved @ (v * reach / length))

        noise = 100 * EPSILON * sizes.gradient
        hessian = LinearOperator(curved.shape, apply, dtype=float)
        newton = np.zeros(x.size)
        is_left = np.abs(rest) > noise
        is_hopeless = not self._forms.quadratic_count and (is_left & (self.smooth.matrix.diagonal() == 0)).any()
        if is_left.any() and not is_hopeless:
            newton = cg(hessian, rest, rtol=1e-10, atol=noise[noise > 0].min(initial=np.inf), maxiter=1000)[0]
        left = np.abs(rest - apply(newton))
        # A step far beyond x itself comes from a curvature that is only rounding.
        is_sound = np.abs(newton).max() <= 1 + np.abs(x).max() and (left <= noise).all()
        tangent = super()._dual_value(x, at, sizes)
        if not is_sound:
            return tangent
        return max(
            tangent,
            at.value + float(at.multipliers.dot(at.constraints) - abs(rest.dot(newton)) / 2 - left.dot(np.abs(x))),
        )


class QP(WithStandardForm, QCQP, SeparableBilinear):
    """What `QCQP` gives when every constraint is linear. h is then the indicator of the rows' limits."""

    smooth: QuadraticTerm

    def __init__(self, *given: Any, **named: Any) -> None:
        QCQP.__init__(self, *given, **named)
        limits = DualBox(self._forms.limits, self._floor, np.full(self._floor.size, np.inf))
        self._g, self._h, self._map = Box(self.lower, self.upper), limits, LinearMap(self._forms.linear)
        self._matrix, self._blocks, self.has_smooth_term = self._map.matrix(), {}, True

    def _linear_rows(self) -> tuple[Matrix, Vector]:
        return self._forms.linear, self._forms.limits

    @constant
    def linear_norm(self) -> float:
        """1 stands for the norm of a zero matrix, since step sizes divide by it."""
        return self._map.norm() if abs(self._matrix).sum() else 1.0

    @property
    def monotone_lipschitz(self) -> float:  # type: ignore[override]
        return self.linear_norm

    def forward_with_growth(self, z: Vector) -> tuple[Vector, Growth]:
        return self.forward(z), Growth(self.lipschitz)

    def constraint_hessian(self, x: Vector, y: Vector) -> Matrix:
        return sp.csr_array((x.size, x.size))

    def _dual_value(self, x: Vector, at: Lagrangian, sizes: Sizes) -> float:
        """Any multipliers give a bound, and those that are only rounding can spoil it. So they are tried as 0 too."""
        value, y = super()._dual_value(x, at, sizes), at.multipliers
        for share in (1e-19, 1e-17, 1e-15, 1e-13) if value == -math.inf else ():
            cleaned = np.where(np.abs(y) > share * np.abs(y).max(initial=0), y, 0.0)
            if np.count_nonzero(cleaned) < np.count_nonzero(at.multipliers):
                at = self.lagrangian(x, cleaned, self._no_penalty)
                value = max(value, super()._dual_value(x, at, self._sizes(x, at)))
        return value
