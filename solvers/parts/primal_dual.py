"""Steps that the primal-dual methods share."""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from problems.errors import Unsuitable
from problems.linalg import norm
from problems.structures import PrimalDual
from problems.types import Vector
from solvers.contract import Iterate, Iterates, at_most_one

STEP_MARGIN = 0.99  # a default step is this share of a limit that it must stay below
ROUNDING = 1e-9  # steps that are computed to meet a condition with equality may miss it by this much


class Dual(NamedTuple):
    y: Vector
    pulled: Vector  # Lᵀy


class Situation(NamedTuple):
    """What a step rule may read."""

    move: Vector  # x^k − x^{k−1}
    change: Vector  # ∇f(x^k) − ∇f(x^{k−1})
    dual: Dual
    update: Callable[[float], Dual]  # the next dual point, for a trial step


class Step(NamedTuple):
    size: float
    dual: Dual
    trials: int = 0


StepRule = Callable[[Situation], Step]


def split_start(problem: PrimalDual) -> tuple[Vector, Vector]:
    """Return the primal and the dual part of the start."""
    start = problem.start
    return start[: problem.primal_size], start[problem.primal_size :]


def gradient(problem: PrimalDual, x: Vector) -> Vector:
    """Return ∇f(x), with no oracle call if the problem has no smooth term."""
    return problem.gradient(x) if problem.has_smooth_term else np.zeros(x.size)


def descend(problem: PrimalDual, x: Vector, pulled: Vector, step: float) -> Vector:
    """Return prox_{γg}(x − γ(∇f(x) + pulled))."""
    return problem.prox(x - step * (gradient(problem, x) + pulled), step)


def primal_dual_loop(problem: PrimalDual, step: float, ratio: float, rule: StepRule) -> Iterates:
    """Run Algorithm 3.1 of the adaptive paper with σ = ratio·γ, and γ from the rule.

    The certificate is the paper's ‖v^k‖.
    """
    before, y = split_start(problem)
    slope_before = gradient(problem, before)
    image_before = problem.linear(before)
    pulled = problem.adjoint(y)
    x = problem.prox(before - step * (slope_before + pulled), step)
    slope = gradient(problem, x)
    image = problem.linear(x)

    def extrapolated(trial: float) -> Vector:
        return image + trial / step * (image - image_before)

    def dual_update(trial: float) -> Dual:
        point = problem.dual_prox(y + ratio * trial * extrapolated(trial), ratio * trial)
        return Dual(point, problem.adjoint(point))

    while True:
        gamma, (y_next, pulled), trials = rule(
            Situation(x - before, slope - slope_before, Dual(y, pulled), dual_update)
        )
        dual_part = (y - y_next) / (ratio * gamma) + extrapolated(gamma)
        before = x
        slope_before = slope
        image_before = image
        y = y_next
        step = gamma
        x = problem.prox(x - step * (slope + pulled), step)
        slope = gradient(problem, x)
        image = problem.linear(x)
        certificate = math.hypot(norm(dual_part - image), norm((before - x) / step + slope - slope_before))
        yield Iterate(np.concatenate([x, y]), certificate, step, trials)


def condat_vu_step(half_smoothness: float, linear_norm: float, t: float) -> float:
    """Return a step γ just below the root of 1/γ = L_f/2 + σ‖L‖², where σ = t²γ."""
    return 2 * STEP_MARGIN / (half_smoothness + math.hypot(half_smoothness, 2 * t * linear_norm))


def finite_smoothness(problem: PrimalDual) -> float:
    """Return L_f, or refuse a problem for which it is unknown."""
    if problem.smoothness == math.inf:
        raise Unsuitable("its steps need the smoothness of f, which is unknown; give it, or use `adapdm`")
    return problem.smoothness


def check_steps(primal_step: float | None, dual_step: float | None, t: float | None, **_: Any) -> None:
    """Refuse a config that gives both a step and the ratio of the steps."""
    at_most_one(t=t, primal_step=primal_step)
    at_most_one(t=t, dual_step=dual_step)
