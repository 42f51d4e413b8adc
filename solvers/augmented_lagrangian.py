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
from solvers.parts.units import length_of, one_or

PAIRS = 15
LARGEST_PENALTY = 1e8  # as a multiple of the curvature of f; beyond it the inner problem is too ill-conditioned
PENALTY_GROWTH = 3
EXPECTED_FALL = 0.4  # the penalty grows unless an outer step cuts the violation to this share
INNER_ACCURACY = 0.3  # the inner solve ends when its gradient is this share of the multipliers' move
SCALE_GROWTH = 4  # how fast the step grows along a direction without curvature
LARGEST_SCALE = 1e30
SMALL_VIOLATION = 1e-6  # relative to x; a smaller violation is no sign of infeasibility
ROUNDING = 1e-12  # a smaller relative quantity may be noise
# The program looks infeasible after so many outer steps in a row, under the largest penalty, that gain under 1%.
MOST_STUCK_STEPS = 50
NO_FALL = 0.99
PROBE_LENGTH = 1e-3  # of the move along which the curvature of f is measured
MOST_TRIALS = 30
SUFFICIENT_DECREASE = 1e-4  # Armijo's usual constant
# A rejected step is multiplied by the minimiser of a parabola, kept within these limits.
LEAST_SHRINK = 0.1
MOST_SHRINK = 0.5


@Declaration("an augmented Lagrangian method", ("hestenes", "powell", "liu_nocedal", "splitbench"))
def augmented_lagrangian(problem: Program, pairs: Count = PAIRS) -> Iterates:
    """Augmented Lagrangian, minimised over the bounds by projected L-BFGS. An iteration is one inner step.

    Constraint i has the penalty ρ/‖∇g_i‖². ρ starts at the curvature of f and grows when the violation falls too
    slowly. The multipliers move once the inner gradient is small beside the move itself, so no tolerance is needed.

    Args:
        problem: The problem to solve.
        pairs: How many pairs of vectors L-BFGS keeps.
    """
    start = problem.start
    x = start[: problem.primal_size]
    yield from augmented_lagrangian_from(problem, x, np.zeros(start.size - x.size), pairs)


def augmented_lagrangian_from(problem: Program, x: Vector, y: Vector, pairs: int = PAIRS) -> Iterates:
    """Run `augmented_lagrangian` from the point `x`, which lies within the bounds, and the multipliers `y`."""
    lower = problem.lower
    upper = problem.upper
    norms = problem.constraint_norms(x)
    norms = np.where(norms > 0, norms, 1.0)
    rho = curvature = _curvature(problem, x, norms)
    memory = Memory(x.size, pairs, 1 / (curvature + rho))
    last_violation = math.inf
    largest = LARGEST_PENALTY * curvature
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
                    memory.scale = min(SCALE_GROWTH * memory.scale, LARGEST_SCALE)
                else:
                    memory.remember(moved - x, after.gradient - at.gradient)
                x = moved
                at = after
            free, stationarity = free_variables(x, at.gradient, lower, upper)
            slack, violation = _dual_residuals(at.constraints, at.multipliers, y, penalty, norms, problem.inequalities)
            yield Iterate(np.concatenate([x, at.multipliers]), math.hypot(stationarity, slack), None, trials)
            if after is None or stationarity <= INNER_ACCURACY * math.sqrt(curvature * rho) * violation:
                break
        # A violation at the level of rounding cannot fall, and a larger penalty would only amplify it.
        is_large = violation > SMALL_VIOLATION * (1 + norm(x))
        falls_slowly = violation > max(EXPECTED_FALL * last_violation, ROUNDING * norm(x))
        if falls_slowly and (after is not None or is_large):
            rho = min(PENALTY_GROWTH * rho, largest)
        is_stuck = rho == largest and is_large and violation > NO_FALL * last_violation
        stuck = stuck + 1 if is_stuck else 0
        if stuck == MOST_STUCK_STEPS:
            raise SolverStopped("the program looks infeasible: its violation does not fall under the largest penalty")
        y = at.multipliers
        last_violation = violation


def _curvature(problem: Program, x: Vector, norms: Vector) -> float:
    """Return the curvature of f along a fixed random direction. Where f is flat, return a number with its units."""
    probe = project_box(
        x + PROBE_LENGTH * np.random.default_rng(0).standard_normal(x.size), problem.lower, problem.upper
    )
    slope = problem.gradient(x)
    change = norm(problem.gradient(probe) - slope)
    return change / norm(probe - x) if change else one_or(float(np.abs(slope).mean()) / length_of(problem, x, norms))


@kernel
def _merit(value: float, multipliers: Vector, y: Vector, penalty: Vector) -> float:
    return value + float(((multipliers - y) * (multipliers + y) / penalty).sum()) / 2


@kernel
def _dual_residuals(
    constraints: Vector, multipliers: Vector, y: Vector, penalty: Vector, norms: Vector, inequalities: int
) -> tuple[float, float]:
    """Return the dual half of the certificate, and the move of the multipliers as a distance in x."""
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
    for trials in range(1, MOST_TRIALS + 1):
        moved = project_box(add_multiple(x, step, direction), problem.lower, problem.upper)
        move = moved - x
        slope = float(at.gradient.dot(move))
        if slope >= 0:
            step /= 4
            continue
        after = problem.lagrangian(moved, y, penalty)
        rise = _merit(after.value, after.multipliers, y, penalty) - merit
        if abs(rise) <= ROUNDING * (abs(merit) + abs(at.value)):
            rise = (slope + float(after.gradient.dot(move))) / 2
        if rise <= SUFFICIENT_DECREASE * slope:
            return trials, moved, after
        step *= max(LEAST_SHRINK, min(MOST_SHRINK, slope / (2 * (slope - rise))))
    return trials, x, None
