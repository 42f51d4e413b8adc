"""The primal-dual method with line search."""

import math

import numpy as np

from problems.declaration import Declaration
from problems.linalg import norm
from problems.structures import PrimalDual
from problems.types import Fraction, Positive
from solvers.contract import Iterate, Iterates
from solvers.parts.line_search import VALUE_ROUNDING, grown, trial_steps
from solvers.parts.primal_dual import gradient, split_start

DELTA = 0.95  # the line search's δ, which must be below 1


@Declaration("Malitsky and Pock's method", ("malitsky_pock",), has_step_ratio=True)
def malitsky_pock(
    problem: PrimalDual,
    t: Positive = 1.0,
    initial_step: Positive = 1.0,
    shrink: Fraction = 0.5,
    fixed_growth: bool = False,
) -> Iterates:
    """Primal-dual method with line search (Malitsky and Pock, 2018, Algorithm 4, primal and dual exchanged).

    γ = t²σ is accepted when γσ‖Ls‖² + 2γ(f(x⁺) − f(x) − ⟨∇f(x), s⟩) ≤ 0.95‖s‖², s = x⁺ − x. The first trial is
    σ√(1 + θ), where θ is the last ratio of steps.

    Args:
        problem: The problem to solve.
        t: The square root of the ratio of the primal step γ to the dual step σ.
        initial_step: The first σ.
        shrink: The factor by which the line search multiplies a rejected step.
        fixed_growth: Whether the first trial is σ√2 instead, as in the adaptive paper's runs.
    """
    x, y = split_start(problem)
    value, slope = problem.value_and_gradient(x) if problem.has_smooth_term else (0.0, np.zeros(x.size))
    image = problem.linear(x)
    pulled = problem.adjoint(y)
    sigma = initial_step
    theta = 1.0
    while True:
        y_next = problem.dual_prox(y + sigma * image, sigma)
        pulled_next = problem.adjoint(y_next)
        first = grown(sigma, math.sqrt(2 if fixed_growth else 1 + theta))
        for trials, trial in trial_steps(first, shrink):  # noqa: B007
            theta = trial / sigma
            gamma = t * t * trial
            ahead = theta * (pulled_next - pulled)
            x_next = problem.prox(x - gamma * (slope + pulled_next + ahead), gamma)
            move = x_next - x
            image_next = problem.linear(x_next)
            value_next = problem.value(x_next) if problem.has_smooth_term else 0.0
            bregman = value_next - value - slope.dot(move) - VALUE_ROUNDING * abs(value)
            if gamma * trial * norm(image_next - image) ** 2 + 2 * gamma * bregman <= DELTA * move.dot(move):
                break
        slope_next = gradient(problem, x_next)
        dual_part = (y - y_next) / sigma + image - image_next
        primal_part = slope_next - slope - move / gamma - ahead
        x = x_next
        value = value_next
        slope = slope_next
        image = image_next
        y = y_next
        pulled = pulled_next
        sigma = trial
        yield Iterate(np.concatenate([x, y]), math.hypot(norm(dual_part), norm(primal_part)), gamma, trials)
