"""A quadratic on a box. It is both f + g and a program without constraints, which any QP solver can read."""

from functools import partial

import numpy as np
import scipy.sparse as sp

from problems.forms.composite import composite
from problems.forms.form import Form, extended
from problems.forms.standard import LinearRows, StandardFormPart, linear_coefficients
from problems.structures import Lagrangian
from problems.terms.least_squares import LeastSquares
from problems.terms.sets import Box
from problems.terms.smooth import QuadraticTerm
from problems.types import Matrix, Vector


class OnlyBounds:
    """Offers `Program` for the objective `f` on a `box` in `size` variables."""

    inequalities = 0

    def __init__(self, f: LeastSquares | QuadraticTerm, box: Box, size: int) -> None:
        self._f = f
        self.primal_size = size
        self.lower = np.full(size, box.lower)
        self.upper = np.full(size, box.upper)

    def lagrangian(self, x: Vector, y: Vector, penalty: Vector) -> Lagrangian:
        value, gradient = self._f.value_and_gradient(x)
        return Lagrangian(value, np.zeros(0), np.zeros(0), gradient)

    def constraints(self, x: Vector) -> Vector:
        return np.zeros(0)

    constraint_norms = constraints

    def jacobian(self, x: Vector) -> Matrix:
        return np.zeros((0, x.size))

    def hessian(self, x: Vector) -> Matrix:
        return self._f.hessian()

    def constraint_hessian(self, x: Vector, y: Vector) -> Matrix:
        return sp.csr_array((x.size, x.size))


def box_quadratic(f: LeastSquares | QuadraticTerm, box: Box, start: Vector) -> Form:
    """Return the problem of minimising `f` on the `box`, from `start`."""
    program = OnlyBounds(f, box, start.size)
    no_rows = LinearRows(np.zeros((0, start.size)), np.zeros(0), 0)
    return extended(
        composite(f, box, start),
        program,
        StandardFormPart(f, program.lower, program.upper, no_rows),
        coefficients=partial(linear_coefficients, f, no_rows),
    )
