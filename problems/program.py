"""Convex programs with bounds and smooth constraints, seen through their Lagrangian."""

import math
from abc import abstractmethod

import numpy as np
import scipy.sparse as sp

from problems.linalg import dense
from problems.prox import DualBox, project_box
from problems.saddle import Saddle, SeparableBilinear
from problems.smooth import LeastSquares, QuadraticTerm
from problems.structures import Coefficients, Growth, Lagrangian
from problems.types import Matrix, Vector

FEASIBLE = 1e-9  # the largest violation at a point whose value is taken as an upper bound on f*


class ConstrainedProgram(Saddle):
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
        """The dual function at y, bounded below; and f(x) with twice the price of its violations, if those are tiny."""
        z = project_box(z, *self._box)
        x = z[: self.primal_size]
        at = self.lagrangian(x, z[self.primal_size :], self._no_penalty)
        violations = self._violations(at.constraints)
        if violations.max(initial=0) > FEASIBLE:
            return -math.inf, math.inf
        return self._dual_value(x, at), at.value + 2 * float(np.abs(at.multipliers).dot(violations))

    def _dual_value(self, x: Vector, at: Lagrangian) -> float:
        """The minimum over a bounded box of the Lagrangian's tangent plane, which lies below it."""
        corner = np.where(at.gradient > 0, self.lower, self.upper)
        return at.value + float(at.multipliers.dot(at.constraints) + at.gradient.dot(corner - x))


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


class LinearlyConstrained(SeparableBilinear, ConstrainedProgram):
    """A least-squares term on a box, with Lx ≤ 0 or Lx = 0: both a program and a primal-dual composite."""

    smooth: LeastSquares

    def __init__(
        self, smooth: LeastSquares, matrix: Matrix, start: Vector, lower: Vector | float, upper: Vector | float,
        *, equality: bool,
    ) -> None:  # fmt: skip
        count = matrix.shape[0]
        cone = DualBox(np.zeros(count), np.full(count, -np.inf if equality else 0.0), np.full(count, np.inf))
        SeparableBilinear.__init__(self, smooth, matrix, start, cone)
        self._set_bounds(lower, upper, 0 if equality else count)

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
        term = self.smooth
        vector = term.vector - term.matrix.T @ term.target
        return Coefficients(term.gram.copy(), vector, [], self._matrix.copy(), self._no_penalty.copy())
