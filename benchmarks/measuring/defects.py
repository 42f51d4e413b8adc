"""Whether a quadratic program without a certified f* has no solution at all.

A small residual does not show that a solution exists: a program may fall without bound, but slowly.
"""

from typing import Any

import numpy as np
import scipy.sparse as sp

from problems.linalg import entries, equilibrate
from problems.structures import Coefficients, Quadratic, missing_members
from problems.types import Vector
from solvers.external.conic import ConeForm, clarabel_solver

LARGEST = 2_000_000  # coefficients
SECONDS = 20.0


def _falls_along_a_ray(data: Coefficients, inequalities: int, lower: Vector, upper: Vector) -> bool:
    """A direction d with every Qd = 0 and bᵀd < 0 that no constraint stops. It is found by HiGHS, and checked here."""
    from scipy.optimize import linprog

    size = lower.size
    linear = sp.csr_array(data.linear)
    blocks = [sp.csr_array(matrix) for matrix in (data.objective_matrix, *data.matrices, linear[inequalities:])]
    for block in blocks:
        block.resize((block.shape[0], size))
    rows = equilibrate(sp.vstack([sp.csr_array(data.objective_vector[None]), linear[:inequalities], *blocks])).matrix
    cost = rows[[0]].toarray()[0]
    below = rows[1 : 1 + inequalities]
    level = rows[1 + inequalities :]
    bounds = np.column_stack([-1.0 * np.isinf(lower), 1.0 * np.isinf(upper)])
    options = {"time_limit": SECONDS}
    ray = linprog(cost, below, np.zeros(below.shape[0]), level, np.zeros(level.shape[0]), bounds, options=options).x
    if ray is None or cost.dot(ray) >= -1e-9:
        return False
    return bool(max((below @ ray).max(initial=0), np.abs(level @ ray).max(initial=0)) <= 1e-12)


def _is_infeasible(data: Coefficients, inequalities: int, lower: Vector, upper: Vector) -> bool:
    """By Clarabel, without the objective and with each constraint scaled to a largest coefficient of 1."""
    linear = sp.csr_array(data.linear)
    sizes = abs(linear).max(axis=1).toarray().ravel() if data.limits.size else np.zeros(0)
    for i, factor in enumerate(data.matrices):
        sizes[i] = max(sizes[i], np.max(sp.csr_array(factor).data ** 2, initial=0))
    sizes = np.where(sizes > 0, sizes, np.where(data.limits != 0, np.abs(data.limits), 1.0))
    scaled = Coefficients(
        sp.csr_array((lower.size, lower.size)),
        np.zeros(lower.size),
        [factor / np.sqrt(size) for factor, size in zip(data.matrices, sizes, strict=False)],
        sp.diags_array(1 / sizes) @ linear,
        data.limits / sizes,
    )
    solution = clarabel_solver(ConeForm(scaled, inequalities, lower, upper), 1e-9, SECONDS).solve()
    return str(solution.status) == "PrimalInfeasible"


def find_defect(problem: Any) -> str:
    """In words, or empty if none is found."""
    if missing_members(Quadratic, problem) or (
        problem.primal_size * problem.start.size > 100 * LARGEST and getattr(problem, "factorisation_work", 1)
    ):
        return ""
    data = problem.coefficients(False)
    if sum(map(entries, (data.objective_matrix, *data.matrices, data.linear))) > LARGEST:
        return ""
    shape = problem.inequalities, problem.lower, problem.upper
    if _is_infeasible(problem.coefficients(True), *shape):
        return "the program looks infeasible: Clarabel finds that no point meets its constraints"
    if _falls_along_a_ray(data, *shape):
        return "the program looks unbounded: its objective falls along a ray that no constraint stops"
    return ""
