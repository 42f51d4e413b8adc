"""A quadratic on a box: both f + g, and a program without constraints that any QP solver can read."""

import numpy as np
import scipy.sparse as sp

from problems.forms.composite import LipschitzComposite
from problems.forms.standard import WithStandardForm
from problems.structures import Coefficients, Lagrangian
from problems.terms.least_squares import LeastSquares
from problems.terms.sets import Box
from problems.terms.smooth import QuadraticTerm
from problems.types import Matrix, Vector


class BoxQuadratic(WithStandardForm, LipschitzComposite):
    smooth: LeastSquares | QuadraticTerm
    primal_size: int
    inequalities = 0
    lower: Vector
    upper: Vector

    def __init__(self, smooth: LeastSquares | QuadraticTerm, box: Box, start: Vector) -> None:
        super().__init__(smooth, box, start)
        self.primal_size, self.lower, self.upper = (
            start.size,
            np.full(start.size, box.lower),
            np.full(start.size, box.upper),
        )

    def lagrangian(self, x: Vector, y: Vector, penalty: Vector) -> Lagrangian:
        value, gradient = self.smooth.value_and_gradient(x)
        return Lagrangian(value, np.zeros(0), np.zeros(0), gradient)

    def constraints(self, x: Vector) -> Vector:
        return np.zeros(0)

    constraint_norms = constraints

    def jacobian(self, x: Vector) -> Matrix:
        return np.zeros((0, x.size))

    def hessian(self, x: Vector) -> Matrix:
        return self.smooth.hessian()

    def constraint_hessian(self, x: Vector, y: Vector) -> Matrix:
        return sp.csr_array((x.size, x.size))

    def coefficients(self, factored: bool) -> Coefficients:
        return Coefficients(*self.smooth.expanded(), [], np.zeros((0, self.primal_size)), np.zeros(0))
