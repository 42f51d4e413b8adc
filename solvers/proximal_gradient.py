"""Proximal gradient methods with backtracking. They have no certificate, which would cost another gradient."""

import math
from typing import Annotated

from pydantic import Field

from problems.declaration import Declaration
from problems.structures import Composite
from problems.types import Fraction, Positive, Vector
from solvers.contract import Iterate, Iterates
from solvers.parts.line_search import LARGEST_STEP, VALUE_ROUNDING, trial_steps


def _search(
    problem: Composite, x: Vector, value: float, slope: Vector, first: float, shrink: float
) -> tuple[int, float, Vector, float]:
    """Find the first γ whose z = prox(x − γ∇f(x)) has f(z) ≤ f(x) + ⟨∇f(x), z − x⟩ + ‖z − x‖²/(2γ).

    Return the number of trials, γ, z and f(z).
    """
    for trials, step in trial_steps(first, shrink):  # noqa: B007
        z = problem.prox(x - step * slope, step)
        move = z - x
        at_z = problem.value(z)
        if at_z <= value + slope.dot(move) + move.dot(move) / (2 * step) + VALUE_ROUNDING * abs(value):
            break
    return trials, step, z, at_z


def proximal_gradient(
    problem: Composite,
    initial_step: Positive = 1.0,
    shrink: Fraction = 0.5,
    growth: Annotated[float, Field(ge=1, allow_inf_nan=False)] = 1.0,
) -> Iterates:
    """Proximal gradient method with backtracking. Each search starts from `growth` times the last step.

    Args:
        problem: The problem to solve.
        initial_step: The first trial of the first search.
        shrink: The factor by which the line search multiplies a rejected step.
        growth: The factor by which the next search starts above the last step.
    """
    x = problem.start
    first = initial_step
    value, slope = problem.value_and_gradient(x)
    while True:
        trials, step, x, value = _search(problem, x, value, slope, first, shrink)
        yield Iterate(x, None, step, trials)
        slope = problem.gradient(x)
        first = min(growth * step, LARGEST_STEP)


def nesterov(problem: Composite, initial_step: Positive = 1.0, shrink: Fraction = 0.5) -> Iterates:
    """Nesterov's accelerated proximal gradient method, with backtracking and no restart.

    z = prox(w − γ∇f(w)); θ⁺ = (1 + √(1 + 4θ²))/2; w⁺ = z + (θ − 1)(z − z⁻)/θ⁺.

    Args:
        problem: The problem to solve.
        initial_step: The first trial of the first search. The step never grows.
        shrink: The factor by which the line search multiplies a rejected step.
    """
    return _accelerate(problem, initial_step, shrink, restart=False)


def fista(problem: Composite, restart: bool = True, step: Positive | None = None) -> Iterates:
    """FISTA with O'Donoghue and Candès' gradient restart: the momentum is reset whenever ⟨w − z, z − z⁻⟩ > 0.

    The step is constant, by default 1/L_f. Where there is no L_f, it backtracks from 1 as `nesterov` does.

    Args:
        problem: The problem to solve.
        restart: Whether to reset the momentum.
        step: The constant step, in place of the default.
    """
    if step is None and not 0 < problem.smoothness < math.inf:
        return _accelerate(problem, 1.0, 0.5, restart)
    return _accelerate(problem, step or 1 / problem.smoothness, None, restart)


def _accelerate(problem: Composite, step: float, shrink: float | None, restart: bool) -> Iterates:
    w = before = problem.start
    theta = 1.0
    while True:
        if shrink is None:
            trials = 0
            z = problem.prox(w - step * problem.gradient(w), step)
        else:
            trials, step, z, _ = _search(problem, w, *problem.value_and_gradient(w), step, shrink)
        yield Iterate(z, None, step, trials)
        if restart and (w - z).dot(z - before) > 0:
            theta = 1.0
        following = (1 + math.sqrt(1 + 4 * theta**2)) / 2
        w = z + (theta - 1) / following * (z - before)
        before = z
        theta = following


DECLARATIONS = {
    "fista": Declaration("FISTA with restart", ("beck", "odonoghue_candes")),
    "proximal_gradient": Declaration("the proximal gradient method", ("beck",)),
    "nesterov": Declaration("Nesterov's accelerated method", ("nesterov",)),
}
