"""An accelerated method whose steps follow the local curvature, with no line search after the first step."""

from typing import Any

from problems.declaration import Declaration
from problems.linalg import reciprocal
from problems.structures import Composite
from problems.types import Fraction, Share, Vector
from solvers.contract import Iterate, Iterates, require
from solvers.parts.line_search import LARGEST_STEP, VALUE_ROUNDING, LipschitzSearch
from solvers.parts.units import local_step

LARGEST_BETA = 0.184  # 1 − √6/3, as the authors' code rounds it
FIRST_SHARE = 0.4  # the first step is this share of 1/L, where L is searched from a quarter of an estimate
TRUSTED = 100  # a difference of values is used only if it is this many times their rounding error


def _curvature(drop: float, noise: float, move: Vector, change: Vector) -> float:
    """Return L = ‖change‖²/(2·drop). Where the `drop` is lost in `noise`, its value for a quadratic stands in."""
    twice = 2 * drop if drop > TRUSTED * noise else float(change.dot(move))
    return float(change.dot(change)) / twice if twice > 0 else 0.0


def _check(beta: float, outside_theory: bool, **_: Any) -> None:
    require(beta <= LARGEST_BETA, f"beta ≤ {LARGEST_BETA}", outside_theory)


@Declaration("AC-FGM", ("li_lan",), check=_check)
def ac_fgm(
    problem: Composite,
    alpha: Share = 0.1,
    beta: Fraction = LARGEST_BETA,
    outside_theory: bool = False,
) -> Iterates:
    """Auto-conditioned fast gradient method (Li and Lan, 2025).

    z = prox_η(v − η∇f(x)); v⁺ = (1 − β)v + βz; x⁺ = (z + τx)/(1 + τ). The next step is
    η⁺ = min{4η/3, η(τ⁻ + 1)/τ, τ/(4L)}, and τ⁺ = τ + α/2 + 2(1 − α)η⁺L/τ. Here
    L = ‖∇f(x⁺) − ∇f(x)‖²/(2(f(x) − f(x⁺) − ⟨∇f(x⁺), x − x⁺⟩)).

    Args:
        problem: The problem to solve.
        alpha: The paper's α. At 1, τ grows by ½ in each step, and below 1 it follows the curvature.
        beta: The paper's β.
        outside_theory: Whether to run with parameters for which convergence is not proved.
    """
    v = problem.start
    slope = problem.gradient(v)
    search = LipschitzSearch(problem, problem.gradient, shrink=2 / 3, theta=FIRST_SHARE)
    trials, eta, _, x, slope = search.find(v, slope, slope, min(4 * FIRST_SHARE * local_step(problem), LARGEST_STEP))
    value = problem.value(x)
    yield Iterate(x, None, eta, trials)
    curvature = FIRST_SHARE / eta
    eta *= 1 - beta
    tau_before, tau = 0.0, 1.0
    while True:
        eta = min(4 * eta / 3, eta * (tau_before + 1) / tau, tau * reciprocal(4 * curvature), LARGEST_STEP)
        tau_before, tau = tau, tau + alpha / 2 + 2 * (1 - alpha) * eta * curvature / tau
        z = problem.prox(v - eta * slope, eta)
        v = (1 - beta) * v + beta * z
        move = (z - x) / (1 + tau)
        x = x + move
        yield Iterate(x, None, eta)
        value_before, slope_before = value, slope
        value, slope = problem.value_and_gradient(x)
        drop = value_before - value + float(slope.dot(move))
        curvature = _curvature(drop, VALUE_ROUNDING * abs(value), move, slope - slope_before)
