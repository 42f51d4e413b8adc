"""SciPy's SLSQP and trust-constr with exact derivatives. They stand in for MATLAB's fmincon."""

import warnings
from collections.abc import Callable
from functools import lru_cache
from typing import Any

import numpy as np
from scipy.optimize import Bounds, NonlinearConstraint, OptimizeWarning, minimize

from problems.declaration import Declaration
from problems.errors import InputError
from problems.ledger import seconds_left
from problems.linalg import dense
from problems.structures import Program
from problems.types import Count, Positive, Vector
from solvers.contract import OneShot, OutOfSteps, answer
from solvers.external.calling import Options

SMALLEST_CHANGE = 1e-14  # a smaller change of f or of x is rounding
SLSQP_ACCURACY = 1e-3  # its tolerance on f, as a multiple of the squared target
START_MARGIN = 0.01  # an interior-point method must start inside the bounds
BARRIER_WEIGHT = 100  # the barrier parameter must be this much smaller than the other residuals
# The `status` with which each method reports that it reached `maxiter`.
_SLSQP_AT_CAP = 9
_TRUST_CONSTR_AT_CAP = 0


def _without_freedom(problem: Program) -> OneShot:
    """Answer a program whose bounds fix every variable. SciPy gives no multipliers there, and none are needed."""
    point = np.concatenate([problem.lower, np.zeros(problem.start.size - problem.primal_size)])
    return answer(problem, point, "the bounds fix every variable")


def _stop_when_overdue(intermediate_result: Any) -> None:
    if seconds_left() < 0:
        raise StopIteration


def _minimum(*arguments: Any, **keywords: Any) -> Any:
    """Call SciPy's `minimize`, which would only warn of an option that it does not know."""
    with warnings.catch_warnings():
        warnings.filterwarnings("error", "Unknown solver options")
        try:
            return minimize(*arguments, **keywords)
        except OptimizeWarning as warning:
            raise InputError(f"options: SciPy has no setting `{str(warning).rpartition(': ')[2]}`") from None


def _remembering(oracle: Callable[[Vector], Any]) -> Callable[[Vector], Any]:
    """Return an oracle that keeps its last answer. SLSQP asks for the equalities and the inequalities apart."""
    at_bytes = lru_cache(maxsize=1)(lambda point: oracle(np.frombuffer(point).copy()))
    return lambda x: at_bytes(x.tobytes())


@Declaration("SLSQP", ("scipy",), is_one_shot=True)
def slsqp(
    problem: Program, max_steps: Count = 5000, tolerance: Positive = 1e-6, options: Options | None = None
) -> OneShot:
    """Sequential quadratic programming. It stops on the change in f, so it is given the square of the tolerance.

    Args:
        problem: The problem to solve.
        max_steps: The most iterations that SciPy may take.
        tolerance: The target tolerance. The harness passes that of the stop rule.
        options: Further settings, under the library's own names.
    """
    start = problem.start
    size = problem.primal_size
    if (problem.lower == problem.upper).all():
        return (yield from _without_freedom(problem))
    kinds = {"eq": np.arange(problem.inequalities, start.size - size), "ineq": np.arange(problem.inequalities)}
    values = _remembering(problem.constraints)
    jacobian = _remembering(problem.jacobian)
    constraints = [
        {
            "type": kind,
            "fun": lambda x, rows=rows: -values(x)[rows],
            "jac": lambda x, rows=rows: -dense(jacobian(x))[rows],
        }
        for kind, rows in kinds.items()
        if rows.size
    ]
    ours = {"maxiter": max_steps, "ftol": max(SLSQP_ACCURACY * tolerance**2, SMALLEST_CHANGE)}
    result = _minimum(
        problem.value,
        start[:size],
        jac=problem.gradient,
        method="SLSQP",
        callback=_stop_when_overdue,
        constraints=constraints,
        bounds=Bounds(problem.lower, problem.upper),
        options=ours | (options or {}),
    )
    point = np.concatenate([result.x, np.roll(result.multipliers, problem.inequalities)])
    word = f"SLSQP ended with {result.message!r}"
    return (yield from answer(problem, point, OutOfSteps(word) if result.status == _SLSQP_AT_CAP else word))


@Declaration("trust-constr", ("scipy",), is_one_shot=True)
def trust_constr(
    problem: Program, max_steps: Count = 5000, tolerance: Positive = 1e-6, options: Options | None = None
) -> OneShot:
    """A trust-region interior-point method with exact Hessians.

    It stops once its barrier parameter and its optimality measure are both well below the tolerance; SciPy's own
    test ignores the barrier, and so can stop far from the solution. A `gtol` among the `options` restores that test.

    Args:
        problem: The problem to solve.
        max_steps: The most iterations that SciPy may take.
        tolerance: The target tolerance. The harness passes that of the stop rule.
        options: Further settings, under the library's own names.
    """
    start = problem.start
    size = problem.primal_size
    if (problem.lower == problem.upper).all():
        return (yield from _without_freedom(problem))
    floor = np.where(np.arange(start.size - size) < problem.inequalities, -np.inf, 0.0)
    constraint = NonlinearConstraint(problem.constraints, floor, 0.0, problem.jacobian, problem.constraint_hessian)
    margin = START_MARGIN * np.minimum(problem.upper - problem.lower, 1.0)
    target = tolerance / np.sqrt(start.size)
    ours = {
        "maxiter": max_steps,
        "gtol": 0.0,
        "xtol": SMALLEST_CHANGE,
        "barrier_tol": target / (2 * BARRIER_WEIGHT),
        "sparse_jacobian": True,
    }

    def is_done(intermediate_result: Any) -> bool:
        state = intermediate_result
        barrier = BARRIER_WEIGHT * state.get("barrier_parameter", 0)
        is_near = max(state.optimality, state.constr_violation, barrier) < target / 2
        return bool(is_near and "gtol" not in (options or {})) or seconds_left() < 0

    result = _minimum(
        problem.value_and_gradient,
        np.clip(start[:size], problem.lower + margin, problem.upper - margin),
        jac=True,
        hess=problem.hessian,
        method="trust-constr",
        constraints=[constraint] if floor.size else [],
        callback=is_done,
        bounds=Bounds(problem.lower, problem.upper, keep_feasible=problem.lower < problem.upper),
        options=ours | (options or {}),
    )
    point = np.concatenate([result.x, result.v[0] if floor.size else floor])
    word = f"trust-constr ended with {result.message!r}"
    return (yield from answer(problem, point, OutOfSteps(word) if result.status == _TRUST_CONSTR_AT_CAP else word))
