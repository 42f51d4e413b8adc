"""The Condat-Vũ method, which is PDHG when there is no smooth term."""

from problems.declaration import Declaration
from problems.structures import PrimalDual
from problems.types import NonNegative, Positive
from solvers.contract import Iterates, require
from solvers.parts.primal_dual import (
    ROUNDING,
    STEP_MARGIN,
    Situation,
    Step,
    check_steps,
    condat_vu_step,
    finite_smoothness,
    primal_dual_loop,
)

# The adaptive paper's heuristic takes α = 1 if ‖L‖ > 5L_f, and α = 100‖L‖/L_f otherwise. These multiply L_f/2.
NORM_DOMINATES = 10
BALANCE = 50


@Declaration("the Condat-Vũ method", ("condat", "vu"), check=check_steps, has_step_ratio=True)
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
    heuristic.

    Args:
        problem: The problem to solve.
        primal_step: The step γ.
        dual_step: The step σ.
        t: The square root of the ratio of the dual step to the primal step.
        smoothness: The value that stands for L_f in choosing the steps, by default the problem's.
        outside_theory: Whether to run with parameters for which convergence is not proved.
    """
    size = problem.linear_norm
    half = (finite_smoothness(problem) if smoothness is None else smoothness) / 2
    if t:
        gamma = condat_vu_step(half, size, t)
        sigma = t * t * gamma
    elif dual_step:
        gamma = primal_step or 1 / (half + dual_step * size**2)
        sigma = dual_step
    elif primal_step:
        require(primal_step * half < 1, "primal_step < 2/L_f, unless a dual_step is given too", False)
        gamma = primal_step
        sigma = (1 / primal_step - half) / size**2
    else:
        alpha = 1.0 if size > NORM_DOMINATES * half else BALANCE * size / half
        gamma = 1 / (half + size / alpha)
        sigma = STEP_MARGIN / (alpha * size)
    needed = problem.smoothness / 2 + sigma * size**2
    require(
        gamma * needed <= 1 + ROUNDING, f"primal_step ≤ 1/(L_f/2 + dual_step·‖L‖²) = {1 / needed:.6g}", outside_theory
    )

    def constant_step(situation: Situation) -> Step:
        return Step(gamma, situation.update(gamma))

    return primal_dual_loop(problem, gamma, sigma / gamma, constant_step)
