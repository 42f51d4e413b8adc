"""Least squares on a box with Lx ≤ 0 or Lx = 0. It is both a program and a problem of three terms."""

from functools import partial

import numpy as np

from problems.forms.bilinear import SEPARABLE, Terms, bilinear
from problems.forms.constraints import LinearConstraints
from problems.forms.form import Form, extended
from problems.forms.program import Bounds, ConstrainedProgram
from problems.forms.program_measures import ProgramMeasures
from problems.forms.standard import LinearRows, StandardFormPart, linear_coefficients
from problems.kernels.vectors import project_box
from problems.structures import Polyhedral, Program, Quadratic
from problems.terms.least_squares import LeastSquares
from problems.terms.linear import LinearMap
from problems.terms.prox import DualBox
from problems.terms.sets import Box
from problems.types import Matrix, Vector

LINEARLY_CONSTRAINED = (*SEPARABLE, Program, Polyhedral)
QUADRATIC_PROGRAM = (*LINEARLY_CONSTRAINED, Quadratic)


class CompiledBox(Box):
    """A box with both bounds as full vectors, so that one compiled pass projects on it."""

    def prox(self, x: Vector, step: float) -> Vector:
        return project_box(x, self.lower, self.upper)


def linearly_constrained(
    f: LeastSquares,
    matrix: Matrix,
    start: Vector,
    bounds: Bounds,
    *,
    equality: bool,
    has_coefficients: bool = False,
    measures: type[ProgramMeasures] = ProgramMeasures,
) -> Form:
    """Return the program, with the structures in `LINEARLY_CONSTRAINED`.

    Args:
        f: The objective.
        matrix: L.
        start: The first x. The multipliers start at 0.
        bounds: The lower and the upper bound on x.
        equality: Whether the constraints are Lx = 0, rather than Lx ≤ 0.
        has_coefficients: Whether AᵀA is small enough to form. The structures are then those in `QUADRATIC_PROGRAM`.
        measures: The class that judges a point.
    """
    linear = LinearMap(matrix)
    functions = LinearConstraints(linear, equality)
    program = ConstrainedProgram(f, functions, bounds, np.concatenate([start, functions.zeros]))
    cone = DualBox(functions.zeros, functions.floor, np.full(functions.floor.size, np.inf))
    rows = LinearRows(linear.matrix(), functions.zeros, functions.inequalities)
    form = extended(
        bilinear(Terms(f, CompiledBox(program.lower, program.upper), cone, linear), start),
        program,
        measures(program, functions),
        StandardFormPart(f, program.lower, program.upper, rows),
    )
    return extended(form, coefficients=partial(linear_coefficients, f, rows)) if has_coefficients else form
