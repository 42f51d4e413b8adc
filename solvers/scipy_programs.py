"""SciPy's SLSQP and trust-constr with exact derivatives. They stand in for MATLAB's fmincon."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from scipy.optimize import Bounds, NonlinearConstraint, minimize

from problems.linalg import dense
from problems.structures import Program
from problems.types import Count, Positive, Vector
from solvers.contract import one_shot


@one_shot
def slsqp(problem: Program, max_steps: Count = 5000, tolerance: Positive = 1e-6) -> Iterator[Vector]:
    """Sequential quadratic programming. It stops on the change in f, so it is given the square of the tolerance."""
    start, size = problem.start, problem.primal_size
    kinds = {"eq": np.arange(problem.inequalities, start.size - size), "ineq": np.arange(problem.inequalities)}
    constraints = [
        {
            "type": kind,
            "fun": lambda x, rows=rows: -problem.constraints(x)[rows],
            "jac": lambda x, rows=rows: -dense(problem.jacobian(x))[rows],
        }
        for kind, rows in kinds.items()
        if rows.size
    ]
    options = {"maxiter": max_steps, "ftol": max(1e-3 * tolerance**2, 1e-14)}
    result = minimize(
        problem.value, start[:size], jac=problem.gradient, method="SLSQP", constraints=constraints,
        bounds=Bounds(problem.lower, problem.upper), options=options,
    )  # fmt: skip
    yield problem.project(np.concatenate([result.x, np.roll(result.multipliers, problem.inequalities)]))


@one_shot
def trust_constr(problem: Program, max_steps: Count = 5000, tolerance: Positive = 1e-6) -> Iterator[Vector]:
    """A trust-region interior-point method with exact Hessians.

    It stops once its barrier parameter and its optimality measure are both well below the tolerance; SciPy's own
    test ignores the barrier, and so can stop far from the solution.
    """
    start, size = problem.start, problem.primal_size
    floor = np.where(np.arange(start.size - size) < problem.inequalities, -np.inf, 0.0)
    constraint = NonlinearConstraint(problem.constraints, floor, 0.0, problem.jacobian, problem.constraint_hessian)
    margin = 0.01 * np.minimum(problem.upper - problem.lower, 1.0)
    target = tolerance / np.sqrt(start.size)
    options = {"maxiter": max_steps, "gtol": 0.0, "xtol": 1e-14, "barrier_tol": target / 200, "sparse_jacobian": True}

    def is_done(intermediate_result: Any) -> bool:
        state = intermediate_result
        return bool(max(state.optimality, state.constr_violation, 100 * state.get("barrier_parameter", 0)) < target / 2)

    result = minimize(
        problem.value_and_gradient, np.clip(start[:size], problem.lower + margin, problem.upper - margin), jac=True,
        hess=problem.hessian, method="trust-constr", constraints=[constraint], callback=is_done,
        bounds=Bounds(problem.lower, problem.upper, keep_feasible=True),
        options=options,
    )  # fmt: skip
    yield problem.project(np.concatenate([result.x, result.v[0]]))
