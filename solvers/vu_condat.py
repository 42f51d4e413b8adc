"""The Condat-Vũ method, which is PDHG when there is no smooth term."""

import math

from problems.declaration import Declaration
from problems.structures import PrimalDual
from problems.types import NonNegative, Positive
from solvers.contract import Iterates, require
from solvers.parts.primal_dual import Situation, Step, check_steps, finite_smoothness, primal_dual_loop


def vu_condat(
    problem: PrimalDual,
    primal_step: Positive | None = None,
    dual_step: Positive | None = None,
    t: Positive | None = None,
    smoothness: NonNegative | None = None,
    outside_theory: bool = False,
) -> Iterates:
    """The primal-dual method of Condat and Vũ (2013), and PDHG.

    y⁺ = prox_{σh*}(y + σL(2x − x⁻)); x⁺ = prox_{γg}(x − γ(∇f(x) + Lᵀy⁺)), with 1/γ ≥ L_f/2 + σ‖L‖². Given one step,
    the other makes that an equality; given t, σ = t²γ; given nothing, the steps follow the adaptive paper's
    heuristic. `smoothness` stands for L_f in choosing them.
    """
    size = problem.linear_norm
    half = (finite_smoothness(problem) if smoothness is None else smoothness) / 2
    if t:
        gamma = 1.98 / (half + math.hypot(half, 2 * t * size))
        sigma = t * t * gamma
    elif dual_step:
        gamma = primal_step or 1 / (half + dual_step * size**2)
        sigma = dual_step
    elif primal_step:
        require(primal_step * half < 1, "primal_step < 2/L_f, unless a dual_step is given too", False)
        gamma = primal_step
        sigma = (1 / primal_step - half) / size**2
    else:
        alpha = 1.0 if size > 10 * half else 50 * size / half
        gamma = 1 / (half + size / alpha)
        sigma = 0.99 / (alpha * size)
    needed = problem.smoothness / 2 + sigma * size**2
    require(gamma * needed <= 1 + 1e-9, f"primal_step ≤ 1/(L_f/2 + dual_step·‖L‖²) = {1 / needed:.6g}", outside_theory)

    def constant_step(situation: Situation) -> Step:
        return Step(gamma, situation.update(gamma))

    return primal_dual_loop(problem, gamma, sigma / gamma, constant_step)


DECLARATIONS = {
    "vu_condat": Declaration("the Condat-Vũ method", ("condat", "vu"), check=check_steps, has_step_ratio=True)
}
