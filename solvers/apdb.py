"""The accelerated primal-dual method with backtracking."""

import itertools
import math
from functools import cached_property
from typing import NamedTuple

import numpy as np

from problems.declaration import Declaration
from problems.kernels.vectors import distance, project_box
from problems.linalg import norm
from problems.structures import Program
from problems.types import Count, Fraction, Matrix, Positive, Vector
from solvers.contract import Iterate, Iterates
from solvers.parts.line_search import trial_steps
from solvers.parts.quasi_newton import free_variables

EXTRAPOLATION = 0.4  # c_α, as in the authors' code
MARGIN = 0.5  # δ, as in the authors' code
CANCELLATION = 1e-8  # a difference below this share of its terms has lost too many digits


class Derivatives(NamedTuple):
    slope: Vector
    jacobian: Matrix

    def gradient(self, y: Vector) -> Vector:
        """Return ∇Φ for these multipliers. Every trial has other ones, but none needs the oracles again."""
        result: Vector = self.slope + self.jacobian.T @ y
        return result


class Point:
    """A point x with f(x) and g(x). The derivatives are evaluated only if they are needed."""

    def __init__(self, problem: Program, x: Vector) -> None:
        self._problem = problem
        self.x = x
        self.value = problem.value(x)
        self.constraints = problem.constraints(x)

    @cached_property
    def derivatives(self) -> Derivatives:
        return Derivatives(self._problem.gradient(self.x), self._problem.jacobian(self.x))


def _bregman_distance(before: Point, after: Point, y: Vector, gradient: Vector) -> float:
    """Return Φ(x⁺) − Φ(x) − ⟨∇Φ(x), x⁺ − x⟩. Where rounding spoils that, return its value for a quadratic Φ."""
    move = after.x - before.x
    gap = after.value - before.value + float(y.dot(after.constraints - before.constraints) - gradient.dot(move))
    size = abs(before.value) + float(np.abs(y).dot(np.abs(before.constraints) + 1))
    return gap if gap > CANCELLATION * size else float((after.derivatives.gradient(y) - gradient).dot(move)) / 2


@Declaration("APDB with restarts", ("hamedani_aybat",), has_step_ratio=True)
def apdb(
    problem: Program,
    t: Positive = 1.0,
    restart: Count | None = 500,
    initial_step: Positive = 0.3,
    shrink: Fraction = 0.7,
    max_step: Positive = 1.0,
    keep_step: bool = False,
) -> Iterates:
    """Accelerated primal-dual method with backtracking (Hamedani and Aybat, 2021), restarted every `restart` steps.

    With Φ = f + yᵀg, σ = t²τ and θ = σ⁻/σ: y⁺ = proj(y + σ(g(x) + θ(g(x) − g(x⁻)))); x⁺ = proj(x − τ∇Φ(x, y⁺)).
    τ is accepted when B + σ‖Δg‖²/(2c) ≤ (1 − δ)‖Δx‖²/(2τ) + (1 − δ − c)‖Δy‖²/(2σ), where B is Φ's Bregman distance.
    The next trial is min(max_step, τ√(1 + τ/τ⁻)). It keeps the Jacobian at x, so a trial costs at most one
    evaluation of F.

    Args:
        problem: The problem to solve.
        t: The square root of the ratio of the dual step to the primal step.
        restart: The number of steps between two restarts, or None for no restart.
        initial_step: The first trial of τ, at the start and after each restart.
        shrink: The factor by which the line search multiplies a rejected step.
        max_step: The largest trial of τ. The theory allows any.
        keep_step: Whether the search goes on from its last step after a restart, and not from `initial_step`.
    """
    start = problem.start
    here = Point(problem, start[: problem.primal_size])
    y = start[problem.primal_size :]
    floor = np.where(np.arange(y.size) < problem.inequalities, 0.0, -np.inf)
    first = initial_step
    while True:
        values_before = here.constraints
        first = first if keep_step else initial_step
        last = first
        for _ in range(restart) if restart else itertools.count():
            values = here.constraints
            for trials, tau in trial_steps(first, shrink):  # noqa: B007
                sigma = t * t * tau
                y_next = np.maximum(y + sigma * (values + last / tau * (values - values_before)), floor)
                gradient = here.derivatives.gradient(y_next)
                there = Point(problem, project_box(here.x - tau * gradient, problem.lower, problem.upper))
                change = sigma * distance(there.constraints, values) ** 2 / (2 * EXTRAPOLATION)
                primal_room = (1 - MARGIN) * distance(there.x, here.x) ** 2 / tau
                dual_room = (1 - MARGIN - EXTRAPOLATION) * distance(y_next, y) ** 2 / sigma
                if _bregman_distance(here, there, y_next, gradient) + change <= (primal_room + dual_room) / 2:
                    break
            here = there
            y = y_next
            values_before = values
            first = min(max_step, tau * math.sqrt(1 + tau / last))
            last = tau
            stationarity = free_variables(here.x, here.derivatives.gradient(y), problem.lower, problem.upper)[1]
            slack = norm(np.where(y > floor, here.constraints, np.maximum(here.constraints, 0.0)))
            yield Iterate(np.concatenate([here.x, y]), math.hypot(stationarity, slack), tau, trials)
