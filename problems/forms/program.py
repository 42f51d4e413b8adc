"""Convex programs with bounds and smooth constraints, seen through their Lagrangian."""

import numpy as np

from problems.forms.constraints import ConstraintFunctions
from problems.forms.operator_parts import SmoothOracles
from problems.forms.saddle import Saddle
from problems.kernels.vectors import project_box
from problems.structures import Lagrangian
from problems.terms.least_squares import LeastSquares
from problems.terms.smooth import QuadraticTerm
from problems.types import Matrix, Vector

Bounds = tuple[Vector | float, Vector | float]


class ConstrainedProgram:
    """Offers `Program`.

    Args:
        f: The objective.
        functions: The constraint functions.
        bounds: The lower and the upper bound on x.
        start: A point (x, y). It is projected on the bounds.
    """

    def __init__(
        self, f: LeastSquares | QuadraticTerm, functions: ConstraintFunctions, bounds: Bounds, start: Vector
    ) -> None:
        self._functions = functions
        self.smooth = f
        self.primal_size = start.size - functions.floor.size
        self.inequalities = functions.inequalities
        self.lower = np.full(self.primal_size, bounds[0], float)
        self.upper = np.full(self.primal_size, bounds[1], float)
        self._lowest = np.concatenate([self.lower, functions.floor])
        self._highest = np.concatenate([self.upper, np.full(functions.floor.size, np.inf)])
        self.start = self.project(start)
        self.constraints = functions.values
        self.constraint_norms = functions.norms
        self.jacobian = functions.jacobian
        self.constraint_hessian = functions.hessian

    def project(self, z: Vector) -> Vector:
        return project_box(z, self._lowest, self._highest)

    def resolvent(self, z: Vector, step: float) -> Vector:
        return project_box(z, self._lowest, self._highest)

    def monotone(self, z: Vector) -> Vector:
        values, _, weighted = self._functions.terms(z[: self.primal_size], z[self.primal_size :], None)
        return np.concatenate([weighted, -values])

    def lagrangian(self, x: Vector, y: Vector, penalty: Vector) -> Lagrangian:
        value, gradient = self.smooth.value_and_gradient(x)
        values, multipliers, weighted = self._functions.terms(x, y, penalty)
        return Lagrangian(value, values, multipliers, gradient + weighted)

    def hessian(self, x: Vector) -> Matrix:
        return self.smooth.hessian()


def program_parts(program: ConstrainedProgram, functions: ConstraintFunctions) -> list[object]:
    """Return the parts that offer `Program` and `Split` for a `program` with these constraint `functions`."""
    saddle = Saddle(program.smooth, program.monotone, functions.cost, program.primal_size, program.start.size)
    return [SmoothOracles(program.smooth), program, saddle]
