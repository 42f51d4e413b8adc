"""Convex programs with bounds and smooth constraints, seen through their Lagrangian."""

import math
from abc import abstractmethod
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp

from problems.forms.saddle import Saddle, SeparableBilinear
from problems.forms.standard import WithStandardForm
from problems.kernels.vectors import project_box
from problems.linalg import EPSILON, dense
from problems.structures import Coefficients, Growth, Lagrangian
from problems.terms.least_squares import LeastSquares
from problems.terms.linear import LinearMap
from problems.terms.prox import DualBox
from problems.terms.sets import Box
from problems.terms.smooth import QuadraticTerm
from problems.types import Matrix, Vector

CLEARLY_INFEASIBLE = 1e-4  # beyond this, a point is not worth the cost of the bounds
FEASIBLE = 1e-9  # the largest violation at a point whose value is taken as an upper bound on f*


class Sizes(NamedTuple):
    """The sums of the absolute values of the terms in f, in each g_i and in the Lagrangian's gradient.

    Rounding errors are in proportion to these, and not to the results, in which the terms may cancel.
    """

    value: float
    constraints: Vector
    gradient: Vector


class ConstrainedProgram(Saddle):
    doubt = ""  # why the bounds on f* would prove nothing, if so
    smooth: LeastSquares | QuadraticTerm
    inequalities: int
    lower: Vector
    upper: Vector

    def _set_bounds(self, lower: Vector | float, upper: Vector | float, inequalities: int) -> None:
        count = self.start.size - self.primal_size
        self.inequalities = inequalities
        self.lower, self.upper = np.full(self.primal_size, lower, float), np.full(self.primal_size, upper, float)
        self._floor = np.where(np.arange(count) < inequalities, 0.0, -np.inf)
        self._no_penalty = np.zeros(count)
        self._box = np.concatenate([self.lower, self._floor]), np.concatenate([self.upper, np.full(count, np.inf)])
        self.start = project_box(self.start, *self._box)

    @abstractmethod
    def _constraint_terms(self, x: Vector, y: Vector, penalty: Vector | None) -> tuple[Vector, Vector, Vector]:
        """g(x), the multipliers w, and Σ w_i∇g_i(x). With no penalty w = y, even where that is negative."""

    @abstractmethod
    def jacobian(self, x: Vector) -> Matrix: ...

    def constraints(self, x: Vector) -> Vector:
        return self._constraint_terms(x, self._no_penalty, None)[0]

    def constraint_norms(self, x: Vector) -> Vector:
        return dense(np.sqrt((self.jacobian(x) ** 2).sum(axis=1)))

    def hessian(self, x: Vector) -> Matrix:
        return self.smooth.hessian()

    def _multipliers(self, y: Vector, penalty: Vector | None, constraints: Vector) -> Vector:
        return y if penalty is None else np.maximum(y + penalty * constraints, self._floor)

    def lagrangian(self, x: Vector, y: Vector, penalty: Vector) -> Lagrangian:
        value, gradient = self.smooth.value_and_gradient(x)
        constraints, multipliers, weighted = self._constraint_terms(x, y, penalty)
        return Lagrangian(value, constraints, multipliers, gradient + weighted)

    def objective(self, z: Vector) -> float:
        return self.smooth.value(z[: self.primal_size])

    def _violations(self, constraints: Vector) -> Vector:
        return np.abs(np.maximum(constraints, self._floor))

    def feasibility(self, z: Vector) -> float:
        x = z[: self.primal_size]
        outside = np.abs(x - project_box(x, self.lower, self.upper)).max()
        return float(self._violations(self.constraints(x)).max(initial=outside))

    def optimum_bounds(self, z: Vector) -> tuple[float, float]:
        """The dual function at y, bounded below; and f(x) with twice the price of its violations, if those are tiny.

        Both are widened by their rounding error.
        """
        z = project_box(z, *self._box)
        x = z[: self.primal_size]
        at = self.lagrangian(x, z[self.primal_size :], self._no_penalty)
        violations, prices = self._violations(at.constraints), np.abs(at.multipliers)
        if not violations.max(initial=0) <= CLEARLY_INFEASIBLE:
            return -math.inf, math.inf
        sizes = self._sizes(x, at)
        allowed = FEASIBLE * np.minimum(sizes.constraints + self.constraint_norms(x), 1.0)
        if (violations > allowed + 4 * EPSILON * sizes.constraints).any():
            return -math.inf, math.inf
        rounding = 4 * EPSILON * (sizes.value + float(prices.dot(sizes.constraints)))
        return self._dual_value(x, at, sizes) - rounding, at.value + 2 * float(prices.dot(violations)) + rounding

    def _sizes(self, x: Vector, at: Lagrangian) -> Sizes:
        """To first order: how far each result moves when every entry of x moves by its own size."""
        jacobian, slope = abs(self.jacobian(x)), np.abs(self.smooth.gradient(x))
        value, constraints = abs(at.value) + float(slope.dot(np.abs(x))), np.abs(at.constraints) + jacobian @ np.abs(x)
        return Sizes(value, constraints, slope + np.abs(at.multipliers) @ jacobian)

    def _dual_value(self, x: Vector, at: Lagrangian, sizes: Sizes) -> float:
        """The minimum over the box of the Lagrangian's tangent plane, which lies below it."""
        noise = 4 * EPSILON * sizes.gradient
        drops = [
            slope * (x - np.select([slope > 0, slope < 0], [self.lower, self.upper], x))
            for slope in (at.gradient - noise, at.gradient + noise)
        ]
        return at.value + float(at.multipliers.dot(at.constraints) - np.maximum(*drops).sum())


