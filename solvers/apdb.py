"""The accelerated primal-dual method with backtracking."""

import itertools
import math

import numpy as np

from problems.declaration import Declaration
from problems.kernels.vectors import distance, project_box
from problems.linalg import norm
from problems.structures import Lagrangian, Program
from problems.types import Count, Fraction, Positive, Vector
from solvers.contract import Iterate, Iterates
from solvers.parts.line_search import trial_steps
from solvers.parts.quasi_newton import free_variables

EXTRAPOLATION = 0.4  # c_α, as in the authors' code
MARGIN = 0.5  # δ, as in the authors' code
CANCELLATION = 1e-8  # a difference below this share of its terms has lost too many digits


def _bregman_distance(before: Lagrangian, after: Lagrangian, move: Vector) -> float:
    """Return Φ(x⁺) − Φ(x) − ⟨∇Φ(x), x⁺ − x⟩. Where rounding spoils that, return its value for a quadratic Φ."""
    y = after.multipliers
    gap = after.value - before.value + float(y.dot(after.constraints - before.constraints) - before.gradient.dot(move))
    size = abs(before.value) + float(np.abs(y).dot(np.abs(before.constraints) + 1))
    return gap if gap > CANCELLATION * size else float((after.gradient - before.gradient).dot(move)) / 2


def apdb(
    problem: Program,
    t: Positive = 1.0,
    restart: Count | None = 500,
    initial_step: Positive = 0.3,
    shrink: Fraction = 0.7,
) -> Iterates:
    """Accelerated primal-dual method with backtracking (Hamedani and Aybat, 2021), restarted every `restart` steps.

    With Φ = f + yᵀg, σ = t²τ and θ = σ⁻/σ: y⁺ = proj(y + σ(g(x) + θ(g(x) − g(x⁻)))); x⁺ = proj(x − τ∇Φ(x, y⁺)).
    τ is accepted when B + σ‖Δg‖²/(2c) ≤ (1 − δ)‖Δx‖²/(2τ) + (1 − δ − c)‖Δy‖²/(2σ), where B is Φ's Bregman distance.
    The next trial is min(1, τ√(1 + τ/τ⁻)).

    Args:
        problem: The problem to solve.
        t: The square root of the ratio of the dual step to the primal step.
        restart: The number of steps between two restarts, or None for no restart.
        initial_step: The first trial of τ after each restart.
        shrink: The factor by which the line search multiplies a rejected step.
    """
    start = problem.start
    size = problem.primal_size
    x = start[:size]
    y = start[size:]
    no_penalty = np.zeros(start.size - size)
    floor = np.where(np.arange(y.size) < problem.inequalities, 0.0, -np.inf)
    values = problem.constraints(x)
    while True:
        values_before = values
        first = initial_step
        last = initial_step
        for _ in range(restart) if restart else itertools.count():
            for trials, tau in trial_steps(first, shrink):  # noqa: B007
                sigma = t * t * tau
                y_next = np.maximum(y + sigma * (values + last / tau * (values - values_before)), floor)
                at_x = problem.lagrangian(x, y_next, no_penalty)
                x_next = project_box(x - tau * at_x.gradient, problem.lower, problem.upper)
                at_next = problem.lagrangian(x_next, y_next, no_penalty)
                move = x_next - x
                change = sigma * distance(at_next.constraints, values) ** 2 / (2 * EXTRAPOLATION)
                primal_room = (1 - MARGIN) * move.dot(move) / tau
                dual_room = (1 - MARGIN - EXTRAPOLATION) * distance(y_next, y) ** 2 / sigma
                if _bregman_distance(at_x, at_next, move) + change <= (primal_room + dual_room) / 2:
                    break
            x = x_next
            y = y_next
            values_before, values = values, at_next.constraints
            first = min(1.0, tau * math.sqrt(1 + tau / last))
            last = tau
            stationarity = free_variables(x, at_next.gradient, problem.lower, problem.upper)[1]
            slack = norm(np.where(y > floor, values, np.maximum(values, 0.0)))
            yield Iterate(np.concatenate([x, y]), math.hypot(stationarity, slack), tau, trials)


DECLARATIONS = {"apdb": Declaration("APDB with restarts", ("hamedani_aybat",), has_step_ratio=True)}
