"""Solutions of a quadratic program that are accurate enough for its duality gap to certify f*."""

from collections.abc import Iterator

import numpy as np

from problems.forms.qcqp import QCQP
from problems.linalg import HIGHS_OPTIONS, dense
from problems.types import Vector
from solvers.external.conic import ConeForm, clarabel_solver, clarabel_tolerances

CLARABEL_TOLERANCE = 1e-11
LARGEST_POLISHED = 300  # variables and multipliers; Newton's method solves a dense system of this size
NEWTON_STEPS = 12


def _vertex(problem: QCQP, seconds: float) -> Iterator[Vector]:
    """Yield the solution of an LP by the simplex method of SciPy's HiGHS, if it finds one within `seconds`."""
    from scipy.optimize import linprog

    data = problem.coefficients(False)
    count = problem.inequalities
    rows = data.linear[:count], data.limits[:count], data.linear[count:], data.limits[count:]
    options = HIGHS_OPTIONS | {"time_limit": seconds}
    found = linprog(data.objective_vector, *rows, np.column_stack([problem.lower, problem.upper]), options=options)
    if found.success:
        yield np.concatenate([found.x, -found.ineqlin.marginals, -found.eqlin.marginals])


def _polished(problem: QCQP, z: Vector) -> Iterator[Vector]:
    """Yield Newton's iterates from z for the equation Fz = 0, on the entries of z that no bound holds."""
    size = problem.primal_size
    data = problem.coefficients(False)
    for _ in range(NEWTON_STEPS):
        stepped = z - problem.forward(z)
        projected = problem.project(stepped)
        is_free = projected == stepped
        z = np.where(is_free, z, projected)
        hessian = dense(data.objective_matrix).copy()
        for multiplier, matrix in zip(z[size:], data.matrices, strict=False):
            hessian[: matrix.shape[0], : matrix.shape[1]] += multiplier * dense(matrix)
        jacobian = dense(problem.jacobian(z[:size]))
        system = np.block([[hessian, jacobian.T], [-jacobian, np.zeros((z.size - size, z.size - size))]])
        image = problem.forward(z)
        if not (np.isfinite(system).all() and np.isfinite(image).all()):
            return
        z[is_free] -= np.linalg.lstsq(system[np.ix_(is_free, is_free)], image[is_free])[0]
        yield z


def exact_points(problem: QCQP, seconds: float) -> Iterator[Vector]:
    """Yield points from a library that gets `seconds`: HiGHS for an LP, and Clarabel for another small program."""
    if hasattr(problem, "standard_form") and not abs(problem.smooth.matrix).sum():
        yield from _vertex(problem, seconds)
    elif problem.start.size <= LARGEST_POLISHED:
        form = ConeForm(problem.coefficients(True), problem.inequalities, problem.lower, problem.upper)
        solution = clarabel_solver(form, seconds, clarabel_tolerances(CLARABEL_TOLERANCE)).solve()
        yield from _polished(problem, form.point(np.array(solution.x), np.array(solution.z)))