class NonlinearProgram(ConstrainedProgram):
    """A program whose constraints have Lipschitz gradients."""

    monotone_lipschitz = math.inf

    def monotone(self, z: Vector) -> Vector:
        constraints, _, weighted = self._constraint_terms(z[: self.primal_size], z[self.primal_size :], None)
        return np.concatenate([weighted, -constraints])

    def resolvent(self, z: Vector, step: float) -> Vector:
        return project_box(z, *self._box)

    def project(self, z: Vector) -> Vector:
        return project_box(z, *self._box)

    def _growth(self, y: Vector, squared_norms: Vector, curvatures: Vector) -> Growth:
        """AFBF's (3.22), from ‖∇g_i(x)‖² and the Lipschitz constants of the ∇g_i."""
        pull = float(curvatures.dot(np.abs(y)))
        rho = 2 * max(y.size * float(squared_norms.max(initial=0)), pull * pull)
        quadratic, quartic = 2 * (rho + float(squared_norms.sum())), 2.5 * float(curvatures.dot(curvatures))
        return Growth(self.smooth.smoothness, ((quadratic, 2.0), (quartic, 4.0)))


class LinearlyConstrained(WithStandardForm, SeparableBilinear, ConstrainedProgram):
    """A least-squares term on a box, with Lx ≤ 0 or Lx = 0: both a program and a primal-dual composite."""

    smooth: LeastSquares

    def __init__(
        self,
        smooth: LeastSquares,
        matrix: Matrix,
        start: Vector,
        lower: Vector | float,
        upper: Vector | float,
        *,
        equality: bool,
    ) -> None:
        count = matrix.shape[0]
        cone = DualBox(np.zeros(count), np.full(count, -np.inf if equality else 0.0), np.full(count, np.inf))
        SeparableBilinear.__init__(self, smooth, Box(lower, upper), cone, LinearMap(matrix), start)
        self._set_bounds(lower, upper, 0 if equality else count)

    def _linear_rows(self) -> tuple[Matrix, Vector]:
        return self._matrix, self._no_penalty

    def prox(self, x: Vector, step: float) -> Vector:
        return project_box(x, self.lower, self.upper)

    def resolvent(self, z: Vector, step: float) -> Vector:
        return project_box(z, *self._box)

    def _constraint_terms(self, x: Vector, y: Vector, penalty: Vector | None) -> tuple[Vector, Vector, Vector]:
        constraints = self.linear(x)
        multipliers = self._multipliers(y, penalty, constraints)
        return constraints, multipliers, self.adjoint(multipliers)

    def constraints(self, x: Vector) -> Vector:
        return self.linear(x)

    def jacobian(self, x: Vector) -> Matrix:
        return self._matrix.copy()

    def constraint_hessian(self, x: Vector, y: Vector) -> Matrix:
        return sp.csr_array((x.size, x.size))


class QuadraticProgram(LinearlyConstrained):
    """The same, where AᵀA is small enough to hand to a modelling interface."""

    def coefficients(self, factored: bool) -> Coefficients:
        return Coefficients(*self.smooth.expanded(), [], self._matrix.copy(), self._no_penalty.copy())
