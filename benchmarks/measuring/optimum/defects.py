"""Whether a quadratic program without a certified f* has no solution at all.

A small residual does not show that a solution exists: a program may fall without bound, but slowly.
"""

from typing import Any

import numpy as np
import scipy.sparse as sp

from problems.arrays import LIMIT_ROUNDING
from problems.linalg import entries, equilibrate
from problems.structures import Coefficients, Quadratic, missing_members
from problems.types import Vector
from solvers.external.conic import ConeForm, clarabel_solver, clarabel_tolerances

LARGEST = 2_000_000  # a program with more coefficients is not examined
LARGEST_DENSE = 100 * LARGEST  # nor is a dense one with this many variables times rows, which is too large to read

LEAST_FALL = 1e-9  # of the objective along a ray, in equilibrated units
MOST_VIOLATION = 1e-12  # of a constraint along that ray
CLARABEL_TOLERANCE = 1e-9


def _falls_along_a_ray(data: Coefficients, inequalities: int, lower: Vector, upper: Vector, seconds: float) -> bool:
    """Return whether there is a direction d, with every Qd = 0 and bᵀd < 0, that no constraint stops.

    HiGHS looks for it, and it is checked here.
    """
    from scipy.optimize import linprog

    size = lower.size
    linear = sp.csr_array(data.linear)
    blocks = [sp.csr_array(matrix) for matrix in (data.objective_matrix, *data.matrices, linear[inequalities:])]
    for block in blocks:
        block.resize((block.shape[0], size))
    rows = equilibrate(sp.vstack([sp.csr_array(data.objective_vector[None]), linear[:inequalities], *blocks])).matrix
    cost = rows[[0]].toarray()[0]
    below = rows[1 : 1 + inequalities]
    equalities = rows[1 + inequalities :]
    bounds = np.column_stack([-1.0 * np.isinf(lower), 1.0 * np.isinf(upper)])
    options = {"time_limit": seconds}
    ray = linprog(
        cost, below, np.zeros(below.shape[0]), equalities, np.zeros(equalities.shape[0]), bounds, options=options
    ).x
    if ray is None or cost.dot(ray) >= -LEAST_FALL:
        return False
    return bool(max((below @ ray).max(initial=0), np.abs(equalities @ ray).max(initial=0)) <= MOST_VIOLATION)


def _is_infeasible(data: Coefficients, inequalities: int, lower: Vector, upper: Vector, seconds: float) -> bool:
    """Ask Clarabel whether no point meets the constraints, each scaled to a largest coefficient of 1."""
    linear = sp.csr_array(data.linear)
    sizes = abs(linear).max(axis=1).toarray().ravel() if data.limits.size else np.zeros(0)
    for i, factor in enumerate(data.matrices):
        sizes[i] = max(sizes[i], np.max(sp.csr_array(factor).data ** 2, initial=0))
    limits = np.where(np.abs(data.limits) <= LIMIT_ROUNDING, 0.0, data.limits)
    sizes = np.where(sizes > 0, sizes, np.where(limits != 0, np.abs(limits), 1.0))
    scaled = Coefficients(
        sp.csr_array((lower.size, lower.size)),
        np.zeros(lower.size),
        [factor / np.sqrt(size) for factor, size in zip(data.matrices, sizes, strict=False)],
        sp.diags_array(1 / sizes) @ linear,
        limits / sizes,
    )
    form = ConeForm(scaled, inequalities, lower, upper)
    solution = clarabel_solver(form, seconds, clarabel_tolerances(CLARABEL_TOLERANCE)).solve()
    return str(solution.status) == "PrimalInfeasible"


def find_defect(problem: Any, seconds: float) -> str:
    """Describe why the program has no solution, or return an empty string. Each library gets `seconds`."""
    if missing_members(Quadratic, problem) or (
        problem.primal_size * problem.start.size > LARGEST_DENSE and getattr(problem, "factorisation_work", 1)
    ):
        return ""
    data = problem.coefficients(False)
    if sum(map(entries, (data.objective_matrix, *data.matrices, data.linear))) > LARGEST:
        return ""
    shape = problem.inequalities, problem.lower, problem.upper
    if _is_infeasible(problem.coefficients(True), *shape, seconds):
        return "the program looks infeasible: Clarabel finds that no point meets its constraints"
    if _falls_along_a_ray(data, *shape, seconds):
        return "the program looks unbounded: its objective falls along a ray that no constraint stops"
    return ""
