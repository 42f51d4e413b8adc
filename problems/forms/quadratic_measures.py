"""Sharper lower bounds on f*, for a program whose functions are all quadratic."""

import math

import numpy as np
from scipy.sparse.linalg import LinearOperator, cg

from problems.forms.program_measures import ProgramMeasures, Sizes
from problems.forms.quadratic_constraints import QuadraticConstraints
from problems.linalg import EPSILON
from problems.structures import Lagrangian
from problems.types import Matrix, Vector

GRADIENT_NOISE = 100 * EPSILON  # what a linear solve may leave of a gradient, as a share of the sizes of its terms
NEWTON_TOLERANCE = 1e-10
NEWTON_ITERATIONS = 1000
NEGLIGIBLE_SHARES = (1e-19, 1e-17, 1e-15, 1e-13)  # of the largest multiplier


class QuadraticMeasures(ProgramMeasures):
    """Judges a point of a QCQP."""

    _functions: QuadraticConstraints

    def _sizes(self, x: Vector, at: Lagrangian) -> Sizes:
        f = self._program.smooth
        kernel = self._functions.kernel
        reach = np.abs(x)
        largest = np.full(x.size, reach.max())  # every entry of x is taken to be as uncertain as the largest
        curvature = abs(f.matrix)
        linear = abs(kernel.linear)
        constraints = linear @ reach + np.abs(kernel.limits)
        gradient = curvature @ largest + np.abs(f.vector) + np.abs(at.multipliers) @ linear
        for i in np.flatnonzero(at.multipliers[: kernel.quadratic_count]).tolist():
            constraints[i] += reach.dot(kernel.absolute_product(i, reach)) / 2
            gradient += at.multipliers[i] * kernel.absolute_product(i, largest)
        value = reach.dot(curvature @ reach / 2 + np.abs(f.vector))
        return Sizes(float(value), constraints, gradient)

    def _dual_value(self, x: Vector, at: Lagrangian, sizes: Sizes) -> float:
        """Return a lower bound on the dual function.

        Any multipliers give a bound, and those that are only rounding can spoil it. They are then tried as 0.
        """
        value = self._least_lagrangian(x, at, sizes)
        if value != -math.inf:
            return value
        y = at.multipliers
        for share in NEGLIGIBLE_SHARES:
            cleaned = np.where(np.abs(y) > share * np.abs(y).max(initial=0), y, 0.0)
            if np.count_nonzero(cleaned) < np.count_nonzero(at.multipliers):
                at = self._lagrangian(x, cleaned)
                value = max(value, self._least_lagrangian(x, at, self._sizes(x, at)))
        return value

    def _least_lagrangian(self, x: Vector, at: Lagrangian, sizes: Sizes) -> float:
        """Return the minimum L − ½rᵀH⁻¹r, where r is the part of the gradient that no active bound absorbs.

        Where H is singular, a part of r outside its range makes the minimum −∞. So the solve must leave no more of
        any entry of r than its own rounding error. If it does leave more, the tangent plane gives the bound.
        """
        program = self._program
        is_held = ((x <= program.lower) & (at.gradient > 0)) | ((x >= program.upper) & (at.gradient < 0))
        rest = np.where(is_held, 0.0, at.gradient)
        curved = self._functions.hessian(x, at.multipliers)

        def apply(v: Vector) -> Matrix:
            length = np.linalg.norm(v) or 1.0  # a unit vector is not lost beside the linear terms
            reach = max(float(np.abs(x).max()), 1.0)
            return program.smooth.matrix @ v + length / reach * (curved @ (v * reach / length))

        noise = GRADIENT_NOISE * sizes.gradient
        is_left = np.abs(rest) > noise
        is_flat = program.smooth.matrix.diagonal() == 0
        is_hopeless = not self._functions.kernel.quadratic_count and (is_left & is_flat).any()
        newton = np.zeros(x.size)
        if is_left.any() and not is_hopeless:
            hessian = LinearOperator(curved.shape, apply, dtype=float)
            least_noise = noise[noise > 0].min(initial=np.inf)
            newton = cg(hessian, rest, rtol=NEWTON_TOLERANCE, atol=least_noise, maxiter=NEWTON_ITERATIONS)[0]
        left = np.abs(rest - apply(newton))
        # A step far beyond x itself comes from a curvature that is only rounding.
        is_sound = np.abs(newton).max() <= 1 + np.abs(x).max() and (left <= noise).all()
        tangent = super()._dual_value(x, at, sizes)
        if not is_sound:
            return tangent
        change = at.multipliers.dot(at.constraints) - abs(rest.dot(newton)) / 2 - left.dot(np.abs(x))
        return max(tangent, at.value + float(change))
