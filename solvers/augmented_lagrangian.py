"""An augmented Lagrangian method with a quasi-Newton inner solver."""

import math

import numpy as np

from problems.declaration import Declaration
from problems.kernels.compiling import kernel
from problems.kernels.vectors import add_multiple, project_box
from problems.linalg import norm
from problems.structures import Lagrangian, Program
from problems.types import Count, Vector
from solvers.contract import Iterate, Iterates, SolverStopped
from solvers.parts.quasi_newton import Memory, free_variables


def augmented_lagrangian(problem: Program, pairs: Count = 15) -> Iterates:
    """Augmented Lagrangian, minimised over the bounds by projected L-BFGS. An iteration is one inner step.

    Constraint i has the penalty ρ/‖∇g_i‖². ρ starts at the curvature of f and grows when the violation falls too
    slowly. The multipliers move once the inner gradient is small beside the move itself, so no tolerance is needed.
    """
    lower = problem.lower
    upper = problem.upper
    start = problem.start
    x = start[: problem.primal_size]
    y: Vector = np.zeros(start.size - x.size)
    curvature = _curvature(problem, x)
    rho = curvature
    norms = problem.constraint_norms(x)
    norms = np.where(norms > 0, norms, 1.0)
    memory = Memory(x.size, pairs, 1 / (curvature + rho))
    last_violation = math.inf
    largest = 1e8 * curvature
    stuck = 0
    while True:
        penalty = rho / norms**2
        at = problem.lagrangian(x, y, penalty)
        free, stationarity = free_variables(x, at.gradient, lower, upper)
        while True:
            trials, moved, after = _search(problem, x, y, penalty, at, memory.direction(at.gradient, free))
            if after is None:
                memory.count = 0
            else:
                if trials == 1 and np.array_equal(after.gradient, at.gradient):  # no curvature limits the step here
                    memory.count = 0
                    memory.scale = min(4 * memory.scale, 1e30)
                else:
                    memory.remember(moved - x, after.gradient - at.gradient)
                x = moved
                at = after
            free, stationarity = free_variables(x, at.gradient, lower, upper)
            slack, violation = _dual_residuals(at.constraints, at.multipliers, y, penalty, norms, problem.inequalities)
            yield Iterate(np.concatenate([x, at.multipliers]), math.hypot(stationarity, slack), None, trials)
            if after is None or stationarity <= 0.3 * math.sqrt(curvature * rho) * violation:
                break
        # A violation at the level of rounding cannot fall, and a larger penalty would only amplify it.
        if (after is not None or violation > 1e-6 * (1 + norm(x))) and violation > max(
            0.4 * last_violation, 1e-12 * norm(x)
        ):
            rho = min(3 * rho, largest)
        is_stuck = rho == largest and violation > max(0.99 * last_violation, 1e-6 * (1 + norm(x)))
        stuck = stuck + 1 if is_stuck else 0
        if stuck == 50:
            raise SolverStopped("the program looks infeasible: its violation does not fall under the largest penalty")
        y = at.multipliers
        last_violation = violation


def _curvature(problem: Program, x: Vector) -> float:
    """The curvature of f along a fixed random direction, or 1 where f is flat."""
    probe = project_box(x + 1e-3 * np.random.default_rng(0).standard_normal(x.size), problem.lower, problem.upper)
    bend = norm(problem.gradient(probe) - problem.gradient(x))
    return bend / norm(probe - x) if bend else 1.0


@kernel
def _merit(value: float, multipliers: Vector, y: Vector, penalty: Vector) -> float:
    return value + float(((multipliers - y) * (multipliers + y) / penalty).sum()) / 2


@kernel
def _dual_residuals(
    constraints: Vector, multipliers: Vector, y: Vector, penalty: Vector, norms: Vector, inequalities: int
) -> tuple[float, float]:
    """The dual half of the certificate, and the move of the multipliers as a distance in x."""
    slack = violation = 0.0
    for i in range(y.size):
        if i >= inequalities or multipliers[i] > 0:
            slack += constraints[i] ** 2
        violation += ((multipliers[i] - y[i]) / (penalty[i] * norms[i])) ** 2
    return math.sqrt(slack), math.sqrt(violation)


def _search(
    problem: Program, x: Vector, y: Vector, penalty: Vector, at: Lagrangian, direction: Vector
) -> tuple[int, Vector, Lagrangian | None]:
    """Backtrack along the projected arc. Where values differ only by rounding, the slope decides instead."""
    step = 1.0
    merit = _merit(at.value, at.multipliers, y, penalty)
    for trials in range(1, 31):
        moved = project_box(add_multiple(x, step, direction), problem.lower, problem.upper)
        move = moved - x
        slope = float(at.gradient.dot(move))
        if slope >= 0:
            step /= 4
            continue
        after = problem.lagrangian(moved, y, penalty)
        rise = _merit(after.value, after.multipliers, y, penalty) - merit
        if abs(rise) <= 1e-12 * (abs(merit) + abs(at.value)):
            rise = (slope + float(after.gradient.dot(move))) / 2
        if rise <= 1e-4 * slope:
            return trials, moved, after
        step *= max(0.1, min(0.5, slope / (2 * (slope - rise))))
    return trials, x, None


DECLARATIONS = {"augmented_lagrangian": Declaration("an augmented Lagrangian method", ("splitbench",))}
