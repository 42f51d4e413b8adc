"""The objective and the feasibility of a program, and the bounds on its f* that a point proves."""

import math
from typing import NamedTuple

import numpy as np

from problems.forms.constraints import ConstraintFunctions
from problems.forms.form import Form
from problems.forms.program import ConstrainedProgram
from problems.kernels.vectors import project_box
from problems.linalg import EPSILON
from problems.structures import Lagrangian
from problems.types import Vector

CLEARLY_INFEASIBLE = 1e-4  # beyond this, a point is not worth the cost of the bounds
FEASIBLE = 1e-9  # the largest violation at a point whose value is taken as an upper bound on f*
ROUNDING = 4 * EPSILON  # of a sum, as a share of the sizes of its terms


class Sizes(NamedTuple):
    """The sums of the absolute values of the terms in f, in each g_i and in the Lagrangian's gradient.

    Rounding errors are in proportion to these, and not to the results, in which the terms may cancel.
    """

    value: float
    constraints: Vector
    gradient: Vector


class ProgramMeasures:
    """Offers what the harness needs to judge a point. A program with a better dual bound overrides `_dual_value`.

    Args:
        program: The program's oracles.
        functions: Its constraint functions.
        offset: A constant that is added to the objective.
    """

    def __init__(self, program: ConstrainedProgram | Form, functions: ConstraintFunctions, offset: float = 0.0) -> None:
        self._program = program
        self._functions = functions
        self._offset = offset
        self._size = program.primal_size

    def objective(self, z: Vector) -> float:
        return float(self._program.smooth.value(z[: self._size])) + self._offset

    def _violations(self, constraints: Vector) -> Vector:
        return np.abs(np.maximum(constraints, self._functions.floor))

    def _lagrangian(self, x: Vector, y: Vector) -> Lagrangian:
        return self._program.lagrangian(x, y, self._functions.zeros)

    def feasibility(self, z: Vector) -> float:
        x = z[: self._size]
        outside = np.abs(x - project_box(x, self._program.lower, self._program.upper)).max()
        return float(self._violations(self._functions.values(x)).max(initial=outside))

    def optimum_bounds(self, z: Vector) -> tuple[float, float]:
        """Return a lower and an upper bound on f*, each widened by its rounding error.

        The lower one bounds the dual function at y. The upper one is f(x) plus twice the price of the violations.
        Both are infinite unless the violations are tiny.
        """
        z = self._program.project(z)
        x = z[: self._size]
        at = self._lagrangian(x, z[self._size :])
        violations = self._violations(at.constraints)
        if not violations.max(initial=0) <= CLEARLY_INFEASIBLE:
            return -math.inf, math.inf
        sizes = self._sizes(x, at)
        allowed = FEASIBLE * np.minimum(sizes.constraints + self._functions.norms(x), 1.0)
        if (violations > allowed + ROUNDING * sizes.constraints).any():
            return -math.inf, math.inf
        prices = np.abs(at.multipliers)
        rounding = ROUNDING * (sizes.value + float(prices.dot(sizes.constraints)))
        lower = self._dual_value(x, at, sizes) - rounding
        upper = at.value + 2 * float(prices.dot(violations)) + rounding
        return lower + self._offset, upper + self._offset

    def _sizes(self, x: Vector, at: Lagrangian) -> Sizes:
        """Estimate, to first order, how far each result moves when every entry of x moves by its own size."""
        jacobian = abs(self._functions.jacobian(x))
        slope = np.abs(self._program.smooth.gradient(x))
        return Sizes(
            abs(at.value) + float(slope.dot(np.abs(x))),
            np.abs(at.constraints) + jacobian @ np.abs(x),
            slope + np.abs(at.multipliers) @ jacobian,
        )

    def _dual_value(self, x: Vector, at: Lagrangian, sizes: Sizes) -> float:
        """Return the minimum over the box of the Lagrangian's tangent plane, which lies below the Lagrangian."""
        noise = ROUNDING * sizes.gradient
        drops = [
            slope * (x - np.select([slope > 0, slope < 0], [self._program.lower, self._program.upper], x))
            for slope in (at.gradient - noise, at.gradient + noise)
        ]
        return at.value + float(at.multipliers.dot(at.constraints) - np.maximum(*drops).sum())


class Maximised:
    """Reports the negative of the objective that solvers of `form` minimise."""

    is_maximised = True

    def __init__(self, form: Form) -> None:
        self._form = form

    def objective(self, z: Vector) -> float:
        return -float(self._form.objective(z))

    def optimum_bounds(self, z: Vector) -> tuple[float, float]:
        lower, upper = self._form.optimum_bounds(z)
        return -upper, -lower
