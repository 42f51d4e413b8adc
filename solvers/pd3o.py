"""Three-operator splitting with a linear map, and its special cases."""

from typing import Any

import numpy as np

from problems.declaration import Declaration
from problems.kernels.vectors import add_multiple
from problems.linalg import reciprocal
from problems.structures import PrimalDual
from problems.types import Positive
from solvers.contract import Iterate, Iterates, require
from solvers.parts.primal_dual import ROUNDING, check_steps, finite_smoothness, gradient, split_start


def _check(cap: float, outside_theory: bool, **steps: Any) -> None:
    check_steps(**steps)
    require(cap < 2, "cap < 2", outside_theory)


@Declaration(
    "PD3O",
    ("yan", "davis_yin"),
    check=_check,
    has_step_ratio=True,
    fair_setting="cap: 1.9",
    fair_if_set=("cap", "primal_step"),
)
def pd3o(
    problem: PrimalDual,
    primal_step: Positive | None = None,
    dual_step: Positive | None = None,
    t: Positive | None = None,
    outside_theory: bool = False,
    cap: Positive = 1.0,
) -> Iterates:
    """PD3O (Yan, 2018). With L = I it is Davis-Yin splitting, and with f = 0 too it is Douglas-Rachford.

    y⁺ = prox_{σh*}(y + σLv); x⁺ = prox_{γg}(x − γ∇f(x) − γLᵀy⁺); v⁺ = 2x⁺ − x + γ(∇f(x) − ∇f(x⁺)), with γ < 2/L_f
    and γσ‖L‖² ≤ 1. By default γ = 1/(t‖L‖) with t = 1, but at most cap/L_f, and σ makes the second an equality.

    Args:
        problem: The problem to solve.
        primal_step: The step γ.
        dual_step: The step σ.
        t: The square root of the ratio of the dual step to the primal step.
        outside_theory: Whether to run with parameters for which convergence is not proved.
        cap: The largest default γ, in units of 1/L_f. Where it binds, t has no effect, so compare with 1.9.
    """
    size = problem.linear_norm
    smoothness = finite_smoothness(problem)
    balanced = 1 / (dual_step * size**2) if dual_step else 1 / ((t or 1.0) * size)
    gamma = primal_step or min(balanced, cap * reciprocal(smoothness))
    sigma = dual_step or 1 / (gamma * size**2)
    require(gamma * smoothness < 2, f"primal_step < 2/L_f = {2 * reciprocal(smoothness):.6g}", outside_theory)
    require(gamma * sigma * size**2 <= 1 + ROUNDING, f"primal_step·dual_step ≤ 1/‖L‖² = {size**-2:.6g}", outside_theory)
    x, y = split_start(problem)
    ahead = x
    descended = add_multiple(x, -gamma, gradient(problem, x))
    while True:
        y = problem.dual_prox(add_multiple(y, sigma, problem.linear(ahead)), sigma)
        x = problem.prox(add_multiple(descended, -gamma, problem.adjoint(y)), gamma)
        yield Iterate(np.concatenate([x, y]), None, gamma)
        before = descended
        descended = add_multiple(x, -gamma, problem.gradient(x)) if problem.has_smooth_term else x
        ahead = x + descended - before
